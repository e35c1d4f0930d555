/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making and destroying a stream. */

#include "core/error.h"
#include "core/sized.h"
#include "stream/layout_override.h"
#include "stream/stream.h"

#include <stdlib.h>

void mr_stream_options_defaults(mr_stream_options* options, size_t size)
{
    static const mr_stream_options defaults = { .in_format = MR_FORMAT_FC32,
                                                .out_format = MR_FORMAT_FC32,
                                                .align = true,
                                                .tail = true };
    mr_sized_export(options, size, &defaults, sizeof defaults);
}

static mr_uwide shift_step(const mr_plan* plan, mr_side side)
{
    const mr_plan_info* info = &plan->info;
    return mr_cycles_of_fraction(side == MR_SIDE_INPUT ? info->input_shift
                                                       : info->output_shift,
                                 info->shift_period);
}

static bool has_complex_taps(const mr_plan* plan)
{
    for (size_t i = 0; i < plan->info.stage_count; i++)
        if (plan->stages[i].complex_taps)
            return true;
    return false;
}

/* Whether the first stage gets complex samples. */
static bool starts_complex(const mr_plan* plan, const mr_stream_options* options)
{
    return mr_format_is_complex(options->in_format) || options->tunable ||
           shift_step(plan, MR_SIDE_INPUT) << 1 != 0 ||
           shift_step(plan, MR_SIDE_OUTPUT) << 1 != 0 ||
           (plan->info.signal == MR_SIGNAL_COMPLEX && !has_complex_taps(plan));
}

static mr_status
check_formats(const mr_plan* plan, const mr_stream_options* options, mr_error* error)
{
    if ((unsigned)options->in_format > MR_FORMAT_CU8)
        return MR_BAD_ARGUMENT(
            error, "in_format is %d; it must be an mr_format", (int)options->in_format);
    if ((unsigned)options->out_format > MR_FORMAT_S16)
        return MR_BAD_ARGUMENT(
            error,
            "out_format is %d; it must be MR_FORMAT_F32, MR_FORMAT_FC32 "
            "or MR_FORMAT_S16",
            (int)options->out_format);
    const bool real_plan = plan->info.signal == MR_SIGNAL_REAL;
    if (real_plan && (mr_format_is_complex(options->in_format) || options->tunable))
        return MR_BAD_ARGUMENT(error,
                               "%s, but the plan is for real samples",
                               options->tunable ? "tunable is set"
                                                : "in_format is complex");
    const bool complex =
        !real_plan && (starts_complex(plan, options) || has_complex_taps(plan));
    if (complex != mr_format_is_complex(options->out_format))
        return MR_BAD_ARGUMENT(
            error,
            "out_format is %s, but this plan and input give %s samples",
            complex ? "real" : "complex",
            complex ? "complex" : "real");
    return MR_OK;
}

/* The plan's shift on one side. The output's phase is 0 at the time of input 0. */
static mr_ramp planned_ramp(const mr_stream* stream, mr_side side)
{
    const mr_plan_info* info = &stream->plan->info;
    mr_ramp ramp = { 0, shift_step(stream->plan, side) };
    if (side == MR_SIDE_OUTPUT && ramp.step != 0 &&
        stream->chain.ports[side].floats == 2) {
        const double delay = mr_plan_delay(stream->plan, stream->options.align) *
                             (double)info->interpolation / (double)info->decimation;
        ramp.origin =
            mr_cycles(-delay * (double)info->output_shift / (double)info->shift_period);
    }
    return ramp;
}

static bool build(mr_stream* stream, const mr_layout* layouts)
{
    const mr_stream_options* options = &stream->options;
    mr_port* ports = stream->chain.ports;
    ports[MR_SIDE_INPUT].format = options->in_format;
    ports[MR_SIDE_INPUT].floats = starts_complex(stream->plan, options) ? 2 : 1;
    ports[MR_SIDE_OUTPUT].format = options->out_format;
    if (!mr_chain_create(
            &stream->chain, stream->plan, options->align, layouts, &stream->arena))
        return false;
    for (int side = MR_SIDE_INPUT; side <= MR_SIDE_OUTPUT; side++) {
        const mr_ramp ramp = planned_ramp(stream, (mr_side)side);
        const bool turns =
            ports[side].floats == 2 && (options->tunable || ramp.step != 0);
        if (!mr_oscillator_create(&ports[side].oscillator, ramp, turns, &stream->arena))
            return false;
        mr_port_prepare(&ports[side]);
    }
    return true;
}

mr_status mr_stream_create_with(const mr_plan* plan,
                                const mr_stream_options* options,
                                const mr_layout* layouts,
                                mr_stream** stream,
                                mr_error* error)
{
    if (!stream)
        return MR_BAD_ARGUMENT(error, "stream is NULL; it must point to a handle");
    *stream = NULL;
    if (!plan)
        return MR_BAD_ARGUMENT(error, "plan is NULL; it must be a plan");
    mr_stream_options own;
    mr_stream_options_defaults(&own, sizeof own);
    if (mr_sized_import(&own, sizeof own, options, "options", error) != MR_OK ||
        check_formats(plan, &own, error) != MR_OK)
        return MR_ERROR_ARGUMENT;

    mr_stream* made = calloc(1, sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    made->plan = mr_plan_share(plan);
    made->options = own;
    if (!build(made, layouts)) {
        mr_stream_destroy(made);
        return MR_NO_MEMORY(error);
    }
    mr_stream_reset(made);
    *stream = made;
    return MR_OK;
}

mr_status mr_stream_create(const mr_plan* plan,
                           const mr_stream_options* options,
                           mr_stream** stream,
                           mr_error* error)
{
    return mr_stream_create_with(plan, options, NULL, stream, error);
}

void mr_stream_destroy(mr_stream* stream)
{
    if (!stream)
        return;
    mr_chain_destroy(&stream->chain);
    mr_arena_release(&stream->arena);
    mr_plan_destroy(stream->plan);
    free(stream);
}

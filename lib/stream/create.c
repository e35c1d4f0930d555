/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making and destroying a stream. */

#include "core/error.h"
#include "core/sized.h"
#include "stream/assemble.h"
#include "stream/layout_override.h"
#include "stream/stream.h"

#include <limits.h>
#include <stdlib.h>

void mr_stream_options_defaults(mr_stream_options* options, size_t size)
{
    static const mr_stream_options defaults = { .in_format = MR_FORMAT_FC32,
                                                .out_format = MR_FORMAT_FC32,
                                                .align = true,
                                                .tail = true,
                                                .channels = 1 };
    mr_sized_export(options, size, &defaults, sizeof defaults);
}

static mr_status
check_formats(const mr_plan* plan, const mr_stream_options* options, mr_error* error)
{
    if ((unsigned)options->in_format > MR_FORMAT_S16_SCALED)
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
    const bool complex = !real_plan && mr_chain_ends_complex(plan, options);
    if (complex != mr_format_is_complex(options->out_format))
        return MR_BAD_ARGUMENT(
            error,
            "out_format is %s, but this plan and input give %s samples",
            complex ? "real" : "complex",
            complex ? "complex" : "real");
    return MR_OK;
}

/* False if memory ran out. */
static bool assemble(mr_stream* stream, const mr_layout* layouts, const mr_chain* sibling)
{
    const mr_plan* plan = stream->plan;
    if (!mr_chain_create(
            &stream->chain, plan, &stream->options, layouts, sibling, &stream->arena))
        return false;
    if (plan->info.max_ppm == 0)
        return true;
    stream->trim = mr_trim_create(&plan->info, &stream->chain, &stream->arena);
    return stream->trim != NULL;
}

/* False if memory ran out; destroy `first` either way. */
static bool make_channels(const mr_plan* plan,
                          const mr_stream_options* options,
                          const mr_layout* layouts,
                          mr_stream** first)
{
    mr_stream** link = first;
    for (int k = 0; k < options->channels; k++) {
        mr_stream* made = *link = calloc(1, sizeof *made);
        if (!made)
            return false;
        made->plan = mr_plan_share(plan);
        made->options = *options;
        if (!assemble(made, layouts, k > 0 ? &(*first)->chain : NULL))
            return false;
        link = &made->next_channel;
    }
    return options->channels == 1 || options->planar || mr_interleaved_prepare(*first);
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
    const int most = own.planar ? INT_MAX : MR_MAX_CHANNELS;
    if (own.channels < 0 || own.channels > most)
        return MR_BAD_ARGUMENT(
            error, "channels is %d; it must be from 1 to %d", own.channels, most);
    own.channels = (int)mr_max(own.channels, 1);

    mr_stream* made = NULL;
    if (!make_channels(plan, &own, layouts, &made)) {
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
    while (stream) {
        mr_stream* next = stream->next_channel;
        mr_arena_release(&stream->arena);
        mr_plan_destroy(stream->plan);
        free(stream);
        stream = next;
    }
}

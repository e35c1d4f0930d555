/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/assemble.h"

#include "plan/trimming.h"
#include "stream/rise.h"
#include "stream/shared.h"

enum {
    TILE_FLOATS = 4096, /* a few of these share the first cache with the taps */
    MAX_TILE = 1 << 16  /* samples, unless the filter is longer */
};

typedef struct chain_arguments {
    const mr_plan* plan;
    const mr_stream_options* options;
    const mr_layout* layouts;
    const mr_chain* sibling;
    mr_arena* arena;
} chain_arguments;

static mr_uwide shift_step(const mr_plan* plan, mr_side side)
{
    const mr_plan_info* info = &plan->info;
    return mr_cycles_of_fraction(side == MR_SIDE_INPUT ? info->input_shift
                                                       : info->output_shift,
                                 info->shift_period);
}

/* Whether the oscillator may leave the real axis, as half a cycle a sample does not. */
static bool turns(const mr_plan* plan, const mr_stream_options* options, mr_side side)
{
    return options->tunable || shift_step(plan, side) << 1 != 0;
}

static bool has_complex_taps(const mr_plan* plan)
{
    for (size_t i = 0; i < plan->info.stage_count; i++)
        if (plan->stages[i].complex_taps)
            return true;
    return false;
}

static bool starts_complex(const mr_plan* plan, const mr_stream_options* options)
{
    return mr_format_is_complex(options->in_format) ||
           turns(plan, options, MR_SIDE_INPUT) || turns(plan, options, MR_SIDE_OUTPUT) ||
           (plan->info.signal == MR_SIGNAL_COMPLEX && !has_complex_taps(plan));
}

bool mr_chain_ends_complex(const mr_plan* plan, const mr_stream_options* options)
{
    return starts_complex(plan, options) || has_complex_taps(plan);
}

/* A tile that suits the stage that fills it, if any. */
static int64_t tile_after(const mr_link* link, int floats)
{
    const int64_t wanted = link ? 2 * link->stage.unit * link->stage.batch : 0;
    return (int64_t)mr_max(TILE_FLOATS / floats, mr_min(wanted, MAX_TILE));
}

static bool make_buffer(mr_link* link, const mr_link* before, mr_arena* arena)
{
    const mr_stage* stage = &link->stage;
    const int64_t span = mr_stage_span(stage);
    const int64_t margin =
        (int64_t)mr_ceil_div(stage->margin, MR_LINE_SAMPLES) * MR_LINE_SAMPLES;
    const mr_wide ticks = (mr_wide)stage->unit * stage->batch * stage->filter.decimation;
    const int64_t batch_inputs = (int64_t)mr_min(
        mr_ceil_div(ticks, stage->filter.interpolation), mr_max(MAX_TILE, span));
    link->tile =
        (int64_t)mr_max(tile_after(before, stage->in_floats),
                        mr_max(2 * batch_inputs, (span - stage->remembered) / 2));
    /* A call may begin anywhere in a unit, and a whole batch should follow that. */
    link->seam = span - stage->remembered + stage->margin + batch_inputs +
                 (stage->batch > 1 ? batch_inputs / stage->batch : 0);
    link->capacity = span + link->tile + MR_LINE_SAMPLES;
    link->live_first =
        before ? mr_stage_first_reaching(&before->stage, before->live_first) : 0;
    float* memory = mr_arena_take(arena,
                                  (size_t)(link->capacity + 2 * margin + stage->slack),
                                  stage->in_floats * sizeof(float));
    link->buffer = memory ? memory + margin * stage->in_floats : NULL;
    return memory != NULL;
}

/* Folds the input's oscillator into the first stage's filter, if that pays. */
static bool
fold_oscillator(mr_chain* chain, mr_stage_info* filter, const chain_arguments* a)
{
    const int floats = mr_format_is_complex(a->options->in_format) ? 2 : 1;
    if (a->layouts || a->options->sweeps || !turns(a->plan, a->options, MR_SIDE_INPUT) ||
        !mr_heterodyne_pays(filter, floats, mr_plan_duty(a->plan, 0)))
        return true;
    chain->ports[MR_SIDE_INPUT].floats = floats;
    chain->ports[MR_SIDE_INPUT].folded = true;
    chain->links->heterodyne = mr_heterodyne_create(filter, a->arena);
    return chain->links->heterodyne != NULL;
}

static bool works_in_portions(const chain_arguments* a)
{
    const mr_stage_info* stage = a->plan->stages;
    return a->options->portion > 0 && !a->options->align &&
           a->plan->info.stage_count == 1 && stage->interpolation == 1 &&
           stage->fft_size == 0 && a->plan->info.max_ppm == 0;
}

static bool make_stage(mr_chain* chain, size_t i, const chain_arguments* a)
{
    mr_link* link = &chain->links[i];
    mr_stage_info filter = a->plan->stages[i];
    const bool copies = a->plan->info.stage_count == 0;
    if (i == 0 && !copies && !fold_oscillator(chain, &filter, a))
        return false;
    const int floats =
        i > 0 ? link[-1].stage.out_floats : chain->ports[MR_SIDE_INPUT].floats;
    const bool align = a->options->align;
    if (copies)
        return mr_stage_create(
            &link->stage, NULL, &(mr_layout){ .in_floats = floats }, 0, a->arena);
    if (!a->layouts && !link->heterodyne && !works_in_portions(a))
        return mr_stage_share(&link->stage, a->plan, i, floats, align);
    /* A heterodyne rewrites its stage's tables. */
    if (a->sibling && !a->layouts && !link->heterodyne) {
        link->stage = a->sibling->links[i].stage;
        return true;
    }
    const mr_duty duty = mr_plan_duty(a->plan, i);
    const mr_layout layout =
        a->layouts ? a->layouts[i]
        : link->heterodyne
            ? mr_choose_direct(&filter, floats, duty)
            : mr_choose_for_portions(&filter, floats, a->options->portion, duty);
    return mr_stage_of_plan(&link->stage, a->plan, i, filter, &layout, align, a->arena);
}

static bool make_link(mr_chain* chain, size_t i, const chain_arguments* a)
{
    mr_link* link = &chain->links[i];
    return make_stage(chain, i, a) && mr_stage_start(&link->stage, a->arena) &&
           (i + 1 < chain->count ||
            mr_rise_attach(&link->stage, a->plan, a->options->align, a->arena)) &&
           make_buffer(link, i > 0 ? link - 1 : NULL, a->arena) &&
           (!link->heterodyne ||
            mr_heterodyne_attach(
                link->heterodyne, &link->stage, link->capacity, a->arena));
}

mr_ramp mr_planned_ramp(const mr_plan* plan, bool align, mr_side side)
{
    const mr_plan_info* info = &plan->info;
    mr_ramp ramp = { 0, shift_step(plan, side) };
    if (side == MR_SIDE_OUTPUT && ramp.step != 0) {
        /* Its phase is 0 at the time of input 0. */
        const double delay = mr_plan_delay(plan, align) * (double)info->interpolation /
                             (double)info->decimation;
        ramp.origin =
            mr_cycles(-delay * (double)info->output_shift / (double)info->shift_period);
    }
    return ramp;
}

static bool make_oscillator(mr_port* port, mr_side side, const chain_arguments* a)
{
    mr_ramp ramp = mr_planned_ramp(a->plan, a->options->align, side);
    if (port->floats == 1)
        ramp.origin = 0;
    const bool mixes =
        port->floats == 2 && !port->folded && (a->options->tunable || ramp.step != 0);
    mr_port_prepare(port);
    return mr_oscillator_create(&port->oscillator, ramp, mixes, a->arena);
}

bool mr_chain_create(mr_chain* chain,
                     const mr_plan* plan,
                     const mr_stream_options* options,
                     const mr_layout* layouts,
                     const mr_chain* sibling,
                     mr_arena* arena)
{
    const chain_arguments a = { plan, options, layouts, sibling, arena };
    mr_port* in = &chain->ports[MR_SIDE_INPUT];
    mr_port* out = &chain->ports[MR_SIDE_OUTPUT];
    *in = (mr_port){ .format = options->in_format,
                     .floats = starts_complex(plan, options) ? 2 : 1 };
    *out = (mr_port){ .format = options->out_format,
                      .floats = mr_chain_ends_complex(plan, options) ? 2 : 1 };
    const size_t count = plan->info.max_ppm > 0
                             ? mr_trimmed_index(&plan->info, plan->stages) + 1
                             : (size_t)mr_max(plan->info.stage_count, 1);
    chain->links = mr_arena_take(arena, count, sizeof *chain->links);
    if (!chain->links)
        return false;
    chain->count = count;
    for (size_t i = 0; i < count; i++)
        if (!make_link(chain, i, &a))
            return false;
    chain->out_tile_length = tile_after(&chain->links[count - 1], out->floats);
    chain->out_tile =
        mr_arena_take(arena, chain->out_tile_length, out->floats * sizeof(float));
    return chain->out_tile && make_oscillator(in, MR_SIDE_INPUT, &a) &&
           make_oscillator(out, MR_SIDE_OUTPUT, &a);
}

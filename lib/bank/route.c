/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A route's memory, and its place in the stream. */

#include "bank/bank.h"
#include "core/error.h"
#include "stream/assemble.h"

#include <math.h>

static bool make_filters(const mr_bank* bank, mr_route* route, mr_arena* arena)
{
    const mr_plan* plan = route->path.plan;
    const mr_split* split = bank->split;
    const size_t groups = (size_t)mr_ceil_div(route->slot_room, MR_GROUP);
    /* A combiner's first step makes a prototype's length of frames more than the rest. */
    const mr_wide lead =
        mr_ceil_div((mr_wide)split->shape.depth * route->tile, split->tile);
    const mr_row_load load = {
        .tile = bank->combines ? (size_t)(route->tile + lead) : split->tile,
        .groups = groups,
        .outlets = bank->combines ? groups : (size_t)bank->options.threads,
    };
    route->tuners = mr_arena_take(arena, groups, sizeof *route->tuners);
    return route->tuners && mr_rows_create(&route->filters,
                                           plan,
                                           bank->combines ? 0 : 1,
                                           plan->info.stage_count - 1,
                                           bank->options.align,
                                           load,
                                           arena);
}

static bool make_shifter(const mr_bank* bank, mr_route* route, mr_arena* arena)
{
    const mr_ramp ramp =
        mr_planned_ramp(route->path.plan, bank->options.align, mr_narrow_side(bank));
    const size_t tile =
        bank->combines ? (size_t)route->tile : route->filters.most_outputs;
    if (ramp.step != 0)
        route->shifter = mr_shifter_create(ramp, tile, arena);
    return ramp.step == 0 || route->shifter;
}

/* Twice the most by which the channel's own samples can trail the wide stream's. */
static size_t backlog_room(const mr_bank* bank, const mr_plan_info* info)
{
    const double ratio = (double)info->interpolation / (double)info->decimation;
    const double inputs = info->delay + info->buffering + 2 + 2 / ratio;
    return 2 * (size_t)ceil(bank->combines ? inputs : inputs * ratio);
}

static bool make_buffers(const mr_bank* bank, mr_route* route, mr_arena* arena)
{
    const size_t sample = 2 * sizeof(float);
    route->slot_room = route->channels * (bank->combines ? 1 : 2);
    route->slots = mr_arena_take(arena, route->slot_room, sizeof(mr_slot));
    route->backlog_room = backlog_room(bank, &route->path.plan->info);
    route->backlogs = mr_arena_take(arena, route->channels * route->backlog_room, sample);
    if (!route->slots || !route->backlogs)
        return false;
    if (route->path.shared)
        return make_filters(bank, route, arena) && make_shifter(bank, route, arena);
    if (bank->combines)
        route->scaled =
            mr_arena_take(arena, (size_t)(bank->options.threads * route->tile), sample);
    return !bank->combines || route->scaled;
}

mr_status
mr_route_create(const mr_bank* bank, mr_route* route, mr_arena* arena, mr_error* error)
{
    const mr_plan* plan = route->path.plan;
    route->tile = (int64_t)mr_ceil_div((mr_wide)bank->tile * plan->info.decimation,
                                       plan->info.interpolation);
    if (!make_buffers(bank, route, arena))
        return MR_NO_MEMORY(error);
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = bank->wide_floats == 1 ? MR_FORMAT_F32 : MR_FORMAT_FC32;
    options.align = bank->options.align;
    options.tail = bank->options.tail;
    options.tunable = true;
    options.sweeps = route->sweeps;
    mr_status status = mr_stream_create(plan, &options, &route->counter, error);
    for (size_t s = 0; s < route->slot_room && !route->path.shared && !status; s++)
        status = mr_stream_create(plan, &options, &route->slots[s].stream, error);
    return status;
}

void mr_route_destroy(const mr_route* route)
{
    for (size_t s = 0; route->slots && s < route->slot_room; s++)
        mr_stream_destroy(route->slots[s].stream);
    mr_stream_destroy(route->counter);
    mr_plan_destroy(route->path.plan);
}

void mr_route_place(const mr_bank* bank, mr_route* route, int64_t input, int64_t output)
{
    route->position[MR_SIDE_INPUT] = input;
    route->position[MR_SIDE_OUTPUT] = output;
    route->end = route->total = route->change = MR_NEVER;
    const mr_split* split = bank->split;
    if (!route->path.shared || !split)
        return;
    mr_rows_reset(&route->filters,
                  bank->combines ? input : split->frame,
                  bank->combines ? split->frame : output);
    const int64_t own = route->position[mr_narrow_side(bank)];
    if (route->shifter && own > 0) {
        mr_shifter_begin(route->shifter, split->kernels, 0, 0);
        mr_tuner_skip(&route->shifter->tuner, split->kernels, 0, own);
    }
}

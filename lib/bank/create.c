/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making and destroying a bank. */

#include "bank/bank.h"
#include "core/error.h"
#include "core/sized.h"
#include "plan/validate.h"
#include "stream/assemble.h"

#include <math.h>
#include <stdlib.h>

void mr_bank_options_defaults(mr_bank_options* options, size_t size)
{
    static const mr_bank_options defaults = {
        .in_format = MR_FORMAT_FC32, .align = true, .tail = true, .threads = 1
    };
    mr_sized_export(options, size, &defaults, sizeof defaults);
}

static mr_status
check_arguments(const mr_bank* bank, const double* center_freqs, mr_error* error)
{
    const mr_bank_options* options = &bank->options;
    if (!(bank->wide_rate > 0 && isfinite(bank->wide_rate)))
        return MR_BAD_ARGUMENT(error,
                               "%s is %.15g; it must be a finite number above 0",
                               bank->combines ? "out_rate" : "in_rate",
                               bank->wide_rate);
    if (!center_freqs || bank->channel_count - 1 >= MR_MAX_CHANNELS)
        return MR_BAD_ARGUMENT(error,
                               "center_freqs has %zu values; it must have from 1 to %d",
                               center_freqs ? bank->channel_count : 0,
                               MR_MAX_CHANNELS);
    if (bank->combines ? options->in_format != MR_FORMAT_FC32
                       : (unsigned)options->in_format > MR_FORMAT_CU8)
        return MR_BAD_ARGUMENT(error,
                               "in_format is %d; it must be %s",
                               (int)options->in_format,
                               bank->combines ? "MR_FORMAT_FC32" : "an mr_format");
    return mr_validate_whole("threads", options->threads, 1, MR_MAX_THREADS, error);
}

/* The route of a channel, which is new if no earlier one has its rate and edges. */
static mr_route* find_route(mr_bank* bank, mr_channel_spec spec, size_t channel)
{
    const mr_bank_options* lists = &bank->options;
    if (lists->rates)
        spec.hertz = lists->rates[channel];
    if (lists->passbands)
        spec.options.passband = lists->passbands[channel];
    if (lists->stopbands)
        spec.options.stopband = lists->stopbands[channel];
    mr_route* route = bank->routes;
    for (; route < bank->routes + bank->route_count; route++)
        if (route->spec.hertz == spec.hertz &&
            route->spec.options.passband == spec.options.passband &&
            route->spec.options.stopband == spec.options.stopband)
            return route;
    bank->route_count++;
    route->spec = spec;
    return route;
}

static bool make_split(mr_bank* bank, const mr_plan* plan)
{
    const size_t stage = bank->combines ? plan->info.stage_count - 1 : 0;
    bank->split = mr_arena_take(&bank->arena, 1, sizeof *bank->split);
    return bank->split && mr_split_create(bank->split,
                                          &plan->stages[stage],
                                          bank->options.align ? plan->advance[stage] : 0,
                                          (size_t)bank->options.threads,
                                          &bank->arena);
}

/* The split, if any, and the buffers that all routes share. */
static bool make_wide_side(mr_bank* bank)
{
    for (size_t i = 0; i < bank->route_count && !bank->split; i++) {
        const mr_path* path = &bank->routes[i].path;
        if (path->shared && !make_split(bank, path->plan))
            return false;
    }
    const mr_split* split = bank->split;
    const mr_format format = bank->options.in_format;
    bank->tile = split ? split->tile * split->shape.factor : MR_TUNED_TILE;
    bank->wide_floats = split || mr_format_is_complex(format) ? 2 : 1;
    mr_port_prepare(&(mr_port){ .format = format });
    const size_t tiles = bank->combines ? (size_t)bank->options.threads : 1;
    bank->wide = mr_arena_take(&bank->arena, tiles * bank->tile, 2 * sizeof(float));
    bank->zeros = mr_arena_take(&bank->arena, MR_ZERO_SAMPLES, 2 * sizeof(float));
    return bank->wide && bank->zeros;
}

static bool make_filters(mr_bank* bank, mr_route* route)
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
    route->tuners = mr_arena_take(&bank->arena, groups, sizeof *route->tuners);
    return route->tuners && mr_rows_create(&route->filters,
                                           plan,
                                           bank->combines ? 0 : 1,
                                           plan->info.stage_count - 1,
                                           bank->options.align,
                                           load,
                                           &bank->arena);
}

static bool make_shifter(mr_bank* bank, mr_route* route)
{
    const mr_side side = bank->combines ? MR_SIDE_INPUT : MR_SIDE_OUTPUT;
    const mr_ramp ramp = mr_planned_ramp(route->path.plan, bank->options.align, side);
    const size_t tile =
        bank->combines ? (size_t)route->tile : route->filters.most_outputs;
    if (ramp.step != 0)
        route->shifter = mr_shifter_create(ramp, tile, &bank->arena);
    return ramp.step == 0 || route->shifter;
}

static mr_status make_route(mr_bank* bank, mr_route* route, mr_error* error)
{
    const mr_plan* plan = route->path.plan;
    route->tile = (int64_t)mr_ceil_div((mr_wide)bank->tile * plan->info.decimation,
                                       plan->info.interpolation);
    route->slot_room = route->channels * (bank->combines ? 1 : 2);
    route->slots = mr_arena_take(&bank->arena, route->slot_room, sizeof(mr_slot));
    if (!route->slots ||
        (route->path.shared && !(make_filters(bank, route) && make_shifter(bank, route))))
        return MR_NO_MEMORY(error);
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = bank->wide_floats == 1 ? MR_FORMAT_F32 : MR_FORMAT_FC32;
    options.align = bank->options.align;
    options.tail = bank->options.tail;
    options.tunable = true;
    mr_status status = mr_stream_create(plan, &options, &route->counter, error);
    for (size_t s = 0; s < route->slot_room && !route->path.shared && !status; s++)
        status = mr_stream_create(plan, &options, &route->slots[s].stream, error);
    return status;
}

static mr_status make_channels(mr_bank* bank,
                               const double* center_freqs,
                               const mr_channel_spec* spec,
                               mr_error* error)
{
    const size_t count = bank->channel_count;
    bank->channels = mr_arena_take(&bank->arena, count, sizeof *bank->channels);
    bank->routes = mr_arena_take(&bank->arena, count, sizeof *bank->routes);
    if (!bank->channels || !bank->routes)
        return MR_NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        double frequency = 0;
        if (mr_bank_frequency(bank, k, center_freqs[k], &frequency, error))
            return MR_ERROR_ARGUMENT;
        bank->channels[k] = (mr_channel){ .route = find_route(bank, *spec, k),
                                          .frequency = frequency,
                                          .ramp = { 0, mr_cycles(frequency) },
                                          .heard = MR_NO_SLOT,
                                          .primed = MR_NO_SLOT,
                                          .change = MR_NEVER };
        bank->channels[k].route->channels++;
    }
    bank->options.rates = bank->options.passbands = bank->options.stopbands = NULL;
    return mr_bank_plan_routes(bank, error);
}

/* Gives a planned bank its memory and threads, and switches its channels on. */
static mr_status start(mr_bank* bank, mr_error* error)
{
    if (!(make_wide_side(bank) && mr_bank_write_report(bank)))
        return MR_NO_MEMORY(error);
    for (size_t i = 0; i < bank->route_count; i++) {
        const mr_status status = make_route(bank, &bank->routes[i], error);
        if (status != MR_OK)
            return status;
    }
    mr_bank_reset(bank);
    for (size_t k = 0; k < bank->channel_count; k++)
        mr_bank_enable(bank, k, true, NULL, NULL);
    return mr_pool_create((size_t)bank->options.threads, &bank->pool, error);
}

/* `rate` is that of the channels that have none of their own. */
static mr_status create(mr_bank blank,
                        double rate,
                        const double* center_freqs,
                        const mr_plan_options* spec,
                        const mr_bank_options* options,
                        mr_bank** bank,
                        mr_error* error)
{
    if (!bank)
        return MR_BAD_ARGUMENT(error, "bank is NULL; it must point to a handle");
    *bank = NULL;
    mr_channel_spec all = { .hertz = rate };
    mr_plan_options_defaults(&all.options, sizeof all.options);
    mr_bank_options_defaults(&blank.options, sizeof blank.options);
    if (mr_sized_import(&all.options, sizeof all.options, spec, "spec", error) ||
        mr_sized_import(
            &blank.options, sizeof blank.options, options, "options", error) ||
        check_arguments(&blank, center_freqs, error))
        return MR_ERROR_ARGUMENT;
    mr_bank* made = malloc(sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    *made = blank;
    mr_status status = make_channels(made, center_freqs, &all, error);
    if (status == MR_OK)
        status = start(made, error);
    if (status == MR_OK)
        *bank = made;
    else
        mr_bank_destroy(made);
    return status;
}

mr_status mr_channelizer_create(double in_rate,
                                double out_rate,
                                const double* center_freqs,
                                size_t count,
                                const mr_plan_options* spec,
                                const mr_bank_options* options,
                                mr_bank** bank,
                                mr_error* error)
{
    const mr_bank blank = { .wide_rate = in_rate, .channel_count = count };
    return create(blank, out_rate, center_freqs, spec, options, bank, error);
}

mr_status mr_combiner_create(double in_rate,
                             double out_rate,
                             const double* center_freqs,
                             size_t count,
                             const mr_plan_options* spec,
                             const mr_bank_options* options,
                             mr_bank** bank,
                             mr_error* error)
{
    const mr_bank blank = { .combines = true,
                            .wide_rate = out_rate,
                            .channel_count = count };
    return create(blank, in_rate, center_freqs, spec, options, bank, error);
}

void mr_bank_destroy(mr_bank* bank)
{
    if (!bank)
        return;
    mr_pool_destroy(bank->pool);
    for (size_t i = 0; i < bank->route_count; i++) {
        const mr_route* route = &bank->routes[i];
        for (size_t s = 0; route->slots && s < route->slot_room; s++)
            mr_stream_destroy(route->slots[s].stream);
        mr_stream_destroy(route->counter);
        mr_plan_destroy(route->path.plan);
    }
    mr_arena_release(&bank->arena);
    free(bank);
}

const mr_plan* mr_bank_plan(const mr_bank* bank, size_t channel)
{
    return bank && channel < bank->channel_count
               ? bank->channels[channel].route->path.plan
               : NULL;
}

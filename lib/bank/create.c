/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making and destroying a bank. */

#include "bank/bank.h"
#include "core/error.h"
#include "core/sized.h"
#include "stream/assemble.h"

#include <math.h>
#include <stdlib.h>

typedef struct request {
    double rate; /* of the channels that have none of their own */
    const double* center_freqs;
    mr_plan_options spec;
    mr_bank_options options;
} request;

void mr_bank_options_defaults(mr_bank_options* options, size_t size)
{
    static const mr_bank_options defaults = {
        .in_format = MR_FORMAT_FC32, .align = true, .tail = true, .threads = 1
    };
    mr_sized_export(options, size, &defaults, sizeof defaults);
}

static mr_status check_request(const mr_bank* bank, const request* r, mr_error* error)
{
    const mr_bank_options* options = &r->options;
    if (!(bank->wide_rate > 0 && isfinite(bank->wide_rate)))
        return MR_BAD_ARGUMENT(error,
                               "%s is %.15g; it must be a finite number above 0",
                               bank->combines ? "out_rate" : "in_rate",
                               bank->wide_rate);
    if (!r->center_freqs || bank->channel_count - 1 >= MR_MAX_CHANNELS)
        return MR_BAD_ARGUMENT(error,
                               "center_freqs has %zu values; it must have from 1 to %d",
                               r->center_freqs ? bank->channel_count : 0,
                               MR_MAX_CHANNELS);
    if (options->threads < 1 || options->threads > MR_MAX_THREADS)
        return MR_BAD_ARGUMENT(error,
                               "threads is %d; it must be from 1 to %d",
                               options->threads,
                               MR_MAX_THREADS);
    if (bank->combines ? options->in_format != MR_FORMAT_FC32
                       : (unsigned)options->in_format > MR_FORMAT_CU8)
        return MR_BAD_ARGUMENT(error,
                               "in_format is %d; it must be %s",
                               (int)options->in_format,
                               bank->combines ? "MR_FORMAT_FC32" : "an mr_format");
    return MR_OK;
}

static mr_route route_of(const request* r, size_t k)
{
    mr_route route = { .rate = r->options.rates ? r->options.rates[k] : r->rate,
                       .spec = r->spec };
    if (r->options.passbands)
        route.spec.passband = r->options.passbands[k];
    if (r->options.stopbands)
        route.spec.stopband = r->options.stopbands[k];
    return route;
}

/* Its place among the `count` routes so far, or else `count`. */
static size_t find_route(const mr_route* routes, size_t count, const mr_route* route)
{
    size_t i = 0;
    while (i < count && !(routes[i].rate == route->rate &&
                          routes[i].spec.passband == route->spec.passband &&
                          routes[i].spec.stopband == route->spec.stopband))
        i++;
    return i;
}

/* Sorts the channels into families, and plans those. */
static mr_status
plan_families(mr_bank* bank, const request* r, mr_route* routes, mr_error* error)
{
    size_t count = 0;
    for (size_t k = 0; k < bank->channel_count; k++) {
        const mr_route route = route_of(r, k);
        const size_t i = find_route(routes, count, &route);
        if (i == count)
            routes[count++] = route;
        routes[i].channels++;
    }
    bank->families = mr_arena_take(&bank->arena, count, sizeof *bank->families);
    if (!bank->families)
        return MR_NO_MEMORY(error);
    const mr_status status = mr_choose_routes(
        bank->combines, bank->wide_rate, routes, count, &bank->costs, error);
    for (; bank->family_count < count; bank->family_count++)
        bank->families[bank->family_count].route = routes[bank->family_count];
    for (size_t k = 0; k < bank->channel_count && status == MR_OK; k++) {
        const mr_route route = route_of(r, k);
        bank->channels[k].family = &bank->families[find_route(routes, count, &route)];
    }
    return status;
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

/* The split, if any, and the buffers that all families share. */
static bool make_wide_side(mr_bank* bank)
{
    for (size_t i = 0; i < bank->family_count && !bank->split; i++) {
        const mr_route* route = &bank->families[i].route;
        if (route->shared && !make_split(bank, route->plan))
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

static bool make_cascade(mr_bank* bank, mr_family* family)
{
    const mr_plan* plan = family->route.plan;
    const mr_split* split = bank->split;
    const size_t groups = (size_t)mr_ceil_div(family->voice_room, MR_GROUP);
    /* A combiner's first step makes a prototype's length of frames more than the rest. */
    const mr_wide lead =
        mr_ceil_div((mr_wide)split->shape.depth * family->tile, split->tile);
    const mr_row_load load = {
        .tile = bank->combines ? (size_t)(family->tile + lead) : split->tile,
        .groups = groups,
        .outlets = bank->combines ? groups : (size_t)bank->options.threads,
    };
    family->tuners = mr_arena_take(&bank->arena, groups, sizeof *family->tuners);
    return family->tuners && mr_rows_create(&family->cascade,
                                            plan,
                                            bank->combines ? 0 : 1,
                                            plan->info.stage_count - 1,
                                            bank->options.align,
                                            load,
                                            &bank->arena);
}

static bool make_shifter(mr_bank* bank, mr_family* family)
{
    const mr_side side = bank->combines ? MR_SIDE_INPUT : MR_SIDE_OUTPUT;
    const mr_ramp ramp = mr_planned_ramp(family->route.plan, bank->options.align, side);
    const size_t tile =
        bank->combines ? (size_t)family->tile : family->cascade.most_outputs;
    if (ramp.step != 0)
        family->shifter = mr_shifter_create(ramp, tile, &bank->arena);
    return ramp.step == 0 || family->shifter;
}

static mr_status make_family(mr_bank* bank, mr_family* family, mr_error* error)
{
    const mr_plan* plan = family->route.plan;
    family->tile = (int64_t)mr_ceil_div((mr_wide)bank->tile * plan->info.decimation,
                                        plan->info.interpolation);
    family->voice_room = family->route.channels * (bank->combines ? 1 : 2);
    family->voices = mr_arena_take(&bank->arena, family->voice_room, sizeof(mr_voice));
    if (!family->voices || (family->route.shared &&
                            !(make_cascade(bank, family) && make_shifter(bank, family))))
        return MR_NO_MEMORY(error);
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = bank->wide_floats == 1 ? MR_FORMAT_F32 : MR_FORMAT_FC32;
    options.align = bank->options.align;
    options.tail = bank->options.tail;
    options.tunable = true;
    mr_status status = mr_stream_create(plan, &options, &family->counter, error);
    for (size_t v = 0; v < family->voice_room && !family->route.shared && !status; v++)
        status = mr_stream_create(plan, &options, &family->voices[v].stream, error);
    return status;
}

static mr_status make_channels(mr_bank* bank, const request* r, mr_error* error)
{
    bank->channels =
        mr_arena_take(&bank->arena, bank->channel_count, sizeof *bank->channels);
    if (!bank->channels)
        return MR_NO_MEMORY(error);
    for (size_t k = 0; k < bank->channel_count; k++) {
        double frequency = 0;
        if (mr_bank_frequency(bank, k, r->center_freqs[k], &frequency, error))
            return MR_ERROR_ARGUMENT;
        bank->channels[k] = (mr_channel){ .frequency = frequency,
                                          .ramp = { 0, mr_cycles(frequency) },
                                          .heard = MR_NO_VOICE,
                                          .primed = MR_NO_VOICE,
                                          .change = MR_NEVER };
    }
    mr_route* routes = calloc(bank->channel_count, sizeof *routes);
    const mr_status status =
        routes ? plan_families(bank, r, routes, error) : MR_NO_MEMORY(error);
    free(routes);
    return status;
}

static mr_status build(mr_bank* bank, const request* r, mr_error* error)
{
    mr_status status = check_request(bank, r, error);
    if (status == MR_OK)
        status = make_channels(bank, r, error);
    if (status == MR_OK && !(make_wide_side(bank) && mr_bank_write_report(bank)))
        status = MR_NO_MEMORY(error);
    for (size_t i = 0; i < bank->family_count && status == MR_OK; i++)
        status = make_family(bank, &bank->families[i], error);
    if (status != MR_OK)
        return status;
    mr_bank_reset(bank);
    for (size_t k = 0; k < bank->channel_count; k++)
        mr_bank_enable(bank, k, true, NULL, NULL);
    return mr_crew_create((size_t)bank->options.threads, &bank->crew, error);
}

static mr_status create(mr_bank blank,
                        request r,
                        const mr_plan_options* spec,
                        const mr_bank_options* options,
                        mr_bank** bank,
                        mr_error* error)
{
    if (!bank)
        return MR_BAD_ARGUMENT(error, "bank is NULL; it must point to a handle");
    *bank = NULL;
    mr_plan_options_defaults(&r.spec, sizeof r.spec);
    mr_bank_options_defaults(&r.options, sizeof r.options);
    if (mr_sized_import(&r.spec, sizeof r.spec, spec, "spec", error) ||
        mr_sized_import(&r.options, sizeof r.options, options, "options", error))
        return MR_ERROR_ARGUMENT;
    mr_bank* made = malloc(sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    *made = blank;
    made->options = r.options;
    made->options.rates = made->options.passbands = made->options.stopbands = NULL;
    const mr_status status = build(made, &r, error);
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
    const request r = { .rate = out_rate, .center_freqs = center_freqs };
    return create(blank, r, spec, options, bank, error);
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
    const request r = { .rate = in_rate, .center_freqs = center_freqs };
    return create(blank, r, spec, options, bank, error);
}

void mr_bank_destroy(mr_bank* bank)
{
    if (!bank)
        return;
    mr_crew_destroy(bank->crew);
    for (size_t i = 0; i < bank->family_count; i++) {
        const mr_family* family = &bank->families[i];
        for (size_t v = 0; family->voices && v < family->voice_room; v++)
            mr_stream_destroy(family->voices[v].stream);
        mr_stream_destroy(family->counter);
        mr_plan_destroy(family->route.plan);
    }
    mr_arena_release(&bank->arena);
    free(bank);
}

const mr_plan* mr_bank_plan(const mr_bank* bank, size_t channel)
{
    return bank && channel < bank->channel_count
               ? bank->channels[channel].family->route.plan
               : NULL;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making and destroying a bank. */

#include "bank/bank.h"
#include "core/error.h"
#include "core/sized.h"
#include "plan/validate.h"
#include "planner/edges.h"
#include "stream/port.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
                       : (unsigned)options->in_format > MR_FORMAT_S16_SCALED)
        return MR_BAD_ARGUMENT(error,
                               "in_format is %d; it must be %s",
                               (int)options->in_format,
                               bank->combines ? "MR_FORMAT_FC32" : "an mr_format");
    return mr_validate_whole("threads", options->threads, 1, MR_MAX_THREADS, error);
}

/* A pair takes the place of the one edge for all channels. */
static void take_edges(const double* singles,
                       const double* pairs,
                       size_t channel,
                       double* single,
                       double* pair)
{
    if (pairs)
        memcpy(pair, pairs + 2 * channel, 2 * sizeof *pair);
    if (singles)
        *single = singles[channel];
    else if (pairs && mr_is_pair(pair))
        *single = 0;
}

/* The route of a channel, which is new if no earlier one has its rate and edges. */
static mr_route* find_route(mr_bank* bank, mr_channel_spec spec, size_t channel)
{
    const mr_bank_options* lists = &bank->options;
    mr_plan_options* own = &spec.options;
    if (lists->rates)
        spec.hertz = lists->rates[channel];
    take_edges(lists->passbands,
               lists->passband_edges,
               channel,
               &own->passband,
               own->passband_edges);
    take_edges(lists->stopbands,
               lists->stopband_edges,
               channel,
               &own->stopband,
               own->stopband_edges);
    mr_route* route = bank->routes;
    for (; route < bank->routes + bank->route_count; route++)
        if (route->spec.hertz == spec.hertz && mr_same_edges(&route->spec.options, own))
            return route;
    if (bank->route_count++ > 0)
        route[-1].link = route;
    route->spec = spec;
    route->pace = route;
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

static mr_status make_channels(mr_bank* bank,
                               const double* center_freqs,
                               const mr_channel_spec* spec,
                               mr_error* error)
{
    const size_t count = bank->channel_count;
    bank->channels = mr_arena_take(&bank->arena, count, sizeof *bank->channels);
    bank->routes = mr_arena_take(&bank->arena, count, sizeof *bank->routes);
    bank->moving = mr_arena_take(&bank->arena, count, sizeof(mr_channel*));
    if (!bank->channels || !bank->routes || !bank->moving)
        return MR_NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        double frequency = 0;
        if (mr_bank_frequency(bank, k, center_freqs[k], &frequency, error))
            return MR_ERROR_ARGUMENT;
        mr_route* home = find_route(bank, *spec, k);
        bank->channels[k] = (mr_channel){ .route = home,
                                          .next = home,
                                          .gain = 1,
                                          .tuning.ramp.step = mr_cycles(frequency),
                                          .heard = MR_NO_SLOT,
                                          .primed = MR_NO_SLOT,
                                          .change = MR_NEVER,
                                          .home = home,
                                          .seat = home->channels++ };
        home->settled++;
    }
    return mr_bank_plan_routes(bank, error);
}

static mr_status start_channel(mr_bank* bank, size_t k, mr_error* error)
{
    const mr_bank_options* lists = &bank->options;
    mr_channel_changes first;
    mr_channel_changes_defaults(&first, sizeof first);
    first.enabled = !lists->enabled || lists->enabled[k];
    first.gain = lists->gains ? lists->gains[k] : NAN;
    first.freq_slope = lists->freq_slopes ? lists->freq_slopes[k] : 0;
    if ((lists->gains && isnan(first.gain)) || isnan(first.freq_slope))
        return MR_BAD_ARGUMENT(error,
                               "channel %zu: %s is nan; it must be a number",
                               k,
                               isnan(first.freq_slope) ? "freq_slope" : "gain");
    mr_status status = MR_OK;
    if (first.freq_slope != 0)
        status = mr_filter_create(
            bank, k, &bank->channels[k].home->spec.options, true, &first.filter, error);
    if (status == MR_OK)
        status = mr_bank_set_channel(bank, k, &first, NULL, error);
    mr_channel_filter_destroy(first.filter);
    return status;
}

/* Gives a planned bank its memory and threads, and sets its channels. */
static mr_status start(mr_bank* bank, mr_error* error)
{
    if (!(make_wide_side(bank) && mr_bank_write_report(bank)))
        return MR_NO_MEMORY(error);
    mr_status status = MR_OK;
    for (size_t i = 0; i < bank->route_count && !status; i++)
        status = mr_route_create(bank, &bank->routes[i], &bank->arena, error);
    if (status == MR_OK)
        mr_bank_reset(bank);
    for (size_t k = 0; k < bank->channel_count && !status; k++)
        status = start_channel(bank, k, error);
    return status ? status
                  : mr_pool_create((size_t)bank->options.threads, &bank->pool, error);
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
    pthread_mutex_init(&made->filters_mutex, NULL);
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
    mr_bank_free_filters(bank);
    pthread_mutex_destroy(&bank->filters_mutex);
    for (size_t i = 0; i < bank->route_count; i++)
        mr_route_destroy(&bank->routes[i]);
    mr_prototype_destroy(&bank->prototype);
    mr_arena_release(&bank->arena);
    free(bank);
}

const mr_plan* mr_bank_plan(const mr_bank* bank, size_t channel)
{
    return bank && channel < bank->channel_count ? bank->channels[channel].next->path.plan
                                                 : NULL;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The filters that are made for one channel while its bank runs.
 *
 * The thread that uses the bank may free nothing. So it only says when it has done with a
 * filter, and whoever next makes or gives up one frees those that nobody needs. */

#include "bank/bank.h"
#include "core/error.h"
#include "core/sized.h"

#include <stdlib.h>
#include <string.h>

struct mr_channel_filter {
    mr_bank* bank;
    size_t channel;
    mr_route* route; /* `own`, or the channel's home if that does what was asked */
    mr_route own;
    mr_arena arena;
    atomic_bool runs;
    /* The bank's mutex guards these two. */
    bool given_up;
    mr_channel_filter* older;
};

void mr_channel_filter_options_defaults(mr_channel_filter_options* options, size_t size)
{
    static const mr_channel_filter_options defaults = { .sweeps = false };
    mr_sized_export(options, size, &defaults, sizeof defaults);
}

static void free_filter(mr_channel_filter* filter)
{
    mr_route_destroy(&filter->own);
    mr_arena_release(&filter->arena);
    free(filter);
}

/* Needs the mutex. */
static void free_unneeded(mr_bank* bank)
{
    for (mr_channel_filter** place = &bank->filters; *place;) {
        mr_channel_filter* filter = *place;
        if (filter->given_up && !atomic_load(&filter->runs)) {
            *place = filter->older;
            free_filter(filter);
        } else {
            place = &filter->older;
        }
    }
}

void mr_bank_free_filters(mr_bank* bank)
{
    while (bank->filters) {
        mr_channel_filter* filter = bank->filters;
        bank->filters = filter->older;
        free_filter(filter);
    }
}

/* It reads only what stays as it is for the bank's life. */
static mr_status make_route(mr_channel_filter* filter,
                            const mr_plan_options* band,
                            bool sweeps,
                            mr_error* error)
{
    const mr_bank* bank = filter->bank;
    mr_route* home = bank->channels[filter->channel].home;
    const bool same_band = mr_same_edges(band, &home->spec.options);
    mr_route* own = &filter->own;
    filter->route = same_band && !sweeps ? home : own;
    if (filter->route == home)
        return MR_OK;
    *own = (mr_route){ .spec = { .hertz = home->spec.hertz, .options = *band },
                       .channels = 1,
                       .sweeps = sweeps,
                       .filter = filter,
                       .pace = same_band ? home : own };
    mr_status status = MR_OK;
    if (same_band)
        own->path.plan = mr_plan_share(home->path.plan);
    else
        status = mr_bank_plan_late_route(bank, own, error);
    if (status != MR_OK)
        return status;
    const mr_plan_info* made = &own->path.plan->info;
    const mr_plan_info* first = &home->path.plan->info;
    if (made->interpolation != first->interpolation ||
        made->decimation != first->decimation)
        return MR_BAD_ARGUMENT(
            error,
            "passband and stopband would change the rate that tolerance has chosen; they "
            "must fit the channel's present one");
    return mr_route_create(bank, own, &filter->arena, error);
}

mr_status mr_filter_create(mr_bank* bank,
                           size_t channel,
                           const mr_plan_options* band,
                           bool sweeps,
                           mr_channel_filter** filter,
                           mr_error* error)
{
    mr_channel_filter* made = calloc(1, sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    made->bank = bank;
    made->channel = channel;
    const mr_status status = make_route(made, band, sweeps, error);
    if (status != MR_OK) {
        free_filter(made);
        return mr_blame_channel(channel, status, error);
    }
    pthread_mutex_lock(&bank->filters_mutex);
    free_unneeded(bank);
    made->older = bank->filters;
    bank->filters = *filter = made;
    pthread_mutex_unlock(&bank->filters_mutex);
    return MR_OK;
}

mr_status mr_channel_filter_create(mr_bank* bank,
                                   size_t channel,
                                   const mr_channel_filter_options* options,
                                   mr_channel_filter** filter,
                                   mr_error* error)
{
    if (!filter)
        return MR_BAD_ARGUMENT(error, "filter is NULL; it must point to a handle");
    *filter = NULL;
    mr_channel_filter_options own;
    mr_channel_filter_options_defaults(&own, sizeof own);
    if (mr_bank_check_channel(bank, channel, error) ||
        mr_sized_import(&own, sizeof own, options, "options", error))
        return MR_ERROR_ARGUMENT;
    mr_plan_options band = bank->channels[channel].home->spec.options;
    band.passband = own.passband;
    band.stopband = own.stopband;
    memcpy(band.passband_edges, own.passband_edges, sizeof band.passband_edges);
    memcpy(band.stopband_edges, own.stopband_edges, sizeof band.stopband_edges);
    return mr_filter_create(bank, channel, &band, own.sweeps, filter, error);
}

const mr_plan* mr_channel_filter_plan(const mr_channel_filter* filter)
{
    return filter ? filter->route->path.plan : NULL;
}

void mr_channel_filter_destroy(mr_channel_filter* filter)
{
    if (!filter)
        return;
    mr_bank* bank = filter->bank;
    pthread_mutex_lock(&bank->filters_mutex);
    filter->given_up = true;
    free_unneeded(bank);
    pthread_mutex_unlock(&bank->filters_mutex);
}

mr_status mr_filter_route(const mr_channel_filter* filter,
                          const mr_bank* bank,
                          size_t channel,
                          mr_route** route,
                          mr_error* error)
{
    if (filter->bank != bank || filter->channel != channel)
        return MR_BAD_ARGUMENT(error,
                               "filter was made for another %s; it must be this one's",
                               filter->bank != bank ? "bank" : "channel");
    *route = filter->route;
    return MR_OK;
}

void mr_route_join(mr_bank* bank, mr_route* route)
{
    if (!route->filter || atomic_exchange(&route->filter->runs, true))
        return;
    int64_t input = bank->routes->position[MR_SIDE_INPUT];
    int64_t output = bank->routes->position[MR_SIDE_OUTPUT];
    if (route->pace != route) {
        input = route->pace->position[MR_SIDE_INPUT];
        output = route->pace->position[MR_SIDE_OUTPUT];
    } else if (bank->combines) {
        input = mr_route_needed(route, output);
    } else {
        output = mr_route_due(route, input);
    }
    mr_route_place(bank, route, input, output);
    mr_route* last_home = &bank->routes[bank->route_count - 1];
    route->link = last_home->link;
    last_home->link = route;
}

void mr_route_leave(mr_bank* bank, mr_route* route)
{
    if (!route->filter)
        return;
    mr_route* before = &bank->routes[bank->route_count - 1];
    while (before->link != route)
        before = before->link;
    before->link = route->link;
    atomic_store(&route->filter->runs, false);
}

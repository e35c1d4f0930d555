/* SPDX-License-Identifier: GPL-3.0-or-later */

/* How many samples a channel gives for how many. A stream of the same plan knows. */

#include "bank/bank.h"

static size_t as_count(mr_wide count)
{
    return (size_t)mr_min(mr_max(count, 0), SIZE_MAX);
}

static int64_t as_index(size_t count) { return (int64_t)mr_min(count, INT64_MAX); }

int64_t mr_route_due(const mr_route* route, mr_wide inputs)
{
    return as_index(mr_stream_output_count(route->counter, as_count(inputs)));
}

int64_t mr_route_needed(const mr_route* route, mr_wide outputs)
{
    return as_index(mr_stream_input_count(route->counter, as_count(outputs)));
}

int64_t mr_route_total(const mr_route* route, mr_wide inputs)
{
    return as_index(mr_stream_flush_count(route->counter, as_count(inputs)));
}

size_t mr_route_intake(const mr_route* route, size_t offered, int64_t limit)
{
    const mr_wide next = route->position[MR_SIDE_INPUT];
    return mr_route_due(route, next + offered) <= limit
               ? offered
               : as_count(mr_route_needed(route, limit) - next);
}

static const mr_route* route_of(const mr_bank* bank, size_t channel)
{
    return bank->channels[channel].route;
}

static mr_wide after(const mr_route* route, size_t in_count)
{
    return route->end == MR_NEVER ? (mr_wide)route->position[MR_SIDE_INPUT] + in_count
                                  : route->end;
}

size_t mr_bank_output_count(const mr_bank* bank, size_t channel, size_t in_count)
{
    const mr_route* route = route_of(bank, channel);
    return as_count(mr_route_due(route, after(route, in_count)) -
                    route->position[MR_SIDE_OUTPUT]);
}

size_t mr_bank_input_count(const mr_bank* bank, size_t channel, size_t out_count)
{
    const mr_route* route = route_of(bank, channel);
    const int64_t needed =
        mr_route_needed(route, (mr_wide)route->position[MR_SIDE_OUTPUT] + out_count);
    return needed == INT64_MAX ? SIZE_MAX
                               : as_count(needed - route->position[MR_SIDE_INPUT]);
}

size_t mr_bank_flush_count(const mr_bank* bank, size_t channel, size_t in_count)
{
    const mr_route* route = route_of(bank, channel);
    return as_count(mr_route_total(route, after(route, in_count)) -
                    route->position[MR_SIDE_OUTPUT]);
}

int64_t mr_bank_position(const mr_bank* bank, size_t channel, mr_side side)
{
    const mr_route* route = route_of(bank, channel);
    return side == MR_SIDE_INPUT
               ? (int64_t)mr_min(route->position[MR_SIDE_INPUT], route->end)
               : route->position[MR_SIDE_OUTPUT];
}

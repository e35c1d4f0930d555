/* SPDX-License-Identifier: GPL-3.0-or-later */

/* How many samples a channel gives for how many. A stream of the same plan knows. */

#include "bank/moves.h"
#include "stream/stage.h"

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

int64_t mr_route_first_past(const mr_bank* bank, const mr_route* route, int64_t input)
{
    const mr_plan* plan = route->path.plan;
    mr_wide index = input;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        const mr_stage reach = mr_stage_outline(
            &plan->stages[i], bank->options.align ? plan->advance[i] : 0);
        index = mr_stage_first_past(&reach, index);
    }
    return (int64_t)mr_min(index, INT64_MAX);
}

size_t mr_route_intake(const mr_route* route, size_t offered, int64_t limit)
{
    const mr_wide next = route->position[MR_SIDE_INPUT];
    return mr_route_due(route, next + offered) <= limit
               ? offered
               : as_count(mr_route_needed(route, limit) - next);
}

static int64_t position(const mr_bank* bank, const mr_channel* channel, mr_side side)
{
    return side == mr_narrow_side(bank) ? mr_channel_position(bank, channel)
                                        : channel->next->position[side];
}

static mr_wide after(const mr_bank* bank, const mr_channel* channel, size_t in_count)
{
    const int64_t end = channel->next->end;
    return end == MR_NEVER ? (mr_wide)position(bank, channel, MR_SIDE_INPUT) + in_count
                           : end;
}

/* A count of the channel's outputs from the start, by one of its routes' two. A
 * channelizer's new route counts only once the old one has got to the change. */
static int64_t count_by(int64_t (*count)(const mr_route*, mr_wide),
                        const mr_bank* bank,
                        const mr_channel* channel,
                        mr_wide inputs)
{
    const int64_t latest = count(channel->next, inputs);
    if (!mr_has_two_routes(channel) || bank->combines)
        return latest;
    const int64_t old = count(channel->route, inputs);
    return old < channel->change ? old : (int64_t)mr_max(latest, channel->change);
}

size_t mr_bank_output_count(const mr_bank* bank, size_t channel, size_t in_count)
{
    const mr_channel* own = &bank->channels[channel];
    const mr_wide inputs = after(bank, own, in_count);
    if (bank->combines && mr_has_two_routes(own) && inputs < own->move.seam)
        return 0;
    return as_count(count_by(mr_route_due, bank, own, inputs) -
                    position(bank, own, MR_SIDE_OUTPUT));
}

size_t mr_bank_input_count(const mr_bank* bank, size_t channel, size_t out_count)
{
    if (out_count == 0)
        return 0;
    const mr_channel* own = &bank->channels[channel];
    const mr_wide outputs = (mr_wide)position(bank, own, MR_SIDE_OUTPUT) + out_count;
    mr_wide needed = mr_route_needed(own->next, outputs);
    if (mr_has_two_routes(own) && bank->combines)
        needed = mr_max(needed, own->move.seam);
    else if (mr_has_two_routes(own))
        needed = mr_max(outputs > own->change ? needed : 0,
                        mr_route_needed(own->route, mr_min(outputs, own->change)));
    return needed == INT64_MAX ? SIZE_MAX
                               : as_count(needed - position(bank, own, MR_SIDE_INPUT));
}

size_t mr_bank_flush_count(const mr_bank* bank, size_t channel, size_t in_count)
{
    const mr_channel* own = &bank->channels[channel];
    const mr_wide inputs = after(bank, own, in_count);
    mr_wide total = count_by(mr_route_total, bank, own, inputs);
    if (bank->combines && mr_has_two_routes(own))
        total = mr_max(total, mr_route_total(own->route, mr_min(inputs, own->move.seam)));
    return as_count(total - position(bank, own, MR_SIDE_OUTPUT));
}

int64_t mr_bank_position(const mr_bank* bank, size_t channel, mr_side side)
{
    const mr_channel* own = &bank->channels[channel];
    return side == MR_SIDE_INPUT
               ? (int64_t)mr_min(position(bank, own, side), own->next->end)
               : position(bank, own, MR_SIDE_OUTPUT);
}

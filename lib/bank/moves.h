/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A channel's move from one route to another, whose filter looks more or less far ahead.
 *
 * Both routes number the channel's samples alike, but at any moment one has come further.
 * A backlog holds the difference. In a channelizer, that is the new route's outputs which
 * are ready before the old one's last; in a combiner, the old route's inputs which come
 * before the new one's first. Either way it belongs to the route that looks further
 * ahead, so each route knows how much room to have.
 *
 * A moving channel has a position of its own, and limits its routes' steps. A bank in
 * which none moves pays nothing for this. */
#ifndef MR_BANK_MOVES_H
#define MR_BANK_MOVES_H

#include "bank/bank.h"

/* The next of the channel's own samples that the caller gets or gives. */
static inline int64_t mr_channel_position(const mr_bank* bank, const mr_channel* channel)
{
    return channel->move.under_way ? channel->move.position
                                   : channel->route->position[mr_narrow_side(bank)];
}

static inline bool mr_has_two_routes(const mr_channel* channel)
{
    return channel->next != channel->route;
}

/* The channel's part of a route's backlog, from sample `offset` on. */
static inline float*
mr_backlog(const mr_channel* channel, const mr_route* route, int64_t offset)
{
    const size_t seat = route == channel->home ? channel->seat : 0;
    return route->backlogs + 2 * (seat * route->backlog_room + (size_t)offset);
}

static inline void mr_limit_step(mr_route* route, mr_wide limit)
{
    route->step_limit = (int64_t)mr_min(route->step_limit, limit);
}

/* Makes `route` the channel's next. It must have no primed slot. */
void mr_move_begin(mr_bank* bank, mr_channel* channel, mr_route* route);

/* Makes the channel's change now, to whichever route is next. */
void mr_move_take_over(mr_bank* bank, mr_channel* channel);

/* Drops the samples that wait. */
void mr_move_drop_backlog(mr_bank* bank, mr_channel* channel);

/* Between calls: ends the moves of those channels that are in step with one route. */
void mr_moves_settle(mr_bank* bank);

/* Ends them all, for a bank that returns to sample 0. */
void mr_moves_reset(mr_bank* bank);

#endif

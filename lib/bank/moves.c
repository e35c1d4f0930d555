/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/moves.h"

/* For a route that the channel has just let go of in one of its roles. */
static void let_go(mr_bank* bank, const mr_channel* channel, mr_route* route)
{
    if (route && route != channel->route && route != channel->next &&
        route != channel->move.holder)
        mr_route_leave(bank, route);
}

void mr_move_begin(mr_bank* bank, mr_channel* channel, mr_route* route)
{
    mr_route* dropped = channel->next;
    if (route == dropped)
        return;
    if (!channel->move.under_way) {
        channel->move = (mr_move){ .under_way = true,
                                   .position = mr_channel_position(bank, channel) };
        channel->route->settled--;
        bank->moving[bank->moving_count++] = channel;
    }
    mr_route_join(bank, route);
    channel->next = route;
    let_go(bank, channel, dropped);
}

void mr_move_take_over(mr_bank* bank, mr_channel* channel)
{
    mr_route* old = channel->route;
    mr_channel_take_over(channel);
    channel->route = channel->next;
    let_go(bank, channel, old);
}

void mr_move_drop_backlog(mr_bank* bank, mr_channel* channel)
{
    mr_route* holder = channel->move.holder;
    channel->move.holder = NULL;
    let_go(bank, channel, holder);
}

static void settle(mr_bank* bank, size_t index)
{
    mr_channel* channel = bank->moving[index];
    mr_move_drop_backlog(bank, channel);
    channel->move.under_way = false;
    channel->route->settled++;
    bank->moving[index] = bank->moving[--bank->moving_count];
}

void mr_moves_settle(mr_bank* bank)
{
    for (size_t i = bank->moving_count; i-- > 0;) {
        const mr_channel* channel = bank->moving[i];
        if (!mr_has_two_routes(channel) &&
            channel->move.position == channel->route->position[mr_narrow_side(bank)])
            settle(bank, i);
    }
}

void mr_moves_reset(mr_bank* bank)
{
    for (size_t i = bank->moving_count; i-- > 0;) {
        mr_channel* channel = bank->moving[i];
        if (mr_has_two_routes(channel)) {
            if (!channel->on)
                mr_slot_end(channel->next, &channel->primed);
            mr_move_take_over(bank, channel);
        }
        settle(bank, i);
    }
}

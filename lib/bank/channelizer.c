/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From the wide stream to its channels, a tile at a time. A flush is more steps, whose
 * input is zeros. */

#include "bank/moves.h"
#include "core/error.h"
#include "kernels/float_mode.h"
#include "stream/port.h"

#include <string.h>

typedef struct call {
    mr_bank* bank;
    float* const* outs;
    size_t room;
    size_t* produced;

    /* The step at hand. */
    const float* x;
    size_t frames;
    mr_route* route;
} call;

/* Takes the next `count` places in a channel's buffer. */
static float* claim(const call* c, const mr_channel* channel, size_t count)
{
    const size_t k = (size_t)(channel - c->bank->channels);
    float* y = c->outs[k] + 2 * c->produced[k];
    c->produced[k] += count;
    return y;
}

static float* claim_moving(const call* c, const mr_route* route, size_t slot)
{
    const mr_channel* channel = route->slots[slot].channel;
    const int64_t first = route->position[MR_SIDE_OUTPUT];
    if (route != channel->route) {
        const bool shows =
            first >= channel->change && channel->change <= channel->route->total;
        return shows ? mr_backlog(channel, channel->route, first - channel->change)
                     : NULL;
    }
    const bool is_heard = channel->heard == slot && first >= channel->move.position;
    return is_heard ? claim(c, channel, route->outputs) : NULL;
}

/* Where a slot's output goes, or NULL if it is not yet heard. */
static inline float* claim_output(const call* c, const mr_route* route, size_t slot)
{
    const mr_channel* channel = route->slots[slot].channel;
    if (route->outputs == 0)
        return NULL;
    if (c->bank->moving_count > 0 && channel->move.under_way)
        return claim_moving(c, route, slot);
    return channel->heard == slot ? claim(c, channel, route->outputs) : NULL;
}

static void analyse_batch(void* context, size_t batch, size_t worker)
{
    const mr_bank* bank = ((const call*)context)->bank;
    const mr_split* split = bank->split;
    const size_t first = mr_split_batch_start(split, batch);
    const size_t count = mr_split_batch_start(split, batch + 1) - first;
    const float* points = mr_split_analyse(split, batch, worker);
    for (const mr_route* route = bank->routes; route; route = route->link)
        for (size_t g = 0; route->runs && g < mr_group_count(route); g++)
            split->kernels->pick(points,
                                 route->tuners[g].places,
                                 mr_rows_input(&route->filters, g) +
                                     first * MR_ROW_FLOATS,
                                 count);
}

static void filter_group(void* context, size_t group, size_t worker)
{
    const call* c = context;
    const mr_route* route = c->route;
    const mr_split* split = c->bank->split;
    float* rows = mr_rows_input(&route->filters, group);
    mr_tuner_turn(&route->tuners[group], split->kernels, split->frame, rows, c->frames);
    float* outs[MR_GROUP] = { NULL };
    const size_t used = mr_group_size(route, group);
    for (size_t column = 0; column < used; column++) {
        outs[column] = claim_output(c, route, group * MR_GROUP + column);
        /* The processor can't follow so many buffers at once by itself. */
        for (size_t at = 0; outs[column] && at < 2 * route->outputs; at += MR_MAX_LANES)
            __builtin_prefetch(outs[column] + at, 1, 2);
    }
    mr_rows_run(&route->filters, group, worker);
    rows = mr_rows_output(&route->filters, worker);
    if (route->shifter)
        mr_shifter_turn(route->shifter, split->kernels, rows, route->outputs);
    split->kernels->unpack(rows, route->outputs, outs);
}

static void run_stream(void* context, size_t slot, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_route* route = c->route;
    float* y = claim_output(c, route, slot);
    const mr_slot* own = &route->slots[slot];
    mr_slot_run(c->bank, route, own, c->x, route->inputs, y);
    if (y && own->gain != 1)
        mr_scale(y, y, own->gain, route->outputs);
}

/* Tells the split which bands the slots take, if that may have changed. */
static void select_bands(mr_bank* bank)
{
    bool changed = false;
    for (const mr_route* route = bank->routes; route; route = route->link)
        changed |= route->slots_changed;
    if (!changed)
        return;
    mr_split_select_none(bank->split);
    for (mr_route* route = bank->routes; route; route = route->link) {
        route->slots_changed = false;
        for (size_t s = 0; route->path.shared && s < route->slot_count; s++)
            mr_split_select(bank->split,
                            route->tuners[s / MR_GROUP].places[s % MR_GROUP]);
    }
}

static void split_input(call* c, int64_t index, size_t count)
{
    mr_bank* bank = c->bank;
    select_bands(bank);
    c->frames = mr_split_feed(bank->split, index, c->x, count);
    size_t groups = 0;
    for (const mr_route* route = bank->routes; route; route = route->link)
        groups += route->runs ? mr_group_count(route) : 0;
    mr_pool_run(bank->pool, analyse_batch, c, groups > 0 ? bank->split->step.batches : 0);
}

static void run_route(call* c, mr_route* route)
{
    c->route = route;
    if (!route->path.shared) {
        mr_pool_run(c->bank->pool, run_stream, c, route->slot_count);
    } else if (c->bank->split && (c->frames > 0 || route->outputs > 0)) {
        mr_rows_begin(&route->filters, c->frames, route->outputs);
        if (route->shifter)
            mr_shifter_begin(route->shifter,
                             c->bank->split->kernels,
                             route->position[MR_SIDE_OUTPUT],
                             route->outputs);
        mr_pool_run(c->bank->pool, filter_group, c, mr_group_count(route));
        mr_rows_finish(&route->filters);
    }
    mr_route_advance(route);
}

/* Gives a moving channel what its route has got ahead by, as far as there is room. Where
 * no backlog holds that, the channel was silent. */
static void catch_up(const call* c, mr_channel* channel)
{
    mr_move* move = &channel->move;
    const int64_t reached = channel->route->position[MR_SIDE_OUTPUT];
    const mr_wide end = mr_min(reached, (mr_wide)move->call_start + c->room);
    const size_t count = (size_t)mr_max(end - move->position, 0);
    if (move->holder && count > 0)
        memcpy(claim(c, channel, count),
               mr_backlog(channel, move->holder, move->position - move->first),
               2 * count * sizeof(float));
    move->position += (int64_t)count;
    if (move->position >= reached)
        mr_move_drop_backlog(c->bank, channel);
}

static void hand_over(const call* c, mr_channel* channel)
{
    catch_up(c, channel);
    if (!mr_has_two_routes(channel) || channel->move.position < channel->change)
        return;
    channel->move.holder = channel->route;
    channel->move.first = channel->change;
    mr_move_take_over(c->bank, channel);
    catch_up(c, channel);
}

/* A slot's outputs in one step all go to one place, so steps end where that changes. */
static void limit_moving(const call* c, const mr_channel* channel)
{
    mr_route* route = channel->route;
    const int64_t reached = route->position[MR_SIDE_OUTPUT];
    const int64_t position = channel->move.position;
    if (position == reached)
        mr_limit_step(route, (mr_wide)channel->move.call_start + c->room);
    else
        mr_limit_step(route, mr_max(position, reached));
    if (!mr_has_two_routes(channel))
        return;
    mr_limit_step(route, channel->change);
    if (channel->next->position[MR_SIDE_OUTPUT] < channel->change)
        mr_limit_step(channel->next, channel->change);
}

/* Sets the output that each route must stop at in the next step. */
static void limit_step(const call* c)
{
    mr_bank* bank = c->bank;
    for (size_t i = 0; i < bank->moving_count; i++)
        hand_over(c, bank->moving[i]);
    for (mr_route* route = bank->routes; route; route = route->link)
        route->step_limit = (int64_t)mr_min(route->limit, route->change);
    for (size_t i = 0; i < bank->moving_count; i++)
        limit_moving(c, bank->moving[i]);
}

/* After a step, for the channels whose routes have written straight to the caller. */
static void follow_routes(const mr_bank* bank)
{
    for (size_t i = 0; i < bank->moving_count; i++) {
        mr_channel* channel = bank->moving[i];
        const mr_route* route = channel->route;
        const int64_t reached = route->position[MR_SIDE_OUTPUT];
        if (route->runs && channel->move.position == reached - (int64_t)route->outputs)
            channel->move.position = reached;
    }
}

static const float* as_floats(const mr_bank* bank, const void* in, size_t count)
{
    const mr_port port = { .format = bank->options.in_format,
                           .floats = bank->wide_floats };
    if (mr_port_is_transparent(&port))
        return in;
    mr_port_read(&port, 0, in, bank->wide, count);
    return bank->wide;
}

/* Takes what it can of `count` samples at `in`, which is NULL for zeros. Returns false if
 * nothing could be done. */
static bool step(call* c, const void* in, size_t* count)
{
    mr_bank* bank = c->bank;
    limit_step(c);
    const mr_route* running = NULL;
    for (mr_route* route = bank->routes; route; route = route->link) {
        route->runs = route->position[MR_SIDE_OUTPUT] < route->total;
        if (route->runs) {
            *count = mr_route_intake(route, *count, route->step_limit);
            running = route;
        }
    }
    if (!running)
        return false;
    const int64_t index = running->position[MR_SIDE_INPUT];
    bool moves = *count > 0;
    for (mr_route* route = bank->routes; route; route = route->link) {
        const mr_wide until =
            mr_min(mr_route_due(route, (mr_wide)index + *count), route->step_limit);
        route->inputs = *count;
        route->outputs = (size_t)(until - route->position[MR_SIDE_OUTPUT]);
        moves |= route->runs && route->outputs > 0;
    }
    if (!moves)
        return false;

    c->x = in && *count > 0 ? as_floats(bank, in, *count) : bank->zeros;
    if (bank->split)
        split_input(c, index, *count);
    for (mr_route* route = bank->routes; route; route = route->link)
        if (route->runs)
            run_route(c, route);
    if (bank->split)
        mr_split_finish(bank->split);
    follow_routes(bank);
    return true;
}

static mr_status begin_call(const call* c, bool flush, mr_error* error)
{
    mr_bank* bank = c->bank;
    const mr_status status = mr_bank_check(bank, false, flush, error);
    if (status != MR_OK)
        return status;
    if (!c->outs || !c->produced)
        return MR_BAD_ARGUMENT(
            error, "%s is NULL; it must not be", c->outs ? "produced" : "outs");
    memset(c->produced, 0, bank->channel_count * sizeof *c->produced);
    for (size_t k = 0; k < bank->channel_count; k++)
        if (!c->outs[k] && bank->channels[k].on && c->room > 0)
            return MR_BAD_ARGUMENT(error, "outs[%zu] is NULL, but the channel is on", k);
    for (mr_route* route = bank->routes; route; route = route->link) {
        if (flush && !bank->flushing) {
            route->end = route->position[MR_SIDE_INPUT];
            route->total = mr_route_total(route, route->end);
        }
        const mr_wide filled = (mr_wide)route->position[MR_SIDE_OUTPUT] + c->room;
        route->limit =
            route->settled > 0 ? (int64_t)mr_min(filled, route->total) : route->total;
    }
    for (size_t i = 0; i < bank->moving_count; i++)
        bank->moving[i]->move.call_start = bank->moving[i]->move.position;
    bank->flushing = flush;
    return MR_OK;
}

mr_status mr_channelizer_process(mr_bank* bank,
                                 const void* in,
                                 size_t in_count,
                                 float* const* outs,
                                 size_t room,
                                 size_t* consumed,
                                 size_t* produced,
                                 mr_error* error)
{
    if (!consumed || (!in && in_count > 0))
        return MR_BAD_ARGUMENT(
            error, "%s is NULL; it must not be", consumed ? "in" : "consumed");
    *consumed = 0;
    call c = { .bank = bank, .outs = outs, .room = room, .produced = produced };
    const mr_status status = begin_call(&c, false, error);
    if (status != MR_OK)
        return status;
    const size_t size = mr_format_bytes(bank->options.in_format);
    const mr_float_mode mode = mr_float_mode_enter();
    while (true) {
        size_t count = (size_t)mr_min(in_count - *consumed, bank->tile);
        if (!step(&c, in ? (const char*)in + *consumed * size : NULL, &count))
            break;
        *consumed += count;
    }
    mr_moves_settle(bank);
    mr_float_mode_leave(mode);
    return MR_OK;
}

mr_status mr_channelizer_flush(
    mr_bank* bank, float* const* outs, size_t room, size_t* produced, mr_error* error)
{
    call c = { .bank = bank, .outs = outs, .room = room, .produced = produced };
    if (begin_call(&c, true, error))
        return MR_ERROR_ARGUMENT;
    const mr_float_mode mode = mr_float_mode_enter();
    size_t count = 0;
    do
        count = (size_t)mr_min(bank->tile, MR_ZERO_SAMPLES);
    while (step(&c, NULL, &count));
    mr_float_mode_leave(mode);
    return MR_OK;
}

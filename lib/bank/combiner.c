/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From channels to their sum, a tile at a time. Slots are added in the order of their
 * numbers, whichever threads compute them. */

#include "bank/moves.h"
#include "core/error.h"
#include "kernels/float_mode.h"

#include <string.h>

typedef struct call {
    mr_bank* bank;
    const float* const* ins;
    const size_t* in_counts;

    /* The step at hand. */
    float* y;
    int64_t first;
    int64_t end;
    size_t frames;
    mr_route* route;
    size_t first_slot;
} call;

/* The number of the first input in the channel's buffer, and of the one after its last.
 */
static int64_t buffer_start(const mr_channel* channel)
{
    return channel->move.under_way ? channel->move.call_start
                                   : channel->route->call_start;
}

static int64_t buffer_end(const call* c, const mr_channel* channel)
{
    const size_t count = c->in_counts[channel - c->bank->channels];
    return (int64_t)mr_min((mr_wide)buffer_start(channel) + count, MR_NEVER - 1);
}

static const float* in_buffer(const call* c, const mr_channel* channel, int64_t input)
{
    return c->ins[channel - c->bank->channels] + 2 * (input - buffer_start(channel));
}

/* A slot's input for the step: `count` samples times a gain, and then zeros. */
typedef struct slot_input {
    const float* x;
    size_t count;
    float gain;
} slot_input;

static slot_input input_of(const call* c, const mr_route* route, size_t slot)
{
    const mr_channel* channel = route->slots[slot].channel;
    const mr_move* move = &channel->move;
    const int64_t first = route->position[MR_SIDE_INPUT];
    const bool rings_out = route != channel->next;
    int64_t end = channel->on ? buffer_end(c, channel) : first;
    if (rings_out)
        end = (int64_t)mr_min(move->position, move->seam);
    else if (mr_has_two_routes(channel) && first < move->seam)
        end = first;
    const size_t count = (size_t)mr_min(mr_max(end - first, 0), route->inputs);
    if (count == 0)
        return (slot_input){ NULL, 0, 1 };
    if (rings_out)
        return (slot_input){ mr_backlog(channel, move->holder, first - move->first),
                             count,
                             1 };
    return (slot_input){ in_buffer(c, channel, first), count, channel->gain };
}

static void filter_group(void* context, size_t group, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_route* route = c->route;
    const mr_split* split = c->bank->split;
    float* rows = mr_rows_input(&route->filters, group);
    memset(rows, 0, route->inputs * MR_ROW_FLOATS * sizeof *rows);
    for (size_t column = 0; column < mr_group_size(route, group); column++) {
        const slot_input in = input_of(c, route, group * MR_GROUP + column);
        for (size_t part = 0; part < 2 * in.count; part++)
            rows[part * MR_GROUP + column] = in.gain * in.x[part];
    }
    if (route->shifter)
        mr_shifter_turn(route->shifter, split->kernels, rows, route->inputs);
    mr_rows_run(&route->filters, group, group);
    rows = mr_rows_output(&route->filters, group);
    mr_tuner_turn(&route->tuners[group], split->kernels, split->frame, rows, c->frames);
}

static void synthesise_batch(void* context, size_t batch, size_t worker)
{
    const mr_bank* bank = ((const call*)context)->bank;
    const mr_split* split = bank->split;
    const size_t offset = batch * split->batch;
    float* points = mr_split_clear(split, worker);
    for (const mr_route* route = bank->routes; route; route = route->link)
        for (size_t g = 0; g < mr_group_count(route); g++)
            split->kernels->put(mr_rows_output(&route->filters, g) +
                                    offset * MR_ROW_FLOATS,
                                route->tuners[g].places,
                                mr_group_size(route, g),
                                points);
    mr_split_synthesise(split, offset, worker);
}

static void write_batch(void* context, size_t batch, size_t worker)
{
    const call* c = context;
    mr_split_write(c->bank->split, c->first, c->end, batch, worker, c->y);
}

static void write_shared(call* c)
{
    mr_bank* bank = c->bank;
    mr_split* split = bank->split;
    c->frames = c->end > c->first ? mr_split_expect(split, c->end) : 0;
    for (c->route = bank->routes; c->route; c->route = c->route->link) {
        if (!c->route->path.shared)
            continue;
        mr_rows_begin(&c->route->filters, c->route->inputs, c->frames);
        if (c->route->shifter)
            mr_shifter_begin(c->route->shifter,
                             split->kernels,
                             c->route->position[MR_SIDE_INPUT],
                             c->route->inputs);
        mr_pool_run(bank->pool, filter_group, c, mr_group_count(c->route));
        mr_rows_finish(&c->route->filters);
    }
    mr_pool_run(
        bank->pool, synthesise_batch, c, (size_t)mr_ceil_div(c->frames, split->batch));
    split->frame += c->frames;
    if (c->end > c->first)
        mr_pool_run(
            bank->pool, write_batch, c, mr_split_output_batches(split, c->first, c->end));
}

static float* addend(const mr_bank* bank, size_t index)
{
    return bank->wide + 2 * index * bank->tile;
}

static void run_stream(void* context, size_t index, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_route* route = c->route;
    const size_t slot = c->first_slot + index;
    slot_input in = input_of(c, route, slot);
    if (in.gain != 1) {
        float* scaled = route->scaled + 2 * index * (size_t)route->tile;
        mr_scale(scaled, in.x, in.gain, in.count);
        in.x = scaled;
    }
    mr_slot_run(
        c->bank, route, &route->slots[slot], in.x, in.count, addend(c->bank, index));
}

static void add(float* restrict sum, const float* restrict x, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        sum[i] += x[i];
}

static void add_streams(call* c, mr_route* route)
{
    const size_t threads = (size_t)c->bank->options.threads;
    c->route = route;
    for (c->first_slot = 0; c->first_slot < route->slot_count; c->first_slot += threads) {
        const size_t count = (size_t)mr_min(route->slot_count - c->first_slot, threads);
        mr_pool_run(c->bank->pool, run_stream, c, count);
        for (size_t i = 0; i < count; i++)
            add(c->y, addend(c->bank, i), route->outputs);
    }
}

static size_t offered(const mr_route* route)
{
    return (size_t)mr_min(mr_max(route->step_limit - route->position[MR_SIDE_INPUT], 0),
                          route->tile);
}

/* Takes the old filter's last inputs, since the new one needs those behind them first. */
static void fill_backlog(const call* c, mr_channel* channel)
{
    mr_move* move = &channel->move;
    const mr_wide end =
        channel->on ? mr_min(buffer_end(c, channel), move->seam) : move->seam;
    if (!mr_has_two_routes(channel) || end <= move->position)
        return;
    const size_t count = (size_t)(end - move->position);
    float* y = mr_backlog(channel, move->holder, move->position - move->first);
    if (channel->on)
        mr_scale(y, in_buffer(c, channel, move->position), channel->gain, count);
    else
        memset(y, 0, 2 * count * sizeof *y);
    move->position = (int64_t)end;
}

/* A step ends at the seam and at the change, and waits for a backlog that is not full. */
static void limit_moving(call* c, const mr_channel* channel)
{
    const mr_move* move = &channel->move;
    if (!mr_has_two_routes(channel))
        return;
    c->end = (int64_t)mr_min(c->end, channel->change);
    if (move->position < move->seam && !c->bank->flushing) {
        c->end = c->first;
        mr_limit_step(channel->route->pace, move->position);
    }
    if (channel->next->position[MR_SIDE_INPUT] < move->seam)
        mr_limit_step(channel->next->pace, move->seam);
}

static void follow_route(const call* c, mr_channel* channel)
{
    mr_move* move = &channel->move;
    const int64_t reached = channel->next->position[MR_SIDE_INPUT];
    if (move->position >= move->seam)
        move->position = (int64_t)mr_max(move->position, reached);
    if (!mr_has_two_routes(channel) || c->end < channel->change)
        return;
    mr_move_take_over(c->bank, channel);
    mr_channel_resume(c->bank, channel, channel->route->slots[channel->heard].tuning);
}

/* Writes outputs until `limit` at most. Returns false if nothing could be done. */
static bool step(call* c, int64_t limit)
{
    mr_bank* bank = c->bank;
    c->first = c->end;
    c->end = (int64_t)mr_min(limit, (mr_wide)c->first + bank->tile);
    for (mr_route* route = bank->routes; route; route = route->link)
        route->step_limit = route->limit;
    for (size_t i = 0; i < bank->moving_count; i++)
        limit_moving(c, bank->moving[i]);
    for (mr_route* route = bank->routes; route; route = route->link) {
        route->step_limit = route->pace->step_limit;
        const mr_wide inputs = (mr_wide)route->position[MR_SIDE_INPUT] + offered(route);
        c->end =
            (int64_t)mr_min(mr_min(c->end, route->change), mr_route_due(route, inputs));
    }
    const size_t count = (size_t)(c->end - c->first);
    bool moves = count > 0;
    for (mr_route* route = bank->routes; route; route = route->link) {
        route->inputs = mr_route_intake(route, offered(route), c->end);
        route->outputs = count;
        moves |= route->inputs > 0;
    }
    if (!moves)
        return false;

    if (bank->split)
        write_shared(c);
    else if (count > 0)
        memset(c->y, 0, 2 * count * sizeof *c->y);
    for (mr_route* route = bank->routes; route; route = route->link) {
        if (!route->path.shared)
            add_streams(c, route);
        mr_route_advance(route);
    }
    for (size_t i = 0; i < bank->moving_count; i++)
        follow_route(c, bank->moving[i]);
    if (count > 0)
        c->y += 2 * count;
    return true;
}

static void extend(mr_route* route, mr_wide end)
{
    if (route->end == MR_NEVER || end > route->end)
        route->end = (int64_t)end;
}

/* Ends the input with what the call has, and returns the sum's length. */
static int64_t begin_flush(const call* c)
{
    mr_bank* bank = c->bank;
    mr_channel* const end = bank->channels + bank->channel_count;
    for (const mr_channel* channel = bank->channels; channel < end && !bank->flushing;
         channel++) {
        if (!channel->on)
            continue;
        extend(channel->next, buffer_end(c, channel));
        if (mr_has_two_routes(channel))
            extend(channel->route, mr_min(buffer_end(c, channel), channel->move.seam));
    }
    /* Where all of a route's channels are off, their input ends here. */
    for (const mr_channel* channel = bank->channels; channel < end; channel++)
        if (channel->next->end == MR_NEVER)
            channel->next->end = buffer_start(channel);
    if (!bank->flushing) {
        bank->length = 0;
        for (const mr_route* route = bank->routes; route; route = route->link)
            if (route->end != MR_NEVER)
                bank->length =
                    (int64_t)mr_max(bank->length, mr_route_total(route, route->end));
    }
    bank->flushing = true;
    return bank->length;
}

/* Sets how far each route's input goes, and returns the sum's length if it is known. */
static int64_t begin_call(const call* c, bool flush)
{
    mr_bank* bank = c->bank;
    for (mr_route* route = bank->routes; route; route = route->link) {
        route->call_start = route->position[MR_SIDE_INPUT];
        route->limit = MR_NEVER;
    }
    for (size_t i = 0; i < bank->moving_count; i++) {
        bank->moving[i]->move.call_start = bank->moving[i]->move.position;
        fill_backlog(c, bank->moving[i]);
    }
    if (flush)
        return begin_flush(c);
    for (size_t k = 0; k < bank->channel_count; k++) {
        const mr_channel* channel = &bank->channels[k];
        mr_route* pace = channel->next->pace;
        if (channel->on)
            pace->limit = (int64_t)mr_min(pace->limit, buffer_end(c, channel));
    }
    return MR_NEVER;
}

static mr_status combine(
    call* c, bool flush, size_t room, size_t* consumed, size_t* produced, mr_error* error)
{
    mr_bank* bank = c->bank;
    const mr_status status = mr_bank_check(bank, true, flush, error);
    if (status != MR_OK)
        return status;
    if (!c->ins || !c->in_counts || !consumed || !produced || (!c->y && room > 0))
        return MR_BAD_ARGUMENT(error,
                               "ins, in_counts, out, consumed or produced is NULL; "
                               "none may be");
    for (size_t k = 0; k < bank->channel_count; k++)
        if (!c->ins[k] && bank->channels[k].on && c->in_counts[k] > 0)
            return MR_BAD_ARGUMENT(error, "ins[%zu] is NULL, but the channel is on", k);

    const int64_t start = c->end = bank->routes->position[MR_SIDE_OUTPUT];
    const int64_t limit =
        (int64_t)mr_min((mr_wide)start + room, mr_max(begin_call(c, flush), start));
    const mr_float_mode mode = mr_float_mode_enter();
    while (step(c, limit)) {
    }
    mr_float_mode_leave(mode);
    *produced = (size_t)(c->end - start);
    for (size_t k = 0; k < bank->channel_count; k++) {
        const mr_channel* channel = &bank->channels[k];
        consumed[k] =
            (size_t)mr_min(mr_channel_position(bank, channel) - buffer_start(channel),
                           channel->on ? c->in_counts[k] : SIZE_MAX);
    }
    mr_moves_settle(bank);
    return MR_OK;
}

mr_status mr_combiner_process(mr_bank* bank,
                              const float* const* ins,
                              const size_t* in_counts,
                              float* out,
                              size_t room,
                              size_t* consumed,
                              size_t* produced,
                              mr_error* error)
{
    call c = { .bank = bank, .ins = ins, .in_counts = in_counts };
    c.y = out;
    return combine(&c, false, room, consumed, produced, error);
}

mr_status mr_combiner_flush(mr_bank* bank,
                            const float* const* ins,
                            const size_t* in_counts,
                            float* out,
                            size_t room,
                            size_t* consumed,
                            size_t* produced,
                            mr_error* error)
{
    call c = { .bank = bank, .ins = ins, .in_counts = in_counts };
    c.y = out;
    return combine(&c, true, room, consumed, produced, error);
}

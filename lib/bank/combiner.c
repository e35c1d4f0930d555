/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From channels to their sum, a tile at a time. Slots are added in the order of their
 * numbers, whichever threads compute them. */

#include "bank/bank.h"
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

static size_t taken(const mr_route* route)
{
    return (size_t)(route->position[MR_SIDE_INPUT] - route->call_start);
}

/* A slot's input for the step: `count` samples, and then zeros. */
static const float* input_of(const call* c, const mr_slot* slot, size_t* count)
{
    const mr_route* route = slot->channel->route;
    const size_t k = mr_channel_index(c->bank, slot);
    const mr_wide left = slot->channel->on ? (mr_wide)c->in_counts[k] - taken(route) : 0;
    *count = (size_t)mr_min(mr_max(left, 0), route->inputs);
    return *count > 0 ? c->ins[k] + 2 * taken(route) : NULL;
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
        size_t count = 0;
        const float* x = input_of(c, &route->slots[group * MR_GROUP + column], &count);
        for (size_t part = 0; part < 2 * count; part++)
            rows[part * MR_GROUP + column] = x[part];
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
    for (const mr_route* route = bank->routes; route < bank->routes + bank->route_count;
         route++)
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
    for (c->route = bank->routes; c->route < bank->routes + bank->route_count;
         c->route++) {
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
    const mr_slot* slot = &c->route->slots[c->first_slot + index];
    size_t count = 0;
    const float* x = input_of(c, slot, &count);
    mr_slot_run(c->bank, slot, x, count, addend(c->bank, index));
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
    return (size_t)mr_min(route->limit - route->position[MR_SIDE_INPUT], route->tile);
}

/* Writes outputs until `limit` at most. Returns false if nothing could be done. */
static bool step(call* c, int64_t limit)
{
    mr_bank* bank = c->bank;
    mr_route* const end = bank->routes + bank->route_count;
    c->first = c->end;
    c->end = (int64_t)mr_min(limit, (mr_wide)c->first + bank->tile);
    for (const mr_route* route = bank->routes; route < end; route++) {
        const mr_wide inputs = (mr_wide)route->position[MR_SIDE_INPUT] + offered(route);
        c->end =
            (int64_t)mr_min(mr_min(c->end, route->change), mr_route_due(route, inputs));
    }
    const size_t count = (size_t)(c->end - c->first);
    bool moves = count > 0;
    for (mr_route* route = bank->routes; route < end; route++) {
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
    for (mr_route* route = bank->routes; route < end; route++) {
        if (!route->path.shared)
            add_streams(c, route);
        mr_route_advance(route);
    }
    if (count > 0)
        c->y += 2 * count;
    return true;
}

/* Sets how far each route's input goes, and returns the sum's length if it is known. */
static int64_t begin_call(const call* c, bool flush)
{
    mr_bank* bank = c->bank;
    for (size_t i = 0; i < bank->route_count; i++) {
        bank->routes[i].call_start = bank->routes[i].position[MR_SIDE_INPUT];
        bank->routes[i].limit = MR_NEVER;
    }
    for (size_t k = 0; k < bank->channel_count && !bank->flushing; k++) {
        mr_route* route = bank->channels[k].route;
        const int64_t end =
            (int64_t)mr_min((mr_wide)route->call_start + c->in_counts[k], MR_NEVER - 1);
        if (!bank->channels[k].on)
            continue;
        if (!flush)
            route->limit = (int64_t)mr_min(route->limit, end);
        else if (route->end == MR_NEVER || end > route->end)
            route->end = end;
    }
    bank->flushing = flush;
    int64_t length = flush ? 0 : MR_NEVER;
    for (size_t i = 0; i < bank->route_count && flush; i++) {
        mr_route* route = &bank->routes[i];
        if (route->end == MR_NEVER)
            route->end = route->call_start;
        length = (int64_t)mr_max(length, mr_route_total(route, route->end));
    }
    return length;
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
        consumed[k] = (size_t)mr_min(taken(channel->route),
                                     channel->on ? c->in_counts[k] : SIZE_MAX);
    }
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

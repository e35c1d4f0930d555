/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From channels to their sum, a tile at a time. Voices are added in the order of their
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
    mr_family* family;
    size_t first_voice;
} call;

static size_t taken(const mr_family* family)
{
    return (size_t)(family->position[MR_SIDE_INPUT] - family->call_start);
}

/* A voice's input for the step: `count` samples, and then zeros. */
static const float* input_of(const call* c, const mr_voice* voice, size_t* count)
{
    const mr_family* family = voice->channel->family;
    const size_t k = mr_channel_index(c->bank, voice);
    const mr_wide left =
        voice->channel->on ? (mr_wide)c->in_counts[k] - taken(family) : 0;
    *count = (size_t)mr_min(mr_max(left, 0), family->inputs);
    return *count > 0 ? c->ins[k] + 2 * taken(family) : NULL;
}

static void filter_group(void* context, size_t group, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_family* family = c->family;
    const mr_split* split = c->bank->split;
    float* rows = mr_rows_input(&family->cascade, group);
    memset(rows, 0, family->inputs * MR_ROW_FLOATS * sizeof *rows);
    for (size_t lane = 0; lane < mr_group_size(family, group); lane++) {
        size_t count = 0;
        const float* x = input_of(c, &family->voices[group * MR_GROUP + lane], &count);
        for (size_t part = 0; part < 2 * count; part++)
            rows[part * MR_GROUP + lane] = x[part];
    }
    if (family->shifter)
        mr_shifter_turn(family->shifter, split->kernels, rows, family->inputs);
    mr_rows_run(&family->cascade, group, group);
    rows = mr_rows_output(&family->cascade, group);
    mr_tuner_turn(&family->tuners[group], split->kernels, split->frame, rows, c->frames);
}

static void synthesise_batch(void* context, size_t batch, size_t worker)
{
    const mr_bank* bank = ((const call*)context)->bank;
    const mr_split* split = bank->split;
    const size_t offset = batch * split->batch;
    float* points = mr_split_clear(split, worker);
    for (const mr_family* family = bank->families;
         family < bank->families + bank->family_count;
         family++)
        for (size_t g = 0; g < mr_group_count(family); g++)
            split->kernels->put(mr_rows_output(&family->cascade, g) +
                                    offset * MR_ROW_FLOATS,
                                family->tuners[g].places,
                                mr_group_size(family, g),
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
    for (c->family = bank->families; c->family < bank->families + bank->family_count;
         c->family++) {
        if (!c->family->route.shared)
            continue;
        mr_rows_begin(&c->family->cascade, c->family->inputs, c->frames);
        if (c->family->shifter)
            mr_shifter_begin(c->family->shifter,
                             split->kernels,
                             c->family->position[MR_SIDE_INPUT],
                             c->family->inputs);
        mr_crew_run(bank->crew, filter_group, c, mr_group_count(c->family));
        mr_rows_finish(&c->family->cascade);
    }
    mr_crew_run(
        bank->crew, synthesise_batch, c, (size_t)mr_ceil_div(c->frames, split->batch));
    split->frame += c->frames;
    if (c->end > c->first)
        mr_crew_run(
            bank->crew, write_batch, c, mr_split_output_batches(split, c->first, c->end));
}

static float* addend(const mr_bank* bank, size_t index)
{
    return bank->wide + 2 * index * bank->tile;
}

static void run_stream(void* context, size_t index, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_voice* voice = &c->family->voices[c->first_voice + index];
    size_t count = 0;
    const float* x = input_of(c, voice, &count);
    mr_voice_run(c->bank, voice, x, count, addend(c->bank, index));
}

static void add(float* restrict sum, const float* restrict x, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        sum[i] += x[i];
}

static void add_streams(call* c, mr_family* family)
{
    const size_t threads = (size_t)c->bank->options.threads;
    c->family = family;
    for (c->first_voice = 0; c->first_voice < family->voice_count;
         c->first_voice += threads) {
        const size_t count =
            (size_t)mr_min(family->voice_count - c->first_voice, threads);
        mr_crew_run(c->bank->crew, run_stream, c, count);
        for (size_t i = 0; i < count; i++)
            add(c->y, addend(c->bank, i), family->outputs);
    }
}

static size_t offered(const mr_family* family)
{
    return (size_t)mr_min(family->limit - family->position[MR_SIDE_INPUT], family->tile);
}

/* Writes outputs until `limit` at most. Returns false if nothing could be done. */
static bool step(call* c, int64_t limit)
{
    mr_bank* bank = c->bank;
    mr_family* const end = bank->families + bank->family_count;
    c->first = c->end;
    c->end = (int64_t)mr_min(limit, (mr_wide)c->first + bank->tile);
    for (const mr_family* family = bank->families; family < end; family++) {
        const mr_wide inputs = (mr_wide)family->position[MR_SIDE_INPUT] + offered(family);
        c->end = (int64_t)mr_min(mr_min(c->end, family->change),
                                 mr_family_due(family, inputs));
    }
    const size_t count = (size_t)(c->end - c->first);
    bool moves = count > 0;
    for (mr_family* family = bank->families; family < end; family++) {
        family->inputs = mr_family_intake(family, offered(family), c->end);
        family->outputs = count;
        moves |= family->inputs > 0;
    }
    if (!moves)
        return false;

    if (bank->split)
        write_shared(c);
    else if (count > 0)
        memset(c->y, 0, 2 * count * sizeof *c->y);
    for (mr_family* family = bank->families; family < end; family++) {
        if (!family->route.shared)
            add_streams(c, family);
        mr_family_advance(family);
    }
    if (count > 0)
        c->y += 2 * count;
    return true;
}

/* Sets how far each family's input goes, and returns the sum's length if it is known. */
static int64_t begin_call(const call* c, bool flush)
{
    mr_bank* bank = c->bank;
    for (size_t i = 0; i < bank->family_count; i++) {
        bank->families[i].call_start = bank->families[i].position[MR_SIDE_INPUT];
        bank->families[i].limit = MR_NEVER;
    }
    for (size_t k = 0; k < bank->channel_count && !bank->flushing; k++) {
        mr_family* family = bank->channels[k].family;
        const int64_t end =
            (int64_t)mr_min((mr_wide)family->call_start + c->in_counts[k], MR_NEVER - 1);
        if (!bank->channels[k].on)
            continue;
        if (!flush)
            family->limit = (int64_t)mr_min(family->limit, end);
        else if (family->end == MR_NEVER || end > family->end)
            family->end = end;
    }
    bank->flushing = flush;
    int64_t length = flush ? 0 : MR_NEVER;
    for (size_t i = 0; i < bank->family_count && flush; i++) {
        mr_family* family = &bank->families[i];
        if (family->end == MR_NEVER)
            family->end = family->call_start;
        length = (int64_t)mr_max(length, mr_family_total(family, family->end));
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

    const int64_t start = c->end = bank->families->position[MR_SIDE_OUTPUT];
    const int64_t limit =
        (int64_t)mr_min((mr_wide)start + room, mr_max(begin_call(c, flush), start));
    const mr_float_mode mode = mr_float_mode_enter();
    while (step(c, limit)) {
    }
    mr_float_mode_leave(mode);
    *produced = (size_t)(c->end - start);
    for (size_t k = 0; k < bank->channel_count; k++) {
        const mr_channel* channel = &bank->channels[k];
        consumed[k] = (size_t)mr_min(taken(channel->family),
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

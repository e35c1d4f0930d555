/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From the wide stream to its channels, a tile at a time. A flush is more steps, whose
 * input is zeros. */

#include "bank/bank.h"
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
    mr_family* family;
} call;

/* Where a voice's output goes, or NULL if it is not yet heard. */
static float* claim_output(const call* c, const mr_family* family, size_t voice)
{
    const mr_voice* v = &family->voices[voice];
    if (v->channel->heard != voice || family->outputs == 0)
        return NULL;
    const size_t k = mr_channel_index(c->bank, v);
    float* y = c->outs[k] + 2 * c->produced[k];
    c->produced[k] += family->outputs;
    return y;
}

static void analyse_batch(void* context, size_t batch, size_t worker)
{
    const mr_bank* bank = ((const call*)context)->bank;
    const mr_split* split = bank->split;
    const size_t first = mr_split_batch_start(split, batch);
    const size_t count = mr_split_batch_start(split, batch + 1) - first;
    const float* points = mr_split_analyse(split, batch, worker);
    for (const mr_family* family = bank->families;
         family < bank->families + bank->family_count;
         family++)
        for (size_t g = 0; family->runs && g < mr_group_count(family); g++)
            split->kernels->pick(points,
                                 family->tuners[g].places,
                                 mr_rows_input(&family->cascade, g) +
                                     first * MR_ROW_FLOATS,
                                 count);
}

static void filter_group(void* context, size_t group, size_t worker)
{
    const call* c = context;
    const mr_family* family = c->family;
    const mr_split* split = c->bank->split;
    float* rows = mr_rows_input(&family->cascade, group);
    mr_tuner_turn(&family->tuners[group], split->kernels, split->frame, rows, c->frames);
    float* outs[MR_GROUP] = { NULL };
    const size_t used = mr_group_size(family, group);
    for (size_t lane = 0; lane < used; lane++) {
        outs[lane] = claim_output(c, family, group * MR_GROUP + lane);
        /* The processor can't follow so many buffers at once by itself. */
        for (size_t at = 0; outs[lane] && at < 2 * family->outputs; at += MR_MAX_LANES)
            __builtin_prefetch(outs[lane] + at, 1, 2);
    }
    mr_rows_run(&family->cascade, group, worker);
    rows = mr_rows_output(&family->cascade, worker);
    if (family->shifter)
        mr_shifter_turn(family->shifter, split->kernels, rows, family->outputs);
    split->kernels->unpack(rows, family->outputs, outs);
}

static void run_stream(void* context, size_t voice, size_t worker)
{
    (void)worker;
    const call* c = context;
    const mr_family* family = c->family;
    float* y = claim_output(c, family, voice);
    mr_voice_run(c->bank, &family->voices[voice], c->x, family->inputs, y);
}

/* Tells the split which bands the voices take, if that may have changed. */
static void select_bands(mr_bank* bank)
{
    mr_family* const end = bank->families + bank->family_count;
    bool changed = false;
    for (const mr_family* family = bank->families; family < end; family++)
        changed |= family->voices_changed;
    if (!changed)
        return;
    mr_split_select_none(bank->split);
    for (mr_family* family = bank->families; family < end; family++) {
        family->voices_changed = false;
        for (size_t v = 0; family->route.shared && v < family->voice_count; v++)
            mr_split_select(bank->split,
                            family->tuners[v / MR_GROUP].places[v % MR_GROUP]);
    }
}

static void split_input(call* c, int64_t index, size_t count)
{
    mr_bank* bank = c->bank;
    select_bands(bank);
    c->frames = mr_split_feed(bank->split, index, c->x, count);
    size_t groups = 0;
    for (size_t i = 0; i < bank->family_count; i++)
        groups += bank->families[i].runs ? mr_group_count(&bank->families[i]) : 0;
    mr_crew_run(bank->crew, analyse_batch, c, groups > 0 ? bank->split->step.batches : 0);
}

static void run_family(call* c, mr_family* family)
{
    c->family = family;
    if (!family->route.shared) {
        mr_crew_run(c->bank->crew, run_stream, c, family->voice_count);
    } else if (c->bank->split && (c->frames > 0 || family->outputs > 0)) {
        mr_rows_begin(&family->cascade, c->frames, family->outputs);
        if (family->shifter)
            mr_shifter_begin(family->shifter,
                             c->bank->split->kernels,
                             family->position[MR_SIDE_OUTPUT],
                             family->outputs);
        mr_crew_run(c->bank->crew, filter_group, c, mr_group_count(family));
        mr_rows_finish(&family->cascade);
    }
    mr_family_advance(family);
}

/* The output that a family must stop at in the next step. */
static int64_t step_limit(const mr_family* family)
{
    return (int64_t)mr_min(family->limit, family->change);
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
    mr_family* const end = bank->families + bank->family_count;
    const mr_family* running = NULL;
    for (mr_family* family = bank->families; family < end; family++) {
        family->runs = family->position[MR_SIDE_OUTPUT] < family->total;
        if (family->runs) {
            *count = mr_family_intake(family, *count, step_limit(family));
            running = family;
        }
    }
    if (!running)
        return false;
    const int64_t index = running->position[MR_SIDE_INPUT];
    bool moves = *count > 0;
    for (mr_family* family = bank->families; family < end; family++) {
        const mr_wide until =
            mr_min(mr_family_due(family, (mr_wide)index + *count), step_limit(family));
        family->inputs = *count;
        family->outputs = (size_t)(until - family->position[MR_SIDE_OUTPUT]);
        moves |= family->runs && family->outputs > 0;
    }
    if (!moves)
        return false;

    c->x = in && *count > 0 ? as_floats(bank, in, *count) : bank->zeros;
    if (bank->split)
        split_input(c, index, *count);
    for (mr_family* family = bank->families; family < end; family++)
        if (family->runs)
            run_family(c, family);
    if (bank->split)
        mr_split_finish(bank->split);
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
    for (size_t i = 0; i < bank->family_count; i++) {
        mr_family* family = &bank->families[i];
        if (flush && !bank->flushing) {
            family->end = family->position[MR_SIDE_INPUT];
            family->total = mr_family_total(family, family->end);
        }
        const mr_wide filled = (mr_wide)family->position[MR_SIDE_OUTPUT] + c->room;
        family->limit = (int64_t)mr_min(filled, family->total);
    }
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

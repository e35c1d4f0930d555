/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Fast convolution that holds nothing back.
 *
 * The filter's head runs directly: at least what an output takes from the inputs of its
 * own shortest block. Transforms of earlier blocks supply the tail. Blocks come in
 * levels, each a whole number of the next one's. The first level gives a block what all
 * earlier ones add to it; each further level does the same for its own blocks, but only
 * among those that lie in one block of the level before. So old input takes long
 * transforms, and few.
 *
 * Blocks sit at multiples of their length, and their shares are added longest first,
 * which keeps the rounding the same on any run. A non-finite sample is zero to the
 * transforms, and spoils just the outputs whose taps reach it, as in a direct filter. */

#include "stream/engines/convolver.h"
#include "stream/engines/silence.h"

#include <math.h>
#include <string.h>

typedef struct level {
    mr_convolver convolver;
    int shift; /* a block is 2^shift periods */
} level;

typedef struct partitioned_tables {
    mr_stage head;
    level levels[MR_MAX_LEVELS];
    size_t level_count;
    mr_wide origin; /* the input that begins period 0 */
} partitioned_tables;

/* A further level's place in the longest block at hand, counted in its own blocks. */
typedef struct progress {
    size_t taken;
    size_t given;
} progress;

typedef struct partitioned_work {
    mr_stage head;
    /* A longest block of each sequence. */
    mr_sequences dealt;
    mr_sequences tails;
    float* spectra[MR_MAX_LEVELS];
    float* scratch;

    bool holds_block;
    mr_wide block;
    size_t dealt_periods;
    progress levels[MR_MAX_LEVELS];
    mr_wide searched; /* the inputs before this one, for non-finite samples */
    mr_wide culprit;  /* the latest of those */
    mr_silence silence;
} partitioned_work;

/* Outputs that are collected at a time, where there are several sequences of them. */
enum { COLLECTED = 256 };

/* The head runs over whole blocks of at least this many outputs, so that the tail finds
 * them in the cache. */
enum { HEAD_OUTPUTS = 512 };

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    partitioned_tables* tables = stage->tables = mr_arena_take(arena, 1, sizeof *tables);
    const mr_stage_info head = mr_partition_head(&stage->filter, layout->block);
    mr_layout direct = *layout;
    direct.engine = MR_ENGINE_BANDED;
    if (!tables || !mr_stage_create(&tables->head, &head, &direct, stage->advance, arena))
        return false;
    mr_level shapes[MR_MAX_LEVELS];
    tables->level_count = mr_partition_levels(&stage->filter, layout, shapes);
    tables->origin = mr_stage_newest(stage, 0) + 1;
    mr_transform transform = mr_transform_create(stage, layout->fft_size, arena);
    transform.padded = true;
    for (size_t i = 0; i < tables->level_count; i++) {
        const int64_t block = (int64_t)shapes[i].block;
        const mr_parts parts = { .count = shapes[i].parts,
                                 .hop = block,
                                 .lag = (int64_t)shapes[i].parts * block,
                                 .lowest = 1 - block,
                                 .highest = block - 1,
                                 .origin = tables->origin,
                                 .first_tap =
                                     layout->triangular ? 0 : (int64_t)head.tap_count };
        level* own = &tables->levels[i];
        own->shift = __builtin_ctzll(shapes[i].block);
        transform.size = shapes[i].block * stage->out_floats;
        if (!mr_convolver_create(&own->convolver, stage, transform, &parts, arena))
            return false;
    }
    const mr_period period = mr_stage_period(&stage->filter);
    const mr_wide periods = (mr_wide)(shapes->parts + 1) * shapes->block - 1;
    stage->lookback = (int64_t)(mr_stage_oldest(stage, period.outputs - 1) -
                                tables->origin + periods * period.inputs);
    const int64_t unread =
        mr_stage_span(&tables->head) + (int64_t)layout->block * period.inputs;
    stage->remembered = (int64_t)mr_max(mr_stage_span(stage) - unread, 0);
    stage->margin = tables->head.margin;
    stage->lead = tables->head.lead;
    stage->slack = tables->head.slack;
    stage->unit = tables->head.unit;
    stage->batch = tables->head.batch;
    return true;
}

static bool start(mr_stage* stage, mr_arena* arena)
{
    const partitioned_tables* tables = stage->tables;
    const mr_period period = mr_stage_period(&stage->filter);
    const size_t floats = tables->levels->convolver.transform.size;
    partitioned_work* work = stage->work = mr_arena_take(arena, 1, sizeof *work);
    if (!work)
        return false;
    for (size_t i = 0; i < tables->level_count; i++) {
        work->spectra[i] =
            mr_arena_take(arena, tables->levels[i].convolver.floats, sizeof(float));
        if (!work->spectra[i])
            return false;
    }
    work->head = tables->head;
    /* No input is sure to be kept once the head has passed it. */
    const mr_stage_info* head = &tables->head.filter;
    work->silence = mr_silence_create(stage, (int64_t)head->tap_count - head->decimation);
    work->dealt = mr_sequences_create(stage, period.inputs, floats, arena);
    work->tails = mr_sequences_create(stage, period.outputs, floats, arena);
    work->scratch = mr_arena_take(arena, 2 * floats, sizeof(float));
    return work->dealt.first && work->tails.first && work->scratch &&
           mr_stage_start(&work->head, arena);
}

static mr_wide first_undealt(const mr_stage* stage)
{
    const partitioned_tables* tables = stage->tables;
    const partitioned_work* work = stage->work;
    const mr_wide period =
        work->block * ((mr_wide)1 << tables->levels->shift) + work->dealt_periods;
    return tables->origin + period * work->dealt.rows;
}

/* Deals the periods of the longest block at hand that have not been, until `end`. */
static void deal_until(const mr_stage* stage, mr_window x, size_t end)
{
    partitioned_work* work = stage->work;
    if (end <= work->dealt_periods)
        return;
    const size_t length = end - work->dealt_periods;
    mr_sequences to = work->dealt;
    const mr_wide input = first_undealt(stage);
    to.first += work->dealt_periods * to.floats;
    stage->kernels->deal(&to, mr_window_at(stage, x, input), stage->in_floats, length);
    work->dealt_periods = end;
    for (size_t row = 0; work->culprit >= input && row < to.rows; row++) {
        float* samples = to.first + row * to.pitch;
        for (size_t i = 0; i < length * to.floats; i++)
            samples[i] = isfinite(samples[i]) ? samples[i] : 0;
    }
}

/* Moves on to a longest block, and gives it the first level's share. */
static void open_block(const mr_stage* stage, mr_window x, mr_wide block)
{
    const level* first = ((const partitioned_tables*)stage->tables)->levels;
    const mr_convolver* convolver = &first->convolver;
    partitioned_work* work = stage->work;
    const size_t parts = convolver->parts;
    if (!work->holds_block || work->block < block - parts) {
        work->block = block - parts;
        work->dealt_periods = 0;
    }
    for (; work->block < block; work->block++, work->dealt_periods = 0) {
        deal_until(stage, x, (size_t)1 << first->shift);
        mr_convolver_take(convolver,
                          work->dealt.first,
                          work->dealt.pitch,
                          work->spectra[0],
                          (size_t)mr_mod(work->block, parts),
                          work->scratch);
    }
    const size_t slot = (size_t)mr_mod(block, parts);
    for (size_t out = 0; out < work->tails.rows; out++) {
        float* tail = work->tails.first + out * work->tails.pitch;
        memset(tail, 0, convolver->transform.size * sizeof *tail);
        mr_convolver_give(
            convolver, out, work->spectra[0], parts, slot, tail, work->scratch);
    }
    memset(work->levels, 0, sizeof work->levels);
    work->holds_block = true;
}

/* Gives a further level's share to the periods from `first` to `last`. */
static void run_level(const mr_stage* stage, size_t i, size_t first, size_t last)
{
    const level* own = &((const partitioned_tables*)stage->tables)->levels[i];
    const mr_convolver* convolver = &own->convolver;
    partitioned_work* work = stage->work;
    const size_t floats = convolver->transform.size;
    const size_t mask = convolver->parts; /* one less than a power of two */
    progress at = work->levels[i];
    if (at.given < first >> own->shift)
        at.given = first >> own->shift;
    while (at.given <= last >> own->shift) {
        /* All of a group's spectra come first, so that no transform waits for another. */
        const size_t group = at.given & ~mask;
        const size_t end = (size_t)mr_min(last >> own->shift, group + mask);
        for (at.taken = at.taken > group ? at.taken : group; at.taken < end; at.taken++)
            mr_convolver_take(convolver,
                              work->dealt.first + at.taken * floats,
                              work->dealt.pitch,
                              work->spectra[i],
                              at.taken - group,
                              work->scratch);
        for (at.given += at.given == group; at.given <= end; at.given++)
            for (size_t out = 0; out < work->tails.rows; out++)
                mr_convolver_give(convolver,
                                  out,
                                  work->spectra[i],
                                  at.given - group,
                                  0,
                                  work->tails.first + out * work->tails.pitch +
                                      at.given * floats,
                                  work->scratch);
    }
    work->levels[i] = at;
}

/* Adds the tail to `count` outputs, from `place` in a longest block. */
static void add_tail(const mr_stage* stage,
                     mr_window x,
                     mr_wide block,
                     size_t place,
                     size_t count,
                     float* y)
{
    const partitioned_tables* tables = stage->tables;
    const partitioned_work* work = stage->work;
    const size_t floats = stage->out_floats;
    const size_t first = place / work->tails.rows;
    const size_t last = (place + count - 1) / work->tails.rows;
    const int shortest = tables->levels[tables->level_count - 1].shift;
    if (!work->holds_block || work->block != block)
        open_block(stage, x, block);
    deal_until(stage, x, last >> shortest << shortest);
    for (size_t i = 1; i < tables->level_count; i++)
        run_level(stage, i, first, last);
    if (work->tails.rows == 1) {
        stage->kernels->add(work->tails.first + place * floats, y, count * floats);
        return;
    }
    for (size_t done = 0; done < count; done += COLLECTED) {
        float collected[2 * COLLECTED];
        const size_t some = (size_t)mr_min(count - done, COLLECTED);
        mr_collect(stage, work->tails, place + done, some, collected);
        stage->kernels->add(collected, y + done * floats, some * floats);
    }
}

/* Finds the non-finite inputs that are new to these outputs, and makes NaN of each output
 * that reaches one. Adding the tail will leave it so. */
static void
spoil_outputs(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    partitioned_work* work = stage->work;
    const int floats = stage->in_floats;
    const mr_wide end = mr_stage_newest(stage, first + count - 1) + 1;
    work->searched = mr_max(work->searched, mr_stage_needs_from(stage, first));
    if (work->culprit < mr_stage_oldest(stage, first) &&
        stage->kernels->finite(mr_window_at(stage, x, work->searched),
                               (size_t)(end - work->searched) * floats)) {
        work->searched = end;
        return;
    }
    for (mr_wide m = first; m < first + count; m++, y += stage->out_floats) {
        const mr_wide newest = mr_stage_newest(stage, m);
        for (; work->searched <= newest; work->searched++)
            if (!mr_is_finite(mr_window_at(stage, x, work->searched), floats))
                work->culprit = work->searched;
        if (work->culprit >= mr_stage_oldest(stage, m))
            y[0] = y[stage->out_floats - 1] = NAN;
    }
}

static void
convolve(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const partitioned_tables* tables = stage->tables;
    const partitioned_work* work = stage->work;
    const size_t outputs = work->tails.rows << tables->levels->shift;
    mr_wide block = mr_floor_div(first, outputs);
    const size_t least = (size_t)mr_max(HEAD_OUTPUTS, stage->unit * stage->batch);
    size_t begun = 0; /* outputs that have their head */
    for (size_t place = (size_t)(first - block * outputs); count > 0; place = 0) {
        const size_t done = (size_t)mr_min(count, outputs - place);
        if (begun == 0) {
            begun = (size_t)mr_min(count, done + (least - 1) / outputs * outputs);
            mr_stage_run(&work->head, x, first, begun, y);
            spoil_outputs(stage, x, first, begun, y);
        }
        add_tail(stage, x, block++, place, done, y);
        first += done;
        begun -= done;
        count -= done;
        y += done * stage->out_floats;
    }
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    convolve(stage, x, first, count, y);
    mr_silence_restore(&((partitioned_work*)stage->work)->silence, x, first, count, y);
    return true;
}

static mr_wide first_unread(const mr_stage* stage, mr_wide output)
{
    const partitioned_tables* tables = stage->tables;
    const partitioned_work* work = stage->work;
    const mr_wide needed = mr_stage_needs_from(stage, output);
    if (!work->holds_block)
        return needed;
    const mr_wide undealt = first_undealt(stage);
    return mr_max(needed, mr_min(undealt, mr_stage_oldest(&tables->head, output)));
}

static void forget(const mr_stage* stage)
{
    partitioned_work* work = stage->work;
    work->holds_block = false;
    work->searched = work->culprit = mr_long_ago;
    mr_silence_forget(&work->silence);
}

const mr_engine mr_partitioned_engine = { .create = create,
                                          .start = start,
                                          .run = run,
                                          .first_unread = first_unread,
                                          .forget = forget };

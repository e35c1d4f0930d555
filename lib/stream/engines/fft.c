/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Fast convolution by overlap-save, which waits for a whole block of input.
 *
 * Blocks sit at multiples of their length, which keeps the rounding the same on any run.
 * A filter that is too long for one transform is a sum of parts, each a block later. */

#include "stream/engines/convolver.h"
#include "stream/engines/silence.h"

typedef struct fft_tables {
    mr_convolver convolver;
    size_t length; /* periods that a transform takes in */
    size_t hop;    /* and those that it yields */
    bool fused;    /* one kernel takes a whole block, and leaves its results in one row */
} fft_tables;

typedef struct fft_work {
    mr_sequences dealt;
    mr_sequences results;
    float* spectra;
    float* scratch;
    bool holds_block; /* its spectra, and its results if any are still to be given */
    mr_wide block;
    mr_silence silence;
} fft_work;

/* Starts every block on a multiple of a vector's samples, for the reason given at
 * mr_layout_aligns, unless that loses much of the hop. Returns the hop. */
static size_t align_blocks(mr_stage* stage, size_t hop)
{
    const int64_t samples = mr_isa_registers(mr_isa_active()).lanes / stage->in_floats;
    const int64_t inputs = mr_stage_period(&stage->filter).inputs;
    const int64_t lead = (int64_t)mr_mod(mr_stage_oldest(stage, 0), samples);
    const size_t most = hop - (size_t)mr_ceil_div(lead, inputs);
    const size_t aligned = most - most % (size_t)(samples / mr_gcd(samples, inputs));
    if (aligned < hop - hop / 16)
        return hop;
    stage->lead = stage->lookback = lead;
    return aligned;
}

/* Has each transform's inputs end with the last period that it yields. */
static size_t end_blocks_early(mr_stage* stage, const mr_layout* layout)
{
    const int64_t inputs = mr_stage_period(&stage->filter).inputs;
    const int64_t earlier = (int64_t)(layout->fft_size - layout->hop) * inputs;
    stage->lead = stage->lookback = (int64_t)mr_stage_oldest(stage, 0) + earlier;
    return layout->hop;
}

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    fft_tables* tables = stage->tables = mr_arena_take(arena, 1, sizeof *tables);
    if (!tables)
        return false;
    const mr_period period = mr_stage_period(&stage->filter);
    mr_fft_shape shape = mr_shape_fft(&stage->filter, layout->fft_size);
    tables->fused = mr_fft_is_fused(&stage->filter, layout);
    if (layout->hop > 0)
        shape.hop = end_blocks_early(stage, layout);
    else if (tables->fused)
        shape.hop = align_blocks(stage, shape.hop);
    const size_t lags = shape.parts > 1 ? shape.hop : layout->fft_size - shape.hop + 1;
    tables->length = layout->fft_size;
    tables->hop = shape.hop;
    stage->unit = (int64_t)shape.hop * period.outputs;
    stage->unit_window =
        (int64_t)(layout->fft_size + (shape.parts - 1) * shape.hop) * period.inputs;
    const mr_parts parts = { .count = shape.parts,
                             .hop = (int64_t)shape.hop,
                             .lowest = 1 - (int64_t)lags,
                             .origin = mr_stage_needs_from(stage, 0) };
    const mr_transform transform = mr_transform_create(stage, layout->fft_size, arena);
    return mr_convolver_create(&tables->convolver, stage, transform, &parts, arena);
}

static bool start(mr_stage* stage, mr_arena* arena)
{
    const fft_tables* tables = stage->tables;
    const mr_convolver* convolver = &tables->convolver;
    const mr_period period = mr_stage_period(&stage->filter);
    const size_t floats = 2 * convolver->transform.size;
    fft_work* work = stage->work = mr_arena_take(arena, 1, sizeof *work);
    if (!work)
        return false;
    work->silence = mr_silence_create(stage, INT64_MAX);
    if (tables->fused) {
        work->results = mr_sequences_create(stage, 1, period.outputs * floats, arena);
        work->scratch =
            mr_arena_take(arena, period.inputs + period.outputs, floats * sizeof(float));
        return work->results.first && work->scratch;
    }
    work->dealt = mr_sequences_create(stage, period.inputs, floats, arena);
    work->results = mr_sequences_create(stage, period.outputs, floats, arena);
    work->spectra = mr_arena_take(arena, convolver->floats, sizeof(float));
    work->scratch = mr_arena_take(arena, floats, sizeof(float));
    return work->dealt.first && work->results.first && work->spectra && work->scratch;
}

/* Takes in the parts of a block from `part` on, into a ring whose oldest is `slot`. */
static void take_parts(const mr_stage* stage, size_t part, size_t slot, const float* x)
{
    const fft_tables* tables = stage->tables;
    const mr_convolver* convolver = &tables->convolver;
    const fft_work* work = stage->work;
    const bool as_it_lies =
        convolver->inputs == 1 &&
        tables->length * stage->in_floats == 2 * convolver->transform.size &&
        stage->in_floats == stage->out_floats;
    for (; part < convolver->parts; part++) {
        const float* in = x + part * tables->hop * convolver->inputs * stage->in_floats;
        if (!as_it_lies)
            stage->kernels->deal(&work->dealt, in, stage->in_floats, tables->length);
        mr_convolver_take(convolver,
                          as_it_lies ? in : work->dealt.first,
                          work->dealt.pitch,
                          work->spectra,
                          (slot + part) % convolver->parts,
                          work->scratch);
    }
}

/* Writes the first output sequence to `results`, and the others to the rows after it. */
static void
convolve_block(const mr_stage* stage, mr_window x, mr_wide block, float* results)
{
    const fft_tables* tables = stage->tables;
    const mr_convolver* convolver = &tables->convolver;
    fft_work* work = stage->work;
    const float* in =
        mr_window_at(stage, x, mr_stage_oldest(stage, block * stage->unit) - stage->lead);
    const bool follows = work->holds_block && work->block + 1 == block;
    work->holds_block = true;
    work->block = block;
    if (tables->fused) {
        const mr_convolution whole = { convolver->transform,
                                       convolver->responses,
                                       (int)convolver->inputs,
                                       convolver->inputs > 1 ? 1 : 2 };
        stage->kernels->convolve(&whole, in, results, work->scratch);
        return;
    }
    const size_t parts = convolver->parts;
    const size_t slot = (size_t)mr_mod(block, parts);
    take_parts(stage, follows ? parts - 1 : 0, slot, in);
    for (size_t out = 0; out < work->results.rows; out++, results += work->results.pitch)
        mr_convolver_give(
            convolver, out, work->spectra, parts, slot, results, work->scratch);
}

static void
convolve(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const fft_work* work = stage->work;
    const size_t floats = stage->out_floats;
    mr_wide block = mr_floor_div(first, stage->unit);
    for (size_t place = (size_t)(first - block * stage->unit); count > 0; place = 0) {
        const size_t done = (size_t)mr_min(count, stage->unit - place);
        /* What the transform writes past the block, the next blocks write over. */
        const bool in_place = work->results.rows == 1 && place == 0 &&
                              count * floats >= work->results.pitch;
        if (in_place || !work->holds_block || work->block != block)
            convolve_block(stage, x, block, in_place ? y : work->results.first);
        if (!in_place)
            mr_collect(stage, work->results, place, done, y);
        block++;
        count -= done;
        y += done * floats;
    }
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    convolve(stage, x, first, count, y);
    mr_silence_restore(&((fft_work*)stage->work)->silence, x, first, count, y);
    return true;
}

static void forget(const mr_stage* stage)
{
    fft_work* work = stage->work;
    work->holds_block = false;
    mr_silence_forget(&work->silence);
}

const mr_engine mr_fft_engine = {
    .create = create, .start = start, .run = run, .forget = forget
};

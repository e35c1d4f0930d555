/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Fast convolution (III-E) by overlap-save, at the rate that input and output share.
 *
 * The input is dealt into M sequences and the output collected from L, so every transform
 * has the same short length, whatever the factors, and no discarded output is computed.
 * Blocks sit at multiples of their length, which keeps the rounding the same on any run.
 * A filter that is too long for one transform is a sum of parts, each a block later.
 */

#include "core/fftw_planner.h"
#include "stream/stage.h"

#include <string.h>

typedef struct fft_state {
    fftwf_plan forward;
    fftwf_plan inverse;
    size_t size;
    size_t pitch; /* floats a row: no power of two, to spread rows in the cache */
    size_t hop;   /* periods that a transform yields */
    size_t parts; /* of the filter; each acts on the spectra of its own hop */
    size_t up;
    size_t down;
    /* Real samples with real taps: a second block rides in the imaginary part. */
    bool paired;
    float* responses; /* for each output sequence, rows as in `spectra` */
    float* spectra;   /* for each part, a row for each input sequence; one to spare */
    float* results;   /* a row for each output sequence */
    float* work;
    bool holds_block;
    mr_wide block;
} fft_state;

static void transform(fftwf_plan plan, float* from, float* to)
{
    fftwf_execute_dft(plan, (fftwf_complex*)from, (fftwf_complex*)to);
}

/* The spectrum that takes a row of `spectra` to output sequence `out`. */
static void make_response(const mr_stage* stage, fft_state* state, size_t out, size_t row)
{
    const size_t in = row / state->down * state->hop * state->down + row % state->down;
    const size_t lags = state->parts > 1 ? state->hop : state->size - state->hop + 1;
    const mr_stage_info* filter = &stage->filter;
    const float scale = 1.0F / (float)state->size;
    memset(state->work, 0, 2 * state->size * sizeof *state->work);
    for (size_t lag = 0; lag < lags; lag++) {
        const mr_wide input = mr_stage_oldest(stage, 0) + lag * state->down + in;
        const mr_wide k = (mr_wide)out * filter->decimation + stage->advance -
                          input * filter->interpolation;
        if (k < 0 || k >= filter->tap_count)
            continue;
        float* point = state->work + 2 * ((state->size - lag) % state->size);
        point[0] = scale * filter->taps[filter->complex_taps ? 2 * k : k];
        point[1] = filter->complex_taps ? scale * filter->taps[2 * k + 1] : 0;
    }
    transform(state->forward,
              state->work,
              state->responses + (out * state->parts * state->down + row) * state->pitch);
}

static bool make_transforms(fft_state* state, mr_arena* arena)
{
    const size_t row = state->pitch * sizeof(float);
    const size_t rows = state->parts * state->down;
    state->responses = mr_arena_take(arena, state->up * rows, row);
    state->spectra = mr_arena_take(arena, rows + 1, row);
    state->results = mr_arena_take(arena, state->up, row);
    state->work = mr_arena_take(arena, 1, row);
    if (!state->responses || !state->spectra || !state->results || !state->work)
        return false;
    mr_fftw_prepare();
    fftwf_complex* from = (fftwf_complex*)state->work;
    fftwf_complex* to = (fftwf_complex*)state->spectra;
    const int size = (int)state->size;
    state->forward = fftwf_plan_dft_1d(size, from, to, FFTW_FORWARD, MR_FFTW_FLAGS);
    state->inverse = fftwf_plan_dft_1d(size, from, to, FFTW_BACKWARD, MR_FFTW_FLAGS);
    return state->forward && state->inverse;
}

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    fft_state* state = stage->state = mr_arena_take(arena, 1, sizeof *state);
    if (!state)
        return false;
    const mr_period period = mr_stage_period(&stage->filter);
    const size_t depth = (size_t)mr_fft_depth(&stage->filter);
    state->paired =
        stage->out_floats == 1 && mr_fft_pairs(&stage->filter, layout->fft_size);
    state->size = layout->fft_size / (state->paired ? 2 : 1);
    state->pitch = 2 * state->size + MR_MAX_LANES;
    const mr_fft_shape shape = mr_shape_fft(&stage->filter, layout->fft_size);
    state->hop = state->paired ? state->size - depth + 1 : shape.hop;
    state->parts = shape.parts;
    state->up = period.outputs;
    state->down = period.inputs;
    const size_t second = state->paired ? state->hop : 0;
    stage->unit = (int64_t)((state->hop + second) * state->up);
    const size_t window = state->size + second + (state->parts - 1) * state->hop;
    stage->unit_window = (int64_t)(window * state->down);
    if (!make_transforms(state, arena))
        return false;
    for (size_t out = 0; out < state->up; out++)
        for (size_t row = 0; row < state->parts * state->down; row++)
            make_response(stage, state, out, row);
    return true;
}

static void transform_part(const mr_stage* stage, size_t part, const float* x)
{
    const fft_state* state = stage->state;
    const size_t pitch = state->pitch;
    /* Each sequence starts a row further on, and its transform moves it into place. */
    const mr_sequences dealt = { state->spectra + (part * state->down + 1) * pitch,
                                 state->down,
                                 pitch,
                                 stage->in_floats };
    const size_t second = state->paired ? state->hop * state->down : 0;
    x += part * state->hop * state->down * stage->in_floats;
    stage->kernels->deal(&dealt, x, (ptrdiff_t)second, state->size);
    for (size_t in = 0; in < state->down; in++) {
        float* row = dealt.first + in * pitch;
        if (stage->in_floats == 1 && !state->paired)
            for (size_t i = 0; i < state->size; i++)
                row[2 * i + 1] = 0;
        transform(state->forward, row, row - pitch);
    }
}

/* `follows` says that the spectra are those of the block before. */
static void convolve_block(const mr_stage* stage, bool follows, const float* x)
{
    const fft_state* state = stage->state;
    const size_t pitch = state->pitch;
    const size_t rows = state->parts * state->down;
    const size_t kept = follows ? state->parts - 1 : 0;
    memmove(state->spectra,
            state->spectra + state->down * pitch,
            kept * state->down * pitch * sizeof(float));
    for (size_t part = kept; part < state->parts; part++)
        transform_part(stage, part, x);
    for (size_t out = 0; out < state->up; out++) {
        const float* responses = state->responses + out * rows * pitch;
        stage->kernels->sum_products(
            responses, state->spectra, rows, pitch, state->work, state->size);
        transform(state->inverse, state->work, state->results + out * pitch);
    }
}

/* Writes some of the `count` outputs from `place` in the block, and returns how many. */
static size_t write_outputs(const mr_stage* stage, size_t place, size_t count, float* y)
{
    const fft_state* state = stage->state;
    const size_t row = place % state->up;
    const size_t second = place / state->up >= state->hop;
    const size_t period = place / state->up - second * state->hop;
    const bool whole = row == 0 && count >= state->up;
    const mr_sequences results = {
        state->results + row * state->pitch + 2 * period + second,
        whole ? state->up : (size_t)mr_min(count, state->up - row),
        state->pitch,
        stage->out_floats
    };
    const size_t length =
        whole ? (size_t)mr_min(count / state->up, state->hop - period) : 1;
    stage->kernels->collect(&results, y, length);
    return length * results.rows;
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    fft_state* state = stage->state;
    while (count > 0) {
        const mr_wide block = mr_floor_div(first, stage->unit);
        if (!state->holds_block || state->block != block)
            convolve_block(stage,
                           state->holds_block && state->block + 1 == block,
                           mr_window_at(stage, x, mr_stage_needs_from(stage, first)));
        state->holds_block = true;
        state->block = block;
        const size_t done =
            write_outputs(stage, (size_t)(first - block * stage->unit), count, y);
        first += done;
        count -= done;
        y += done * stage->out_floats;
    }
    return true;
}

static void forget(const mr_stage* stage)
{
    ((fft_state*)stage->state)->holds_block = false;
}

static void destroy(const mr_stage* stage)
{
    const fft_state* state = stage->state;
    if (state->forward)
        fftwf_destroy_plan(state->forward);
    if (state->inverse)
        fftwf_destroy_plan(state->inverse);
}

const mr_engine mr_fft_engine = {
    .create = create, .run = run, .forget = forget, .destroy = destroy
};

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Fast convolution (III-E) by overlap-save, at the rate that input and output share.
 *
 * The input is dealt into M sequences and the output collected from L, so every transform
 * has the same short length, whatever the factors, and no discarded output is computed.
 * Blocks sit at multiples of their length, which keeps the rounding the same on any run.
 */

#include "core/fftw_planner.h"
#include "stream/stage.h"

#include <string.h>

typedef struct fft_state {
    fftwf_plan forward;
    fftwf_plan inverse;
    size_t size;
    size_t
        pitch;  /* floats from row to row: no power of two, to spread them in the cache */
    size_t hop; /* periods that a transform yields */
    size_t up;
    size_t down;
    /* Real samples with real taps: a second block rides in the imaginary part. */
    bool paired;
    float* responses; /* for each output sequence, a row for each input sequence */
    float* spectra;   /* a row for each input sequence */
    float* results;   /* a row for each output sequence */
    float* work;
    bool holds_block;
    mr_wide block;
} fft_state;

static void transform(fftwf_plan plan, float* from, float* to)
{
    fftwf_execute_dft(plan, (fftwf_complex*)from, (fftwf_complex*)to);
}

/* The spectrum that takes input sequence `in` to output sequence `out`. */
static void make_response(const mr_stage* stage, fft_state* state, size_t out, size_t in)
{
    const mr_stage_info* filter = &stage->filter;
    const float scale = 1.0F / (float)state->size;
    memset(state->work, 0, 2 * state->size * sizeof *state->work);
    for (size_t lag = 0; lag + state->hop <= state->size; lag++) {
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
              state->responses + (out * state->down + in) * state->pitch);
}

static bool make_transforms(fft_state* state, mr_arena* arena)
{
    const size_t row = state->pitch * sizeof(float);
    state->responses = mr_arena_take(arena, state->up * state->down, row);
    state->spectra = mr_arena_take(arena, state->down, row);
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
    /* Two blocks of half the length hold back no more than one. */
    state->paired = stage->out_floats == 1 && layout->fft_size >= 3 * depth;
    state->size = layout->fft_size / (state->paired ? 2 : 1);
    state->pitch = 2 * state->size + MR_MAX_LANES;
    state->hop = state->size - depth + 1;
    state->up = period.outputs;
    state->down = period.inputs;
    const size_t second = state->paired ? state->hop : 0;
    stage->unit = (int64_t)((state->hop + second) * state->up);
    stage->unit_window = (int64_t)((state->size + second) * state->down);
    if (!make_transforms(state, arena))
        return false;
    for (size_t out = 0; out < state->up; out++)
        for (size_t in = 0; in < state->down; in++)
            make_response(stage, state, out, in);
    return true;
}

/* Copies the input sequence that starts at x into the work row. */
static void gather(const mr_stage* stage, const fft_state* state, const float* restrict x)
{
    float* restrict row = state->work;
    const size_t step = state->down;
    const size_t size = state->size;
    if (stage->in_floats == 2 && step == 1) {
        memcpy(row, x, 2 * size * sizeof *x);
    } else if (stage->in_floats == 2) {
        for (size_t i = 0; i < size; i += 4)
            for (size_t k = i; k < i + 4; k++)
                memcpy(row + 2 * k, x + 2 * k * step, 2 * sizeof *x);
    } else {
        const float* second = x + state->hop * step;
        for (size_t i = 0; i < size; i++) {
            row[2 * i] = x[i * step];
            row[2 * i + 1] = state->paired ? second[i * step] : 0;
        }
    }
}

static void convolve_block(const mr_stage* stage, fft_state* state, const float* x)
{
    for (size_t in = 0; in < state->down; in++) {
        gather(stage, state, x + in * stage->in_floats);
        transform(state->forward, state->work, state->spectra + in * state->pitch);
    }
    for (size_t out = 0; out < state->up; out++) {
        const float* responses = state->responses + out * state->down * state->pitch;
        stage->kernels->sum_products(responses,
                                     state->spectra,
                                     state->down,
                                     state->pitch,
                                     state->work,
                                     state->size);
        transform(state->inverse, state->work, state->results + out * state->pitch);
    }
}

/* Interleaves the output sequences that start at `rows`, from output `first` on. */
static void collect(const fft_state* state,
                    const float* rows,
                    int floats,
                    size_t first,
                    size_t count,
                    float* y)
{
    const size_t up = state->up;
    if (up == 1 && floats == 2) {
        memcpy(y, rows + 2 * first, 2 * count * sizeof *y);
        return;
    }
    for (size_t start = 0; start < up && start < count; start++) {
        const float* point =
            rows + (first + start) % up * state->pitch + (first + start) / up * 2;
        if (floats == 2)
            for (size_t i = start; i < count; i += up, point += 2)
                memcpy(y + 2 * i, point, 2 * sizeof *y);
        else
            for (size_t i = start; i < count; i += up, point += 2)
                y[i] = *point;
    }
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    fft_state* state = stage->state;
    const size_t yield = state->hop * state->up;
    while (count > 0) {
        const mr_wide block = mr_floor_div(first, stage->unit);
        if (!state->holds_block || state->block != block)
            convolve_block(
                stage, state, mr_window_at(stage, x, mr_stage_needs_from(stage, first)));
        state->holds_block = true;
        state->block = block;
        const size_t place = (size_t)(first - block * stage->unit);
        const size_t done = (size_t)mr_min(count, yield - place % yield);
        collect(state,
                state->results + place / yield,
                stage->out_floats,
                place % yield,
                done,
                y);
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

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The L/M structure (III-D) with its taps worked out for each output, by
 * Horner's rule. */
#ifndef MR_KERNELS_INTERPOLATED_H
#define MR_KERNELS_INTERPOLATED_H

#include "kernels/vector.h"

enum {
    INTERPOLATED_OUTPUTS = 4, /* side by side; twice as many if each takes one vector */
    PLACE_LANES = 8,
    PLACE_BATCH = 64
};

/* Where the next outputs are, each PLACE_LANES after one of those of the last step. With
 * short filters, finding them one after another would take longer than the sums. */
typedef struct places {
    int64_t sample[PLACE_LANES];
    int64_t phase[PLACE_LANES];
    int64_t remainder[PLACE_LANES];
    mr_place stride;
    int shift; /* that makes a remainder fit 31 bits */
    float scale;
} places;

typedef struct place_batch {
    int64_t sample[PLACE_BATCH];
    int32_t phase[PLACE_BATCH];
    float fraction[PLACE_BATCH];
} place_batch;

INLINE mr_place add_places(const mr_polynomials* f, mr_place place, mr_place step)
{
    place.remainder += step.remainder;
    const int64_t whole_phase = place.remainder >= f->modulus;
    place.remainder -= f->modulus & -whole_phase;
    place.phase += step.phase + whole_phase;
    const int64_t whole_sample = place.phase >= f->phases;
    place.phase -= f->phases & -whole_sample;
    place.sample += step.sample + whole_sample;
    return place;
}

INLINE void start_places(const mr_polynomials* f, mr_place place, places* next)
{
    for (int i = 0; i < PLACE_LANES; i++, place = add_places(f, place, f->step)) {
        next->sample[i] = place.sample;
        next->phase[i] = place.phase;
        next->remainder[i] = place.remainder;
    }
    next->stride = f->step;
    for (int length = 1; length < PLACE_LANES; length *= 2)
        next->stride = add_places(f, next->stride, next->stride);
    const int bits = 64 - __builtin_clzll((unsigned long long)f->modulus);
    next->shift = bits > 31 ? bits - 31 : 0;
    next->scale = 1.0F / (float)(f->modulus >> next->shift);
}

/* Plain C for the compiler to vectorise. */
static void fill_places(const mr_polynomials* restrict f,
                        places* restrict next,
                        place_batch* restrict batch,
                        size_t count)
{
    for (size_t m = 0; m < count; m += PLACE_LANES) {
#pragma GCC unroll 1
        for (size_t i = 0; i < PLACE_LANES; i++) {
            mr_place place = { next->sample[i], next->phase[i], next->remainder[i] };
            batch->sample[m + i] = place.sample;
            batch->phase[m + i] = (int32_t)place.phase;
            batch->fraction[m + i] =
                (float)(int32_t)((uint64_t)place.remainder >> next->shift) * next->scale;
            place = add_places(f, place, next->stride);
            next->sample[i] = place.sample;
            next->phase[i] = place.phase;
            next->remainder[i] = place.remainder;
        }
    }
}

/* Computes `count` outputs side by side, from the batch's place `first` on. */
INLINE void interpolate_outputs(int count,
                                const float* table,
                                ptrdiff_t vectors,
                                const place_batch* batch,
                                size_t first,
                                const float* x,
                                float* y,
                                vec* check,
                                int order,
                                int channels)
{
    const ptrdiff_t terms = (ptrdiff_t)(order + 1) * LANES;
    const float* rows[2 * INTERPOLATED_OUTPUTS];
    const float* windows[2 * INTERPOLATED_OUTPUTS];
    vec fractions[2 * INTERPOLATED_OUTPUTS];
    vec sums[2 * INTERPOLATED_OUTPUTS];
    UNROLLED
    for (int i = 0; i < count; i++) {
        rows[i] = table + batch->phase[first + i] * vectors * terms;
        windows[i] = x + batch->sample[first + i] * channels;
        fractions[i] = v_splat(batch->fraction[first + i]);
        sums[i] = v_zero();
    }
    for (ptrdiff_t v = 0; v < vectors; v++) {
        UNROLLED
        for (int i = 0; i < count; i++) {
            const float* row = rows[i] + v * terms;
            vec taps = v_load(row);
            UNROLLED
            for (int k = 1; k <= order; k++)
                taps = v_fma(taps, fractions[i], v_load(row + k * LANES));
            const float* window = windows[i] + v * channels * LANES;
            if (channels == 1) {
                sums[i] = v_fma(taps, v_load(window), sums[i]);
            } else {
                sums[i] = v_fma(v_zip(taps, taps, 1, 0), v_load(window), sums[i]);
                sums[i] = v_fma(v_zip(taps, taps, 1, 1), v_load(window + LANES), sums[i]);
            }
        }
    }
    v_reduce(sums, count, LANES / channels, channels);
    UNROLLED
    for (int i = 0; i < (count * channels + LANES - 1) / LANES; i++)
        v_store_within(
            y + i * LANES, v_finish(sums[i], check), count * channels - i * LANES);
}

INLINE bool interpolate_all(const mr_polynomials* f,
                            mr_place place,
                            const float* x,
                            float* y,
                            size_t count,
                            int order,
                            int channels)
{
    const float* table = f->table;
    const ptrdiff_t vectors = (ptrdiff_t)f->vectors;
    const size_t some = INTERPOLATED_OUTPUTS;
    places next;
    place_batch batch;
    vec check = v_zero();
    start_places(f, place, &next);
    for (size_t done = 0; done < count; done += PLACE_BATCH) {
        float* out = y + done * channels;
        const size_t end = count - done < PLACE_BATCH ? count - done : PLACE_BATCH;
        fill_places(f, &next, &batch, end);
        size_t m = 0;
        for (; vectors == 1 && m + 2 * some <= end; m += 2 * some)
            interpolate_outputs(2 * INTERPOLATED_OUTPUTS,
                                table,
                                1,
                                &batch,
                                m,
                                x,
                                out + m * channels,
                                &check,
                                order,
                                channels);
        for (; m + some <= end; m += some)
            interpolate_outputs(INTERPOLATED_OUTPUTS,
                                table,
                                vectors,
                                &batch,
                                m,
                                x,
                                out + m * channels,
                                &check,
                                order,
                                channels);
        for (; m < end; m++)
            interpolate_outputs(1,
                                table,
                                vectors,
                                &batch,
                                m,
                                x,
                                out + m * channels,
                                &check,
                                order,
                                channels);
    }
    return v_finite(check);
}

static bool interpolated(
    const mr_polynomials* f, mr_place place, const float* x, float* y, size_t count)
{
    if (f->order == 1)
        return f->channels == 1 ? interpolate_all(f, place, x, y, count, 1, 1)
                                : interpolate_all(f, place, x, y, count, 1, 2);
    return f->channels == 1 ? interpolate_all(f, place, x, y, count, 3, 1)
                            : interpolate_all(f, place, x, y, count, 3, 2);
}

#endif

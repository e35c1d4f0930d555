/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The L/M structure (III-D) with its taps worked out for each output, by
 * Horner's rule. */
#ifndef MR_KERNELS_INTERPOLATED_H
#define MR_KERNELS_INTERPOLATED_H

#include "kernels/vector.h"

enum { INTERPOLATED_OUTPUTS = 4 };

INLINE mr_place next_place(const mr_polynomials* f, mr_place place)
{
    place.remainder += f->step.remainder;
    const int64_t whole_phase = place.remainder >= f->modulus;
    place.remainder -= f->modulus & -whole_phase;
    place.phase += f->step.phase + whole_phase;
    const int64_t whole_sample = place.phase >= f->phases;
    place.phase -= f->phases & -whole_sample;
    place.sample += f->step.sample + whole_sample;
    return place;
}

/* Computes `count` outputs side by side, and moves `place` past them. */
INLINE void interpolate_outputs(int count,
                                const mr_polynomials* f,
                                mr_place* place,
                                const float* x,
                                float* y,
                                vec* check,
                                int order,
                                int channels)
{
    const ptrdiff_t terms = (ptrdiff_t)(order + 1) * LANES;
    const float scale = 1.0F / (float)f->modulus;
    const float* rows[INTERPOLATED_OUTPUTS];
    const float* windows[INTERPOLATED_OUTPUTS];
    vec fractions[INTERPOLATED_OUTPUTS];
    vec sums[INTERPOLATED_OUTPUTS];
    UNROLLED
    for (int i = 0; i < count; i++) {
        rows[i] = f->table + place->phase * (ptrdiff_t)f->vectors * terms;
        windows[i] = x + place->sample * channels;
        fractions[i] = v_splat((float)place->remainder * scale);
        sums[i] = v_zero();
        *place = next_place(f, *place);
    }
    for (ptrdiff_t v = 0; v < (ptrdiff_t)f->vectors; v++) {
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
    const mr_polynomials copy = *f;
    vec check = v_zero();
    size_t m = 0;
    for (; m + INTERPOLATED_OUTPUTS <= count; m += INTERPOLATED_OUTPUTS)
        interpolate_outputs(INTERPOLATED_OUTPUTS,
                            &copy,
                            &place,
                            x,
                            y + m * channels,
                            &check,
                            order,
                            channels);
    for (; m < count; m++)
        interpolate_outputs(
            1, &copy, &place, x, y + m * channels, &check, order, channels);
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

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The direct filters with their sums in double precision, so that an output is rounded
 * only once. They take several times as long, and serve the deepest stopbands. */
#ifndef MR_KERNELS_PRECISE_H
#define MR_KERNELS_PRECISE_H

#include "kernels/interpolated.h"

#include <math.h>

/* A vector's lanes, in two registers. */
typedef struct wide_vec {
    doubles halves[2];
} wide_vec;

INLINE wide_vec widen(vec a) { return (wide_vec){ { v_widen(a, 0), v_widen(a, 1) } }; }

/* a b + c */
INLINE wide_vec wide_fma(wide_vec a, wide_vec b, wide_vec c)
{
    return (wide_vec){ { a.halves[0] * b.halves[0] + c.halves[0],
                         a.halves[1] * b.halves[1] + c.halves[1] } };
}

/* Writes `width` floats, each the sum of its channel's lanes in a group. */
INLINE bool round_sums(wide_vec sum, int group, int channels, int width, float* y)
{
    double lanes[LANES];
    memcpy(lanes, &sum, sizeof lanes);
    bool finite = true;
    for (int i = 0; i < width; i++) {
        const double* terms = lanes + i / channels * group + i % channels;
        double total = 0;
        for (int k = 0; k < group; k += channels)
            total += terms[k];
        y[i] = (float)total + 0.0F;
        finite &= isfinite(y[i]) != 0;
    }
    return finite;
}

INLINE bool sum_block_widely(
    const mr_band* band, const mr_band_block* block, const float* x, float* y, int group)
{
    wide_vec sum = widen(v_zero());
    const float* taps = block->taps;
    for (const mr_band_run* run = block->runs; run < block->runs + block->run_count;
         run++)
        for (ptrdiff_t c = 0; c < run->columns; c++)
            for (ptrdiff_t d = 0; d < run->depth; d++, taps += LANES)
                sum = wide_fma(
                    widen(v_load(taps)),
                    widen(v_repeat(x + run->offset + c * group + d * band->in_stride,
                                   group)),
                    sum);
    return band->channels == 1 ? round_sums(sum, group, 1, block->width, y)
                               : round_sums(sum, group, 2, block->width, y);
}

static bool banded_precise(const mr_band* band, const float* x, float* y, size_t periods)
{
    const mr_band_block* first = band->blocks;
    bool finite = true;
    for (size_t p = 0; p < periods; p++, x += band->in_stride, y += band->out_stride) {
        float* out = y;
        for (const mr_band_block* b = first; b < first + band->block_count; b++) {
            const float* in = x + (b->in_offset - first->in_offset);
            UNROLLED
            for (int shift = 0; shift < 5; shift++)
                if (1 << shift <= LANES && band->group == 1 << shift)
                    finite &= sum_block_widely(band, b, in, out, 1 << shift);
            out += b->width;
        }
    }
    return finite;
}

INLINE bool interpolate_widely(
    const mr_polynomials* f, mr_place place, const float* x, float* y, int channels)
{
    const ptrdiff_t terms = (ptrdiff_t)(f->order + 1) * LANES;
    const double fraction = (double)place.remainder / (double)f->modulus;
    const float* row = f->table + place.phase * (ptrdiff_t)f->vectors * terms;
    x += place.sample * channels;
    const doubles zeros = { 0 };
    const wide_vec fractions = { { zeros + fraction, zeros + fraction } };
    wide_vec sums[2] = { { { zeros, zeros } }, { { zeros, zeros } } };
    for (size_t v = 0; v < f->vectors; v++, x += channels * LANES, row += terms) {
        wide_vec taps = widen(v_load(row));
        for (int k = 1; k <= f->order; k++)
            taps = wide_fma(taps, fractions, widen(v_load(row + k * LANES)));
        for (int c = 0; c < channels; c++) {
            vec samples = v_load(x);
            if (channels == 2)
                samples = v_pick(samples, v_load(x + LANES), 1, c);
            sums[c] = wide_fma(taps, widen(samples), sums[c]);
        }
    }
    bool finite = true;
    for (int c = 0; c < channels; c++)
        finite &= round_sums(sums[c], LANES, 1, 1, y + c);
    return finite;
}

static bool interpolated_precise(
    const mr_polynomials* f, mr_place place, const float* x, float* y, size_t count)
{
    bool finite = true;
    for (size_t m = 0; m < count; m++, place = add_places(f, place, f->step))
        finite &= f->channels == 1 ? interpolate_widely(f, place, x, y + m, 1)
                                   : interpolate_widely(f, place, x, y + 2 * m, 2);
    return finite;
}

#endif

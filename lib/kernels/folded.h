/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The sums of a symmetric decimator (III-B): each sample is added to its mirror image
 * before their one multiplication. That pays where adders work beside the multipliers. */
#ifndef MR_KERNELS_FOLDED_H
#define MR_KERNELS_FOLDED_H

#include "kernels/vector.h"

/* Each period takes three registers: a sum, samples, and their mirror image. */
enum { FOLDED_PERIODS = PERIODS / 2 };

/* Adds one column of any depth, and returns the taps that follow it. A step further down,
 * each period wants the samples of the next and the image of the one before, so both sets
 * of registers turn like a ring, and each takes one load a step. */
INLINE const float* add_folded_column(vec* sums,
                                      int periods,
                                      int flip,
                                      int depth,
                                      const float* taps,
                                      const float* x,
                                      const float* mirror,
                                      ptrdiff_t stride)
{
    vec ahead[FOLDED_PERIODS];
    vec behind[FOLDED_PERIODS];
    ahead[periods - 1] = behind[0] = v_zero();
    const float* row = mirror;
    UNROLLED
    for (int p = 1; p < periods; p++, x += stride) {
        row += stride;
        OPAQUE(x);
        OPAQUE(row);
        ahead[p - 1] = v_load(x);
        behind[p] = v_flip(v_load(row), flip);
    }
    for (; depth > 0; depth -= periods) {
        UNROLLED
        for (int d = 0; d < periods; d++) {
            if (d >= depth)
                continue;
            OPAQUE(x);
            OPAQUE(mirror);
            ahead[(d + periods - 1) % periods] = v_load(x);
            behind[(periods - d) % periods] = v_flip(v_load(mirror), flip);
            const vec tap = v_load(taps);
            UNROLLED
            for (int p = 0; p < periods; p++) {
                const vec pair =
                    ahead[(p + d) % periods] + behind[(p + periods - d) % periods];
                sums[p] = v_fma(tap, pair, sums[p]);
            }
            x += stride;
            mirror -= stride;
            taps += LANES;
        }
    }
    return taps;
}

INLINE void sum_folded_block(vec* sums,
                             int periods,
                             int group,
                             int channels,
                             const mr_band* band,
                             const mr_band_block* block,
                             const float* x,
                             float* totals)
{
    const float* taps = block->taps;
    const mr_band_run* end = block->runs + block->run_count;
    for (const mr_band_run* run = block->runs; run < end; run++) {
        for (ptrdiff_t c = 0, at = run->offset; c < run->columns; c++, at += group) {
            const float* mirror = x + (band->fold - group - at);
            taps = add_folded_column(sums,
                                     periods,
                                     group - channels,
                                     run->depth,
                                     taps,
                                     x + at,
                                     mirror,
                                     band->in_stride);
        }
        if (run->ends_part)
            v_end_parts(sums, periods, totals);
    }
}

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The polyphase structures of section III, as one banded matrix product: see mr_band. */
#ifndef MR_KERNELS_BANDED_H
#define MR_KERNELS_BANDED_H

#include "kernels/folded.h"
#include "kernels/vector.h"

enum { FEW_PERIODS = 4 };

/* Adds `across` columns of a run to the sums of `periods` periods. Their taps stay in
 * registers while each row of input is loaded once. */
INLINE void add_columns(vec* sums,
                        int periods,
                        int depth,
                        int group,
                        int across,
                        const float* taps,
                        const float* rows,
                        ptrdiff_t stride)
{
    if (across * depth > DEPTH)
        __builtin_unreachable();
    vec held[DEPTH];
    UNROLLED
    for (int i = 0; i < across * depth; i++)
        held[i] = v_load(taps + i * LANES);
    UNROLLED
    for (int row = 0; row < periods + depth - 1; row++) {
        if (row % 3 == 0) {
            rows += row > 0 ? 3 * stride : 0;
            OPAQUE(rows);
        }
        UNROLLED
        for (int c = 0; c < across; c++) {
            const vec samples = v_repeat(rows + row % 3 * stride + c * group, group);
            /* Processors do not foresee this walk down the columns. */
            if (group >= 8 && depth * group >= 24 && row >= depth - 1)
                __builtin_prefetch(rows + (row % 3 + periods) * stride + c * group);
            UNROLLED
            for (int d = 0; d < depth; d++) {
                if (row >= d && row - d < periods)
                    sums[row - d] = v_fma(held[c * depth + d], samples, sums[row - d]);
            }
        }
    }
}

/* Adds one run, and returns the taps that follow it. A shallow run goes several columns
 * at a time, or finding the rows would take as many instructions as the sums. */
INLINE const float* add_run(vec* sums,
                            int periods,
                            int depth,
                            int group,
                            int columns,
                            const float* taps,
                            const float* x,
                            ptrdiff_t stride)
{
    const int across = depth > 2 ? 1 : DEPTH / depth > 4 ? 4 : DEPTH / depth;
    for (; across > 1 && columns >= across; columns -= across) {
        add_columns(sums, periods, depth, group, across, taps, x, stride);
        x += across * group;
        taps += across * depth * LANES;
    }
    for (; columns > 0; columns--, x += group, taps += depth * LANES)
        add_columns(sums, periods, depth, group, 1, taps, x, stride);
    return taps;
}

INLINE void sum_block(vec* sums,
                      int periods,
                      int group,
                      const mr_band_block* block,
                      const float* x,
                      ptrdiff_t stride,
                      float* totals)
{
    const float* taps = block->taps;
    const mr_band_run* end = block->runs + block->run_count;
    for (const mr_band_run* run = block->runs; run < end; run++) {
        const float* first = x + run->offset;
#define RUN_OF_DEPTH(depth)                                                             \
    case depth:                                                                         \
        taps = add_run(sums, periods, depth, group, run->columns, taps, first, stride); \
        break
        switch (run->depth) {
            RUN_OF_DEPTH(1);
            RUN_OF_DEPTH(2);
            RUN_OF_DEPTH(3);
            RUN_OF_DEPTH(4);
            RUN_OF_DEPTH(5);
            RUN_OF_DEPTH(6);
            RUN_OF_DEPTH(7);
            RUN_OF_DEPTH(8);
        default:
            __builtin_unreachable();
        }
#undef RUN_OF_DEPTH
        if (run->ends_part)
            v_end_parts(sums, periods, totals);
    }
}

/* Stores the first `width` of each period's `full` reduced floats. */
INLINE void
store_block(const vec* sums, int periods, int full, int width, float* y, ptrdiff_t stride)
{
    const int vectors = (periods * full + LANES - 1) / LANES;
    if (width == full && (stride == full || periods == 1)) {
        UNROLLED
        for (int i = 0; i < vectors; i++)
            v_store_within(y + i * LANES, sums[i], periods * full - i * LANES);
        return;
    }
    if (width == LANES) {
        UNROLLED
        for (int p = 0; p < periods; p++)
            v_store(y + p * stride, sums[p]);
        return;
    }
    _Alignas(vec) float spilled[(PERIODS + 1) * LANES];
    UNROLLED
    for (int i = 0; i < vectors; i++)
        v_store(spilled + i * LANES, sums[i]);
    if (width == full) {
        UNROLLED
        for (int p = 0; p < periods; p++)
            memcpy(y + p * stride, spilled + p * full, full * sizeof *y);
        return;
    }
    v_store(spilled + vectors * LANES, v_zero());
    for (int p = 0; p < periods; p++)
        v_store_first(y + p * stride, v_load(spilled + p * full), width);
}

/* Covers `count` periods, at least `periods`, in passes of that many. The last pass may
 * overlap the one before it, and then writes the same values again. */
INLINE bool run_passes(const mr_band* band,
                       const float* x,
                       float* y,
                       size_t count,
                       int periods,
                       int group,
                       int channels,
                       bool folded)
{
    const int terms = group / channels;
    const ptrdiff_t in_stride = band->in_stride;
    const ptrdiff_t out_stride = band->out_stride;
    const mr_band_block* first = band->blocks;
    const mr_band_block* end = first + band->block_count;
    vec check = v_zero();
    for (size_t done = 0; done < count; done += periods) {
        const ptrdiff_t start =
            (ptrdiff_t)(done + periods > count ? count - periods : done);
        float* out = y + start * out_stride;
        for (const mr_band_block* block = first; block < end; block++) {
            const float* in =
                x + start * in_stride + (block->in_offset - first->in_offset);
            vec sums[PERIODS];
            UNROLLED
            for (int p = 0; p < periods; p++)
                sums[p] = v_zero();
            _Alignas(vec) float totals[PERIODS * LANES];
            if (block->in_parts) {
                UNROLLED
                for (int p = 0; p < periods; p++)
                    v_store(totals + p * LANES, v_zero());
            }
            if (folded)
                sum_folded_block(sums, periods, group, channels, band, block, in, totals);
            else
                sum_block(sums, periods, group, block, in, in_stride, totals);
            if (block->in_parts) {
                UNROLLED
                for (int p = 0; p < periods; p++)
                    sums[p] += v_load(totals + p * LANES);
            }
            v_reduce(sums, periods, terms, channels);
            vec block_check = v_zero();
            UNROLLED
            for (int i = 0; i < (periods + terms - 1) / terms; i++)
                sums[i] = v_finish(sums[i], &block_check);
            check += block_check;
            store_block(sums, periods, LANES / terms, block->width, out, out_stride);
            out += block->width;
        }
    }
    return v_finite(check);
}

INLINE bool run_shape(
    const mr_band* band, const float* x, float* y, size_t count, int group, int channels)
{
    if (group > LANES)
        __builtin_unreachable();
    if (band->fold > 0)
        return count >= FOLDED_PERIODS
                   ? run_passes(band, x, y, count, FOLDED_PERIODS, group, channels, true)
                   : run_passes(band, x, y, count, 1, group, channels, true);
    bool finite = true;
    if (count >= PERIODS) {
        const size_t rest = count % PERIODS > FEW_PERIODS ? 0 : count % PERIODS;
        finite = run_passes(band, x, y, count - rest, PERIODS, group, channels, false);
        if (rest == 0)
            return finite;
        x += (ptrdiff_t)(count - FEW_PERIODS) * band->in_stride;
        y += (ptrdiff_t)(count - FEW_PERIODS) * band->out_stride;
        count = FEW_PERIODS;
    }
    if (count >= FEW_PERIODS)
        return run_passes(band, x, y, count, FEW_PERIODS, group, channels, false) &&
               finite;
    return run_passes(band, x, y, count, 1, group, channels, false);
}

#define BANDED_SHAPE(name, group, channels)                          \
    static __attribute__((noinline)) bool name(                      \
        const mr_band* band, const float* x, float* y, size_t count) \
    {                                                                \
        return run_shape(band, x, y, count, group, channels);        \
    }
BANDED_SHAPE(banded_real_1, 1, 1)
BANDED_SHAPE(banded_real_2, 2, 1)
BANDED_SHAPE(banded_real_4, 4, 1)
BANDED_SHAPE(banded_real_8, 8, 1)
BANDED_SHAPE(banded_real_16, 16, 1)
BANDED_SHAPE(banded_complex_2, 2, 2)
BANDED_SHAPE(banded_complex_4, 4, 2)
BANDED_SHAPE(banded_complex_8, 8, 2)
BANDED_SHAPE(banded_complex_16, 16, 2)

static bool banded(const mr_band* band, const float* x, float* y, size_t periods)
{
    static bool (*const shapes[2][5])(const mr_band*, const float*, float*, size_t) = {
        { banded_real_1, banded_real_2, banded_real_4, banded_real_8, banded_real_16 },
        { NULL, banded_complex_2, banded_complex_4, banded_complex_8, banded_complex_16 },
    };
    return shapes[band->channels - 1][__builtin_ctz(band->group)](band, x, y, periods);
}

#endif

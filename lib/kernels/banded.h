/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The polyphase structures of section III, as one banded matrix product: see mr_band. */
#ifndef MR_KERNELS_BANDED_H
#define MR_KERNELS_BANDED_H

#include "kernels/folded.h"
#include "kernels/vector.h"

/* What a copy of the kernel knows as constants. */
typedef struct pass_shape {
    int periods;
    int group;
    int channels;
    int vectors;
    enum { RUNS, FLAT, FOLDED } kind;
} pass_shape;

/* One pointer reaches this many rows, at multiples of the stride that cost nothing. */
enum { POINTER_ROWS = 5, MOST_POINTERS = (PERIODS + DEPTH - 2) / POINTER_ROWS + 1 };

enum { LINE_BYTES = 64 };

/* A pass on its way through a block. */
typedef struct walk {
    const float* taps;
    ptrdiff_t stride; /* in bytes */
    /* Processors do not foresee a walk down the columns, so twins fetch the next pass's
     * inputs, at the pace at which they use up their own. */
    const char* ahead;
    const char* ahead_end;
} walk;

enum { FIRST = 1, SECOND = 2, BOTH = FIRST | SECOND };

/* Adds one run, to those of a step's `vectors` that are wanted. A column's taps stay in
 * registers while each row is loaded once. */
INLINE void add_run(
    vec* sums, pass_shape s, int depth, int wanted, int columns, const float* x, walk* w)
{
    const int held = depth * s.vectors;
    if (held > DEPTH)
        __builtin_unreachable();
    const int rows = s.periods + depth - 1;
    const bool fetches =
        s.vectors == 2 && s.group == LANES && s.periods == PERIODS / 2 && depth > 1;
    const int lines = fetches ? s.periods * (int)sizeof(vec) / LINE_BYTES : 0;
    ptrdiff_t one = w->stride;
    OPAQUE(one);
    ptrdiff_t three = 3 * one;
    const char* pointers[MOST_POINTERS];
    UNROLLED
    for (int i = 0; i * POINTER_ROWS < rows; i++)
        pointers[i] = (const char*)x + one * i * POINTER_ROWS;
    const float* end = w->taps + (ptrdiff_t)columns * held * LANES;
    ROLLED
    do {
        vec taps[DEPTH];
        UNROLLED
        for (int i = 0; i < held; i++, w->taps += LANES)
            taps[i] = v_load(w->taps);
        OPAQUE(one);
        OPAQUE(three);
        UNROLLED
        for (int row = 0; row < rows; row++) {
            const int own = row % POINTER_ROWS;
            const char** pointer = &pointers[row / POINTER_ROWS];
            const char* at = *pointer + (own == 3 ? three : own * one);
            const vec samples = v_repeat((const float*)at, s.group);
            if (own == POINTER_ROWS - 1 || row == rows - 1) {
                *pointer += s.group * sizeof *x;
                OPAQUE(*pointer);
            }
            if (row < lines)
                __builtin_prefetch(w->ahead + row * LINE_BYTES);
            UNROLLED
            for (int i = 0; i < held; i++) {
                const int period = row - i / s.vectors;
                const int sum = period * s.vectors + i % s.vectors;
                if (period >= 0 && period < s.periods && wanted >> i % s.vectors & 1)
                    sums[sum] = v_fma(taps[i], samples, sums[sum]);
            }
        }
        if (w->ahead < w->ahead_end)
            w->ahead += lines * LINE_BYTES;
    } while (w->taps < end);
}

INLINE void sum_block(vec* sums,
                      pass_shape s,
                      const mr_band_block* block,
                      const float* x,
                      walk* w,
                      float* totals)
{
    w->taps = block->taps;
    if (s.kind == FLAT) {
        const int columns = block->runs->columns;
        const bool twin = s.vectors == 2;
        const bool halved = twin && block->width <= LANES * s.channels / s.group;
        const int early = halved ? columns : twin ? block->lag : 0;
        const int late = halved ? 0 : early;
        x += block->runs->offset;
        if (early > 0)
            add_run(sums, s, 1, FIRST, early, x, w);
        if (!halved)
            add_run(sums, s, 1, BOTH, columns - 2 * late, x + early * s.group, w);
        if (late > 0)
            add_run(sums, s, 1, SECOND, late, x + (columns - late) * s.group, w);
        return;
    }
    const mr_band_run* end = block->runs + block->run_count;
    for (const mr_band_run* run = block->runs; run < end; run++) {
#define RUN_OF_DEPTH(depth)                                              \
    case depth:                                                          \
        add_run(sums, s, depth, BOTH, run->columns, x + run->offset, w); \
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
            v_end_parts(sums, s.periods * s.vectors, totals);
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
    if (width == full) {
        UNROLLED
        for (int p = 0; p < periods; p++, y += stride) {
            OPAQUE(y);
            v_store_piece(y, sums[p * full / LANES], full, p % (LANES / full));
        }
        return;
    }
    _Alignas(vec) float spilled[(PERIODS + 1) * LANES];
    UNROLLED
    for (int i = 0; i < vectors; i++)
        v_store(spilled + i * LANES, sums[i]);
    v_store(spilled + vectors * LANES, v_zero());
    ROLLED
    for (int p = 0; p < periods; p++)
        v_store_first(y + p * stride, v_load(spilled + p * full), width);
}

/* Works out one block for a pass's periods. Returns a sum that is finite if they are. */
INLINE vec run_block(pass_shape s,
                     const mr_band* band,
                     const mr_band_block* block,
                     const float* x,
                     float* y,
                     walk* w)
{
    const int count = s.periods * s.vectors;
    const int terms = s.group / s.channels;
    const bool in_parts = s.kind != FLAT && block->in_parts;
    vec sums[PERIODS];
    UNROLLED
    for (int i = 0; i < count; i++)
        sums[i] = v_zero();
    _Alignas(vec) float totals[PERIODS * LANES];
    if (in_parts) {
        UNROLLED
        for (int i = 0; i < count; i++)
            v_store(totals + i * LANES, v_zero());
    }
    if (s.kind == FOLDED)
        sum_folded_block(sums, s.periods, s.group, s.channels, band, block, x, totals);
    else
        sum_block(sums, s, block, x, w, totals);
    if (in_parts) {
        UNROLLED
        for (int i = 0; i < count; i++)
            sums[i] += v_load(totals + i * LANES);
    }
    v_reduce(sums, count, terms, s.channels);
    vec check = v_zero();
    UNROLLED
    for (int i = 0; i < (count + terms - 1) / terms; i++)
        sums[i] = v_finish(sums[i], &check);
    store_block(
        sums, s.periods, s.vectors * LANES / terms, block->width, y, band->out_stride);
    return check;
}

/* Covers `count` periods, at least a pass of them. The last pass may overlap the one
 * before it, and then writes the same values again. */
INLINE bool
run_passes(pass_shape s, const mr_band* band, const float* x, float* y, size_t count)
{
    if (s.group > LANES)
        __builtin_unreachable();
    const mr_band_block* first = band->blocks;
    const mr_band_block* end = first + band->block_count;
    walk w = { .stride = band->in_stride * (ptrdiff_t)sizeof *x };
    vec check = v_zero();
    for (size_t done = 0; done < count; done += s.periods) {
        const ptrdiff_t start =
            (ptrdiff_t)(done + s.periods > count ? count - s.periods : done);
        const float* in = x + start * band->in_stride - first->in_offset;
        float* out = y + start * band->out_stride;
        w.ahead = (const char*)(in + first->in_offset) + (s.periods + 3) * w.stride;
        w.ahead_end = w.ahead + s.periods * w.stride;
        for (const mr_band_block* block = first; block < end; block++) {
            check += run_block(s, band, block, in + block->in_offset, out, &w);
            out += block->width;
        }
    }
    return v_finite(check);
}

typedef bool passes(const mr_band* band, const float* x, float* y, size_t count);

/* Each width of pass is a function of its own, which leaves it all the registers. A band
 * that folds has only the first two. */
typedef struct pass_widths {
    passes* single;
    passes* wide;
    passes* flat; /* as wide */
    passes* half;
    passes* narrow;
} pass_widths;

#define PASSES(name, ...)                                                         \
    static bool name(const mr_band* band, const float* x, float* y, size_t count) \
    {                                                                             \
        return run_passes((pass_shape){ __VA_ARGS__ }, band, x, y, count);        \
    }

#define PLAIN(name, group, channels, vectors)                                           \
    PASSES(name##_single, 1, group, channels, vectors, RUNS)                            \
    PASSES(name##_wide, PERIODS / (vectors), group, channels, vectors, RUNS)            \
    PASSES(name##_flat, PERIODS / (vectors), group, channels, vectors, FLAT)            \
    PASSES(name##_half, PERIODS / 2 / (vectors), group, channels, vectors, RUNS)        \
    PASSES(name##_narrow, MR_NARROW_PASS / (vectors), group, channels, vectors, RUNS)   \
    static const pass_widths name[] = { { name##_single,                                \
                                          name##_wide,                                  \
                                          name##_flat,                                  \
                                          PERIODS / 2 > MR_NARROW_PASS ? name##_half    \
                                                                       : name##_narrow, \
                                          name##_narrow } };

#define BANDED_SHAPE(name, group, channels)                                       \
    PLAIN(name##_plain, group, channels, 1)                                       \
    PASSES(name##_folded_single, 1, group, channels, 1, FOLDED)                   \
    PASSES(name##_folded, FOLDED_PERIODS, group, channels, 1, FOLDED)             \
    static const pass_widths name##_folds[] = { { .single = name##_folded_single, \
                                                  .wide = name##_folded } };      \
    static const pass_widths* const name[] = { name##_plain, name##_folds };

BANDED_SHAPE(banded_real_1, 1, 1)
BANDED_SHAPE(banded_real_2, 2, 1)
BANDED_SHAPE(banded_real_4, 4, 1)
BANDED_SHAPE(banded_real_8, 8, 1)
BANDED_SHAPE(banded_real_16, 16, 1)
BANDED_SHAPE(banded_complex_2, 2, 2)
BANDED_SHAPE(banded_complex_4, 4, 2)
BANDED_SHAPE(banded_complex_8, 8, 2)
BANDED_SHAPE(banded_complex_16, 16, 2)
PLAIN(banded_real_2_twin, 2, 1, 2)
PLAIN(banded_complex_4_twin, 4, 2, 2)
PLAIN(banded_real_twin, LANES, 1, 2)
PLAIN(banded_complex_twin, LANES, 2, 2)

INLINE const pass_widths* widths_for(const mr_band* band)
{
    static const pass_widths* const* const shapes[2][5] = {
        { banded_real_1, banded_real_2, banded_real_4, banded_real_8, banded_real_16 },
        { NULL, banded_complex_2, banded_complex_4, banded_complex_8, banded_complex_16 },
    };
    if (band->twin && band->group < LANES)
        return band->channels == 1 ? banded_real_2_twin : banded_complex_4_twin;
    if (band->twin)
        return band->channels == 1 ? banded_real_twin : banded_complex_twin;
    return shapes[band->channels - 1][__builtin_ctz(band->group)][band->fold > 0];
}

/* Apart from banded(), so that a short call saves no registers for it. */
static __attribute__((noinline)) bool
run_wide(const mr_band* band, const float* x, float* y, size_t count, size_t wide)
{
    const pass_widths* widths = widths_for(band);
    passes* widest = band->flat ? widths->flat : widths->wide;
    const size_t rest = count & (wide - 1);
    if (rest == 0 || rest > wide / 2 || band->fold > 0)
        return widest(band, x, y, count);
    const ptrdiff_t last = (ptrdiff_t)(count - wide / 2);
    const bool finite = widest(band, x, y, count - rest);
    x += last * band->in_stride;
    return widths->half(band, x, y + last * band->out_stride, wide / 2) && finite;
}

static bool banded(const mr_band* band, const float* x, float* y, size_t count)
{
    const size_t wide = band->fold > 0 ? FOLDED_PERIODS : PERIODS >> band->twin;
    if (count >= wide)
        return run_wide(band, x, y, count, wide);
    const pass_widths* widths = widths_for(band);
    if (band->fold > 0 || count < (size_t)MR_NARROW_PASS >> band->twin)
        return widths->single(band, x, y, count);
    return (count < wide / 2 ? widths->narrow : widths->half)(band, x, y, count);
}

#endif

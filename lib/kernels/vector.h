/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Vector operations, built on the few that each instruction set defines:
 *
 *   vec, LANES, PERIODS, DEPTH     the vector type, and mr_registers as constants
 *   v_splat(value)                 the value in every lane
 *   v_fma(a, b, c)                 a b + c
 *   v_fms(a, b, c)                 c - a b
 *   v_flip(a, mask)                lane i takes lane i ^ mask
 *   v_store_first(p, a, count)     stores the first `count` lanes
 *   v_repeat(p, group)             `group` floats from p, repeated to fill the vector
 *   v_pick(a, b, channels, odd)    the even or odd samples of a, then those of b
 *   v_zip(a, b, channels, high)    samples of a and b in turn, from one half of each
 *   v_zip_in_quads(a, b, high)     v_zip of floats, within each quad of four lanes
 *   v_pick_quads(a, b, odd)        the even or odd quads of a, then those of b
 *   v_fill_quads(p)                quad i is four of p[i]; may read four floats
 *   v_has_nan(a)                   whether any lane is NaN
 *   v_widen(a, high)               one half of the lanes, as a vector of `doubles`
 *   v_slide(a, b, floats)          a and then b, from so many floats on; only if V_SLIDE
 *   V_ADD_PAIRS(a, b)              the sums of neighbouring lanes; optional
 */
#ifndef MR_KERNELS_VECTOR_H
#define MR_KERNELS_VECTOR_H

#include "kernels/inline.h"
#include "kernels/kernels.h"

#include <string.h>

INLINE vec v_zero(void) { return v_splat(0.0F); }
INLINE vec v_load(const float* p) { return v_repeat(p, LANES); }
INLINE vec v_swap(vec a) { return v_flip(a, 1); }
INLINE void v_store(float* p, vec a) { memcpy(p, &a, sizeof a); }

/* Stores as many lanes as there is room for. */
INLINE void v_store_within(float* p, vec a, ptrdiff_t room)
{
    if (room >= LANES)
        v_store(p, a);
    else if (room > 0)
        v_store_first(p, a, (int)room);
}

/* Stores one of the pieces of so many floats that make up the vector. */
INLINE void v_store_piece(float* p, vec a, int floats, int index)
{
    typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));
    typedef float four __attribute__((vector_size(16), aligned(4), may_alias));
    const float* piece = (const float*)&a + index * floats;
    if (floats == 8 && LANES > 8)
        *(eight*)p = *(const eight*)piece;
    else if (floats == 4)
        *(four*)p = *(const four*)piece;
    else
        memcpy(p, piece, floats * sizeof *p);
}

/* Every third float of a, b and c, from float `first` on. */
INLINE vec v_thirds(vec a, vec b, vec c, int first)
{
#if defined(__clang__)
    vec picked = a;
    UNROLLED
    for (int i = 0, at = first; i < LANES; i++, at += 3)
        picked[i] = (at < LANES ? a : at < 2 * LANES ? b : c)[at % LANES];
    return picked;
#else
    int early __attribute__((vector_size(sizeof(vec)))) = { 0 };
    int late __attribute__((vector_size(sizeof(vec)))) = { 0 };
    UNROLLED
    for (int i = 0, at = first; i < LANES; i++, at += 3) {
        early[i] = at % (2 * LANES);
        late[i] = at < 2 * LANES ? i : at - LANES;
    }
    return __builtin_shuffle(__builtin_shuffle(a, b, early), c, late);
#endif
}

/* Readies a sum for output: -0 becomes +0, and `check` learns of a non-finite lane. */
INLINE vec v_finish(vec sum, vec* check)
{
    *check += sum;
    return sum + v_zero();
}

INLINE bool v_finite(vec check) { return !v_has_nan(check * v_zero()); }

/* Adds the parts of `count` sums to their totals, and leaves what that has rounded off.
 * The totals stay in memory, so that they take no register from the inner loop. */
INLINE void v_end_parts(vec* sums, int count, float* totals)
{
    OPAQUE(totals);
    UNROLLED
    for (int i = 0; i < count; i++, totals += LANES) {
        const vec before = v_load(totals);
        const vec after = before + sums[i];
        v_store(totals, after);
        sums[i] -= after - before;
    }
}

INLINE vec v_add_neighbours(vec a, vec b, int channels)
{
#ifdef V_ADD_PAIRS
    if (channels == 1)
        return V_ADD_PAIRS(a, b);
#endif
    return v_pick(a, b, channels, 0) + v_pick(a, b, channels, 1);
}

/* Adds up each `terms` neighbouring samples of `count` vectors, keeping their order.
 * The results fill the first count / terms vectors, or part of the first. */
INLINE void v_reduce(vec* sums, int count, int terms, int channels)
{
    UNROLLED
    for (int level = 0; level < 4; level++) {
        const int left = count >> level;
        UNROLLED
        for (int i = 0; i < (count + 1) / 2; i++) {
            if (terms >> level > 1 && (i == 0 || 2 * i < left)) {
                const vec a = sums[2 * i];
                const vec b = left > 1 ? sums[2 * i + 1] : a;
                sums[i] = v_add_neighbours(a, b, channels);
            }
        }
    }
}

#endif

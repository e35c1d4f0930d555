/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The arithmetic of transform.h, on vectors of complex numbers in registers. */
#ifndef MR_KERNELS_BUTTERFLIES_H
#define MR_KERNELS_BUTTERFLIES_H

#include "kernels/vector.h"

typedef struct cvec {
    vec re;
    vec im;
} cvec;

enum { CVEC_FLOATS = 2 * LANES, LEAF_FLOATS = MR_LEAF_VECTORS * CVEC_FLOATS };

INLINE cvec c_load(const float* p) { return (cvec){ v_load(p), v_load(p + LANES) }; }
INLINE cvec c_add(cvec a, cvec b) { return (cvec){ a.re + b.re, a.im + b.im }; }
INLINE cvec c_sub(cvec a, cvec b) { return (cvec){ a.re - b.re, a.im - b.im }; }
/* a + jb and a - jb */
INLINE cvec c_add_j(cvec a, cvec b) { return (cvec){ a.re - b.im, a.im + b.re }; }
INLINE cvec c_sub_j(cvec a, cvec b) { return (cvec){ a.re + b.im, a.im - b.re }; }

INLINE void c_store(float* p, cvec a)
{
    v_store(p, a.re);
    v_store(p + LANES, a.im);
}

INLINE cvec c_pick_quads(cvec a, cvec b, int odd)
{
    return (cvec){ v_pick_quads(a.re, b.re, odd), v_pick_quads(a.im, b.im, odd) };
}

INLINE cvec c_times(cvec a, cvec w)
{
    return (cvec){ v_fms(a.im, w.im, a.re * w.re), v_fma(a.re, w.im, a.im * w.re) };
}

INLINE cvec c_add_product(cvec sum, cvec a, cvec b)
{
    return (cvec){ v_fms(a.im, b.im, v_fma(a.re, b.re, sum.re)),
                   v_fma(a.im, b.re, v_fma(a.re, b.im, sum.im)) };
}

/* Times the conjugate. */
INLINE cvec c_over(cvec a, cvec w)
{
    return (cvec){ v_fma(a.im, w.im, a.re * w.re), v_fms(a.re, w.im, a.im * w.re) };
}

typedef struct twiddle {
    cvec powers[3];
} twiddle;

/* Those of `count` nodes from `node` on: one for all lanes, for each quad or for each
 * lane. */
INLINE twiddle load_twiddle(const float* table, size_t node, int count)
{
    const float* first = table + mr_twiddle_place(node);
    vec parts[6];
    UNROLLED
    for (int i = 0; i < 6; i++, first += MR_MAX_LANES)
        parts[i] = count == 1       ? v_repeat(first, 1)
                   : count == LANES ? v_load(first)
                                    : v_fill_quads(first);
    return (twiddle){
        { { parts[0], parts[1] }, { parts[2], parts[3] }, { parts[4], parts[5] } }
    };
}

/* Makes a + wb of a, and a - wb of b. As 2a less the first, the second takes fewer
 * operations, but more of the multipliers. Only with eight lanes is that faster. */
INLINE void split_pair(cvec* a, cvec* b, cvec w)
{
    if (LANES == 8) {
        const vec two = v_splat(2);
        const cvec sum = c_add_product(*a, *b, w);
        *b = (cvec){ v_fma(two, a->re, -sum.re), v_fma(two, a->im, -sum.im) };
        *a = sum;
    } else {
        const cvec turned = c_times(*b, w);
        *b = c_sub(*a, turned);
        *a = c_add(*a, turned);
    }
}

/* One butterfly of radix 1, 2 or 4. */
INLINE void split(cvec* x, int radix, const twiddle* w)
{
    if (radix == 2) {
        split_pair(x, x + 1, w->powers[1]);
    } else if (radix == 4) {
        cvec evens[2] = { x[0], x[2] };
        cvec odds[2] = { c_times(x[1], w->powers[0]), x[3] };
        split_pair(evens, evens + 1, w->powers[1]);
        split_pair(odds, odds + 1, w->powers[2]);
        x[0] = c_add(evens[0], odds[0]);
        x[1] = c_sub(evens[0], odds[0]);
        x[2] = c_add_j(evens[1], odds[1]);
        x[3] = c_sub_j(evens[1], odds[1]);
    }
}

/* The same where the second half of x is zero. */
INLINE void split_padded(cvec* x, int radix, const twiddle* w)
{
    if (radix == 2) {
        x[1] = x[0];
    } else if (radix == 4) {
        const cvec b = c_times(x[1], w->powers[0]);
        x[3] = c_sub_j(x[0], b);
        x[2] = c_add_j(x[0], b);
        x[1] = c_sub(x[0], b);
        x[0] = c_add(x[0], b);
    }
}

/* The inverse of split, times the radix. */
INLINE void join(cvec* x, int radix, const twiddle* w)
{
    if (radix == 2) {
        const cvec b = c_sub(x[0], x[1]);
        x[0] = c_add(x[0], x[1]);
        x[1] = c_over(b, w->powers[1]);
    } else if (radix == 4) {
        const cvec evens[2] = { c_add(x[0], x[1]), c_add(x[2], x[3]) };
        const cvec odds[2] = { c_sub(x[0], x[1]), c_sub(x[2], x[3]) };
        x[0] = c_add(evens[0], evens[1]);
        x[1] = c_over(c_sub_j(odds[0], odds[1]), w->powers[0]);
        x[2] = c_over(c_sub(evens[0], evens[1]), w->powers[1]);
        x[3] = c_over(c_add_j(odds[0], odds[1]), w->powers[2]);
    }
}

/* Transposes four vectors' squares of floats within each quad, or their one square of
 * quads. */
INLINE void turn_fours(cvec* x, bool quads)
{
    UNROLLED
    for (int round = 0; round < 2; round++) {
        const cvec from[4] = { x[0], x[1], x[2], x[3] };
        UNROLLED
        for (int i = 0; i < 4; i++) {
            const cvec a = from[quads ? i % 2 * 2 : i / 2];
            const cvec b = from[quads ? i % 2 * 2 + 1 : i / 2 + 2];
            x[i] = quads ? c_pick_quads(a, b, i / 2)
                         : (cvec){ v_zip_in_quads(a.re, b.re, i % 2),
                                   v_zip_in_quads(a.im, b.im, i % 2) };
        }
    }
}

/* Eight lanes have a level of radix 2 between their quads. Its even nodes have w^2 = v,
 * and its odd ones jv. */
INLINE void split_quads(cvec* x, cvec v)
{
    const cvec from[4] = { x[0], x[1], x[2], x[3] };
    UNROLLED
    for (int i = 0; i < 4; i++)
        x[i] = c_pick_quads(from[i / 2], from[i / 2 + 2], i % 2);
    split_pair(x, x + 1, v);
    split_pair(x + 2, x + 3, (cvec){ -v.im, v.re });
}

INLINE void join_quads(cvec* x, cvec v)
{
    const cvec lows[2] = { c_add(x[0], x[1]), c_add(x[2], x[3]) };
    const cvec highs[2] = { c_over(c_sub(x[0], x[1]), v),
                            c_over((cvec){ x[2].im - x[3].im, x[3].re - x[2].re }, v) };
    UNROLLED
    for (int i = 0; i < 4; i++)
        x[i] = c_pick_quads(lows[i % 2], highs[i % 2], i / 2);
}

typedef cvec leaf[MR_LEAF_VECTORS];

/* A leaf's butterflies wait for each other, so two go together where registers allow. */
enum { LEAVES_IN_REGISTERS = PERIODS / (2 * MR_LEAF_VECTORS) };

INLINE void load_leaf(cvec* x, const float* p)
{
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++)
        x[i] = c_load(p + i * CVEC_FLOATS);
}

INLINE void store_leaf(float* p, const cvec* x)
{
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++)
        c_store(p + i * CVEC_FLOATS, x[i]);
}

/* One level of some leaves, at which each has so many nodes. Theirs are `step` apart. */
INLINE void leaf_level(leaf* x,
                       int count,
                       const float* table,
                       size_t node,
                       size_t step,
                       int nodes,
                       bool inverse)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        if (nodes > 1 && nodes != 2 && !inverse)
            turn_fours(x[i], nodes < LANES);
    UNROLLED
    for (int i = 0; i < count; i++) {
        const twiddle w = load_twiddle(table, nodes * (node + i * step), nodes);
        if (nodes == 2 && inverse)
            join_quads(x[i], w.powers[0]);
        else if (nodes == 2)
            split_quads(x[i], w.powers[0]);
        else if (inverse)
            join(x[i], 4, &w);
        else
            split(x[i], 4, &w);
    }
    UNROLLED
    for (int i = 0; i < count; i++)
        if (nodes > 1 && nodes != 2 && inverse)
            turn_fours(x[i], nodes < LANES);
}

INLINE void split_leaves(leaf* x, int count, const float* table, size_t node, size_t step)
{
    leaf_level(x, count, table, node, step, 1, false);
    if (LANES > 4)
        leaf_level(x, count, table, node, step, LANES / 4, false);
    leaf_level(x, count, table, node, step, LANES, false);
}

INLINE void join_leaves(leaf* x, int count, const float* table, size_t node, size_t step)
{
    leaf_level(x, count, table, node, step, LANES, true);
    if (LANES > 4)
        leaf_level(x, count, table, node, step, LANES / 4, true);
    leaf_level(x, count, table, node, step, 1, true);
}

#endif

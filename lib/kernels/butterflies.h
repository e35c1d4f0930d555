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

INLINE cvec c_times(cvec a, cvec w)
{
    return (cvec){ v_fms(a.im, w.im, a.re * w.re), v_fma(a.re, w.im, a.im * w.re) };
}

/* Times the conjugate. */
INLINE cvec c_over(cvec a, cvec w)
{
    return (cvec){ v_fma(a.im, w.im, a.re * w.re), v_fms(a.re, w.im, a.im * w.re) };
}

typedef struct twiddle {
    cvec powers[3];
} twiddle;

/* Those of `count` nodes from `node` on, repeated to fill the lanes. */
INLINE twiddle load_twiddle(const float* table, size_t node, int count)
{
    const float* first = table + mr_twiddle_place(node);
    twiddle w;
    UNROLLED
    for (int i = 0; i < 3; i++, first += 2 * MR_MAX_LANES)
        w.powers[i] =
            (cvec){ v_repeat(first, count), v_repeat(first + MR_MAX_LANES, count) };
    return w;
}

/* One butterfly of radix 1, 2 or 4. */
INLINE void split(cvec* x, int radix, const twiddle* w)
{
    if (radix == 2) {
        const cvec b = c_times(x[1], w->powers[1]);
        x[1] = c_sub(x[0], b);
        x[0] = c_add(x[0], b);
    } else if (radix == 4) {
        const cvec b = c_times(x[1], w->powers[0]);
        const cvec c = c_times(x[2], w->powers[1]);
        const cvec d = c_times(x[3], w->powers[2]);
        const cvec evens[2] = { c_add(x[0], c), c_sub(x[0], c) };
        const cvec odds[2] = { c_add(b, d), c_sub(b, d) };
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

/* Moves the bit that tells the vectors `apart` into the lowest bit of the lanes' numbers,
 * and their highest bit into its place; or back. */
INLINE void rotate_bits(cvec* x, int apart, bool back)
{
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++) {
        const cvec a = x[i & ~apart];
        const cvec b = x[i | apart];
        UNROLLED
        for (int half = 0; half < 2; half++) {
            if (i & apart)
                continue;
            x[i + half * apart] =
                back ? (cvec){ v_pick(a.re, b.re, 1, half), v_pick(a.im, b.im, 1, half) }
                     : (cvec){ v_zip(a.re, b.re, 1, half), v_zip(a.im, b.im, 1, half) };
        }
    }
}

/* Eight lanes leave a level of radix 2, whose two nodes have w^2 = v and jv. */
INLINE void split_last(cvec* x, cvec v)
{
    rotate_bits(x, 2, false);
    const cvec turned[2] = { c_times(x[2], v), c_times(x[3], v) };
    x[2] = c_sub(x[0], turned[0]);
    x[0] = c_add(x[0], turned[0]);
    x[3] = c_sub_j(x[1], turned[1]);
    x[1] = c_add_j(x[1], turned[1]);
}

INLINE void join_last(cvec* x, cvec v)
{
    const cvec turned[2] = { c_sub(x[0], x[2]),
                             { x[1].im - x[3].im, x[3].re - x[1].re } };
    x[0] = c_add(x[0], x[2]);
    x[1] = c_add(x[1], x[3]);
    x[2] = c_over(turned[0], v);
    x[3] = c_over(turned[1], v);
    rotate_bits(x, 2, true);
}

typedef cvec leaf[MR_LEAF_VECTORS];

/* A leaf's butterflies wait for each other, so two go together where registers allow. */
enum { LEAVES_IN_REGISTERS = PERIODS / (2 * MR_LEAF_VECTORS) };

INLINE void store_leaf(float* p, const cvec* x)
{
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++)
        c_store(p + i * CVEC_FLOATS, x[i]);
}

/* The leaves' nodes are `step` apart. */
INLINE void split_leaves(leaf* x, int count, const float* table, size_t node, size_t step)
{
    UNROLLED
    for (int nodes = 1; nodes <= LANES; nodes *= 4) {
        UNROLLED
        for (int apart = 2; apart > 0; apart--) {
            UNROLLED
            for (int i = 0; i < count; i++)
                if (nodes > 1)
                    rotate_bits(x[i], apart, false);
        }
        UNROLLED
        for (int i = 0; i < count; i++) {
            const twiddle w = load_twiddle(table, nodes * (node + i * step), nodes);
            split(x[i], 4, &w);
        }
    }
    UNROLLED
    for (int i = 0; i < count; i++)
        if (LANES == 8)
            split_last(x[i],
                       load_twiddle(table, LANES * (node + i * step), LANES).powers[0]);
}

INLINE void join_leaves(leaf* x, int count, const float* table, size_t node, size_t step)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        if (LANES == 8)
            join_last(x[i],
                      load_twiddle(table, LANES * (node + i * step), LANES).powers[0]);
    UNROLLED
    for (int nodes = LANES == 16 ? 16 : 4; nodes > 0; nodes /= 4) {
        UNROLLED
        for (int i = 0; i < count; i++) {
            const twiddle w = load_twiddle(table, nodes * (node + i * step), nodes);
            join(x[i], 4, &w);
        }
        UNROLLED
        for (int apart = 1; apart <= 2; apart++) {
            UNROLLED
            for (int i = 0; i < count; i++)
                if (nodes > 1)
                    rotate_bits(x[i], apart, true);
        }
    }
}

#endif

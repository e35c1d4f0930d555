/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A whole block of fast convolution for a small factor: see mr_kernels.convolve.
 *
 * Above the leaves, a butterfly treats all lanes alike. So the polyphase sequences go
 * through those passes as they lie, interleaved, and part in registers, at the root or
 * the leaves. Their products are summed in the leaves, and their spectra are never
 * stored. */
#ifndef MR_KERNELS_CONVOLUTION_H
#define MR_KERNELS_CONVOLUTION_H

#include "kernels/transform.h"

/* Sequence k of `rows`, from vectors CVEC_FLOATS apart, as the root has left them. */
INLINE vec load_sequence(const float* p, int rows, int k)
{
    if (rows == 2)
        return v_load(p + k * CVEC_FLOATS);
    if (rows == 3)
        return v_thirds(
            v_load(p), v_load(p + CVEC_FLOATS), v_load(p + 2 * CVEC_FLOATS), k);
    p += k / 2 * CVEC_FLOATS;
    return v_pick(v_load(p), v_load(p + 2 * CVEC_FLOATS), 1, k % 2);
}

/* Finishes one leaf of each of `rows` sequences, and sums their products. */
INLINE void fold_leaves(int rows,
                        const float* table,
                        size_t node,
                        const float* points,
                        const float* responses,
                        float* sum)
{
    UNROLLED
    for (int first = 0; first < rows; first += LEAVES_IN_REGISTERS) {
        const int count = rows - first < LEAVES_IN_REGISTERS ? 1 : LEAVES_IN_REGISTERS;
        leaf x[LEAVES_IN_REGISTERS];
        /* Or what both turns share would be kept, on the stack. */
        OPAQUE(points);
        OPAQUE(table);
        OPAQUE(sum);
        UNROLLED
        for (int i = 0; i < MR_LEAF_VECTORS; i++) {
            const float* p = points + i * rows * CVEC_FLOATS;
            UNROLLED
            for (int k = 0; k < count; k++)
                x[k][i] = (cvec){ load_sequence(p, rows, first + k),
                                  load_sequence(p + LANES, rows, first + k) };
        }
        split_leaves(x, count, table, node, 0);
        UNROLLED
        for (int i = 0; i < MR_LEAF_VECTORS; i++) {
            cvec total = c_load(sum + i * CVEC_FLOATS);
            UNROLLED
            for (int k = 0; k < count; k++) {
                cvec h = c_load(responses + (first + k) * LEAF_FLOATS + i * CVEC_FLOATS);
                IN_REGISTERS(h.re, h.im, x[k][i].re, x[k][i].im);
                total = first + k == 0 ? c_times(h, x[k][i])
                                       : c_add_product(total, h, x[k][i]);
            }
            c_store(sum + i * CVEC_FLOATS, total);
        }
    }
}

/* Takes neighbouring leaves through their own butterflies, in place. */
INLINE void turn_leaves(const float* table, size_t node, float* points, bool inverse)
{
    leaf x[LEAVES_IN_REGISTERS];
    UNROLLED
    for (int k = 0; k < LEAVES_IN_REGISTERS; k++)
        load_leaf(x[k], points + k * LEAF_FLOATS);
    if (inverse)
        join_leaves(x, LEAVES_IN_REGISTERS, table, node, 1);
    else
        split_leaves(x, LEAVES_IN_REGISTERS, table, node, 1);
    UNROLLED
    for (int k = 0; k < LEAVES_IN_REGISTERS; k++)
        store_leaf(points + k * LEAF_FLOATS, x[k]);
}

/* From a leaf of a spectrum to those of two sequences, whose responses are `apart`. */
INLINE void double_leaf(const float* table,
                        size_t node,
                        const float* spectrum,
                        const float* responses,
                        size_t apart,
                        float* points)
{
    leaf x[2];
    UNROLLED
    for (int first = 0; first < 2; first += LEAVES_IN_REGISTERS) {
        UNROLLED
        for (int i = 0; i < MR_LEAF_VECTORS; i++) {
            cvec a = c_load(spectrum + i * CVEC_FLOATS);
            UNROLLED
            for (int k = first; k < first + LEAVES_IN_REGISTERS; k++) {
                cvec h = c_load(responses + k * apart + i * CVEC_FLOATS);
                IN_REGISTERS(h.re, h.im, a.re, a.im);
                x[k][i] = c_times(h, a);
            }
        }
        join_leaves(x + first, LEAVES_IN_REGISTERS, table, node, 0);
    }
    UNROLLED
    for (int i = 0; i < 2 * MR_LEAF_VECTORS; i++) {
        const cvec a = x[0][i / 2];
        const cvec b = x[1][i / 2];
        c_store(points + i * CVEC_FLOATS,
                (cvec){ v_zip(a.re, b.re, 1, i % 2), v_zip(a.im, b.im, 1, i % 2) });
    }
}

/* Every other run of so many floats, from the two vectors at p. */
INLINE vec load_half(const float* p, int floats, int odd)
{
    const vec a = v_load(p);
    const vec b = v_load(p + LANES);
    return floats == 4 ? v_pick_quads(a, b, odd) : v_pick(a, b, floats, odd);
}

/* The root's pass has shuffles to spare, so it begins to part 2 or 4 sequences: vectors
 * of the first half of them take turns with those of the second. */
INLINE void halving_root(
    const mr_transform* t, int rows, int floats, int radix, const float* x, float* work)
{
    const twiddle w = load_twiddle(t->twiddles, 1, 1);
    const size_t size = t->size * rows;
    const size_t part = size / radix;
    const int run = rows / 2 * floats;
    for (size_t at = 0; at < part; at += 2 * LANES) {
        UNROLLED
        for (int half = 0; half < 2; half++) {
            cvec v[4];
            UNROLLED
            for (int i = 0; i < radix; i++) {
                const float* p = x + floats * (at + i * part);
                const vec a = load_half(p, run, half);
                const vec b = load_half(p + (floats == 1 ? size : 2 * LANES), run, half);
                v[i] = floats == 1 ? (cvec){ a, b }
                                   : (cvec){ v_pick(a, b, 1, 0), v_pick(a, b, 1, 1) };
            }
            split(v, radix, &w);
            UNROLLED
            for (int i = 0; i < radix; i++)
                c_store(work + 2 * (at + half * LANES + i * part), v[i]);
        }
    }
}

INLINE void any_halving_root(const mr_transform* t, int rows, const float* x, float* work)
{
    const bool four = root_radix(2 * t->size / LEAF_FLOATS) == 4;
    if (t->floats == 1 && four)
        halving_root(t, rows, 1, 4, x, work);
    else if (t->floats == 1)
        halving_root(t, rows, 1, 2, x, work);
    else if (four)
        halving_root(t, rows, 2, 4, x, work);
    else
        halving_root(t, rows, 2, 2, x, work);
}

/* The root's pass over `rows` interleaved sequences. */
INLINE void interleaved_root(
    const mr_transform* t, int rows, const float* x, float* y, float* work, bool inverse)
{
    const mr_transform all = { t->twiddles, t->size * rows, t->floats, false, false };
    if (root_radix(2 * t->size / LEAF_FLOATS) == 2)
        any_root_pass(&all, 1, x, y, work, 2, inverse);
    else
        any_root_pass(&all, 1, x, y, work, 4, inverse);
}

static void convolve(const mr_convolution* c, const float* x, float* y, float* work)
{
    const float* table = c->transform.twiddles;
    const size_t leaves = 2 * c->transform.size / LEAF_FLOATS;
    const size_t in_floats = (size_t)c->inputs * LEAF_FLOATS;
    const size_t out_floats = (size_t)c->outputs * LEAF_FLOATS;
    float* results = work + leaves * in_floats;
    if (c->inputs == 2)
        any_halving_root(&c->transform, 2, x, work);
    else if (c->inputs == 4)
        any_halving_root(&c->transform, 4, x, work);
    else
        interleaved_root(&c->transform, c->inputs, x, NULL, work, false);
    for (size_t first = 0, end = 0; first < leaves; first = end) {
        end = leaves < LEAVES_AT_ONCE ? leaves : first + LEAVES_AT_ONCE;
        descend(table, leaves, first, end, work, in_floats);
        for (size_t at = first; at < end && c->outputs == 2; at += LEAVES_IN_REGISTERS)
            turn_leaves(table, leaves + at, work + at * LEAF_FLOATS, false);
        for (size_t at = first; at < end; at++) {
            const float* points = work + at * in_floats;
            const float* responses = c->responses + at * in_floats;
            float* own = results + at * out_floats;
            if (c->outputs == 2)
                double_leaf(
                    table, leaves + at, points, responses, leaves * LEAF_FLOATS, own);
            else if (c->inputs == 2)
                fold_leaves(2, table, leaves + at, points, responses, own);
            else if (c->inputs == 3)
                fold_leaves(3, table, leaves + at, points, responses, own);
            else
                fold_leaves(4, table, leaves + at, points, responses, own);
        }
        for (size_t at = first; at < end && c->outputs == 1; at += LEAVES_IN_REGISTERS)
            turn_leaves(table, leaves + at, results + at * LEAF_FLOATS, true);
        ascend(table, leaves, first, end, results, out_floats);
    }
    interleaved_root(&c->transform, c->outputs, NULL, y, results, true);
}

#endif

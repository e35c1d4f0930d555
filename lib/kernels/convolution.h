/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A whole block of fast convolution for a small factor: see mr_kernels.convolve.
 *
 * Above the leaves, a butterfly treats all lanes alike. So the polyphase sequences go
 * through those passes as they lie, interleaved, and part only in the leaves' registers.
 * Their products are summed there too, and their spectra are never stored. */
#ifndef MR_KERNELS_CONVOLUTION_H
#define MR_KERNELS_CONVOLUTION_H

#include "kernels/transform.h"

/* Sequence k of `rows`, from vectors that lie CVEC_FLOATS apart. */
INLINE vec load_sequence(const float* p, int rows, int k)
{
    vec v[4];
    UNROLLED
    for (int i = 0; i < rows; i++)
        v[i] = v_load(p + i * CVEC_FLOATS);
    if (rows == 2)
        return v_pick(v[0], v[1], 1, k);
    if (rows == 3)
        return v_thirds(v[0], v[1], v[2], k);
    return v_pick(v_pick(v[0], v[1], 2, k / 2), v_pick(v[2], v[3], 2, k / 2), 1, k % 2);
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

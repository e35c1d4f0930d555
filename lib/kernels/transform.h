/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The transform of fast convolution: see mr_transform.
 *
 * A polynomial modulo z^4n - w^4 is split into its remainders modulo z^n - w, z^n + w,
 * z^n - jw and z^n + jw, and so on down a tree. All butterflies of a node have the same
 * w, and nothing is ever reordered. A vector of real parts is followed by one of
 * imaginary parts, so there are no shuffles until a node is only four vectors long. Such
 * a leaf is finished in registers, its own nodes side by side in the lanes. */
#ifndef MR_KERNELS_TRANSFORM_H
#define MR_KERNELS_TRANSFORM_H

#include "kernels/butterflies.h"

/* The butterflies of one node of `floats` floats, in place. */
INLINE void pass(const float* table, size_t node, float* p, size_t floats, bool inverse)
{
    const twiddle w = load_twiddle(table, node, 1);
    const size_t quarter = floats / 4;
    for (const float* end = p + quarter; p < end; p += CVEC_FLOATS) {
        cvec x[4];
        UNROLLED
        for (int i = 0; i < 4; i++)
            x[i] = c_load(p + i * quarter);
        if (inverse)
            join(x, 4, &w);
        else
            split(x, 4, &w);
        UNROLLED
        for (int i = 0; i < 4; i++)
            c_store(p + i * quarter, x[i]);
    }
}

/* The points from `at` on, `later` if they are in the second half. */
INLINE cvec
read_points(const float* x, size_t size, size_t at, bool later, int floats, bool padded)
{
    if (floats == 1)
        return (cvec){ v_load(x + at), padded ? v_zero() : v_load(x + size + at) };
    if (padded && later)
        return (cvec){ v_zero(), v_zero() };
    const cvec mixed = c_load(x + 2 * at);
    return (cvec){ v_pick(mixed.re, mixed.im, 1, 0), v_pick(mixed.re, mixed.im, 1, 1) };
}

INLINE void write_points(
    float* y, size_t size, size_t at, bool later, cvec a, int floats, bool padded)
{
    if (floats == 1 && padded) {
        v_store(y + at, v_load(y + at) + a.re);
    } else if (floats == 1) {
        v_store(y + at, a.re);
        v_store(y + size + at, a.im);
    } else if (!(padded && later)) {
        const cvec mixed = { v_zip(a.re, a.im, 1, 0), v_zip(a.re, a.im, 1, 1) };
        c_store(y + 2 * at, padded ? c_add(c_load(y + 2 * at), mixed) : mixed);
    }
}

/* The root's butterflies, from the samples x to the work space or from there to y. */
INLINE void root_pass(const mr_transform* t,
                      const float* x,
                      float* y,
                      float* work,
                      int radix,
                      int floats,
                      bool padded,
                      bool inverse)
{
    const twiddle w = load_twiddle(t->twiddles, 1, 1);
    const size_t size = radix == 1 ? (size_t)MR_LEAF_VECTORS * LANES : t->size;
    const size_t part = size / radix;
    for (size_t at = 0; at < part; at += LANES) {
        cvec v[4];
        UNROLLED
        for (int i = 0; i < radix; i++) {
            const bool later = radix == 1 ? 2 * at >= size : 2 * i >= radix;
            v[i] = inverse ? c_load(work + 2 * (at + i * part))
                           : read_points(x, size, at + i * part, later, floats, padded);
        }
        if (inverse)
            join(v, radix, &w);
        else if (padded && floats == 2)
            split_padded(v, radix, &w);
        else
            split(v, radix, &w);
        UNROLLED
        for (int i = 0; i < radix; i++) {
            const bool later = radix == 1 ? 2 * at >= size : 2 * i >= radix;
            if (inverse)
                write_points(y, size, at + i * part, later, v[i], floats, padded);
            else
                c_store(work + 2 * (at + i * part), v[i]);
        }
    }
}

/* The radix that leaves a power of four of leaves to each of the root's children. */
INLINE int root_radix(size_t leaves) { return __builtin_ctzll(leaves) % 2 ? 2 : 4; }

INLINE void any_root_pass(
    const mr_transform* t, const float* x, float* y, float* work, int radix, bool inverse)
{
    UNROLLED
    for (int shape = 0; shape < 4; shape++) {
        const int floats = 1 + shape % 2;
        const bool padded = shape / 2 % 2;
        if (t->floats == floats && t->padded == padded)
            root_pass(t, x, y, work, radix, floats, padded, inverse);
    }
}

/* The tree is walked depth first, to stay in the cache, but this many leaves at a time,
 * so that neighbouring butterflies do not wait for each other. */
enum { LEAVES_AT_ONCE = 256 / LANES };

INLINE void finish_leaves(int count,
                          const float* table,
                          size_t node,
                          const float* work,
                          float* spectrum,
                          size_t pitch)
{
    leaf x[LEAVES_IN_REGISTERS];
    UNROLLED
    for (int i = 0; i < count * MR_LEAF_VECTORS; i++)
        x[i / MR_LEAF_VECTORS][i % MR_LEAF_VECTORS] = c_load(work + i * CVEC_FLOATS);
    split_leaves(x, count, table, node);
    UNROLLED
    for (int k = 0; k < count; k++)
        store_leaf(spectrum + k * pitch, x[k]);
}

static void
forward(const mr_transform* t, const float* x, float* spectrum, size_t pitch, float* work)
{
    const float* table = t->twiddles;
    const size_t leaves = 2 * t->size / LEAF_FLOATS;
    if (leaves == 1) {
        any_root_pass(t, x, NULL, work, 1, false);
        finish_leaves(1, table, 1, work, spectrum, pitch);
        return;
    }
    const int radix = root_radix(leaves);
    const size_t tallest = leaves >> radix / 2;
    if (radix == 2)
        any_root_pass(t, x, NULL, work, 2, false);
    else
        any_root_pass(t, x, NULL, work, 4, false);
    for (size_t first = 0, end = 0; first < leaves; first = end) {
        end = leaves < LEAVES_AT_ONCE ? leaves : first + LEAVES_AT_ONCE;
        for (size_t span = tallest; span > 1; span /= 4)
            for (size_t at = first; at < end && (at & (span - 1)) == 0; at += span)
                pass(table,
                     (leaves + at) >> __builtin_ctzll(span),
                     work + at * LEAF_FLOATS,
                     span * LEAF_FLOATS,
                     false);
        for (size_t at = first; at < end; at += LEAVES_IN_REGISTERS)
            finish_leaves(LEAVES_IN_REGISTERS,
                          table,
                          leaves + at,
                          work + at * LEAF_FLOATS,
                          spectrum + at * pitch,
                          pitch);
    }
}

INLINE void sum_products(cvec* sums, const mr_products* p, size_t at)
{
    const float* response = p->responses + at * p->pitch;
    const float* end = response + p->rows * LEAF_FLOATS;
    const float* ring = p->spectra + at * p->pitch;
    const float* spectrum = ring + p->first_row * LEAF_FLOATS;
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++)
        sums[i] = c_times(c_load(response + i * CVEC_FLOATS),
                          c_load(spectrum + i * CVEC_FLOATS));
    ROLLED
    for (response += LEAF_FLOATS; response < end; response += LEAF_FLOATS) {
        spectrum += LEAF_FLOATS;
        if (spectrum == ring + p->rows * LEAF_FLOATS)
            spectrum = ring;
        UNROLLED
        for (int i = 0; i < MR_LEAF_VECTORS; i++) {
            cvec a = c_load(response + i * CVEC_FLOATS);
            cvec b = c_load(spectrum + i * CVEC_FLOATS);
            IN_REGISTERS(a.re, a.im, b.re, b.im);
            sums[i].re = v_fms(a.im, b.im, v_fma(a.re, b.re, sums[i].re));
            sums[i].im = v_fma(a.im, b.re, v_fma(a.re, b.im, sums[i].im));
        }
    }
}

INLINE void begin_leaves(int count,
                         const float* table,
                         size_t leaves,
                         size_t at,
                         const mr_products* p,
                         float* work)
{
    leaf x[LEAVES_IN_REGISTERS];
    UNROLLED
    for (int k = 0; k < count; k++)
        sum_products(x[k], p, at + k);
    join_leaves(x, count, table, leaves + at);
    UNROLLED
    for (int k = 0; k < count; k++)
        store_leaf(work + (at + k) * LEAF_FLOATS, x[k]);
}

static void
inverse(const mr_transform* t, const mr_products* products, float* y, float* work)
{
    const mr_products p = *products;
    const float* table = t->twiddles;
    const size_t leaves = 2 * t->size / LEAF_FLOATS;
    if (leaves == 1) {
        begin_leaves(1, table, 1, 0, &p, work);
        any_root_pass(t, NULL, y, work, 1, true);
        return;
    }
    const int radix = root_radix(leaves);
    const size_t tallest = leaves >> radix / 2;
    for (size_t first = 0, end = 0; first < leaves; first = end) {
        end = leaves < LEAVES_AT_ONCE ? leaves : first + LEAVES_AT_ONCE;
        for (size_t at = first; at < end; at += LEAVES_IN_REGISTERS)
            begin_leaves(LEAVES_IN_REGISTERS, table, leaves, at, &p, work);
        for (size_t span = 4; span <= tallest; span *= 4)
            for (size_t at = first & ~(span - 1); at + span <= end; at += span)
                pass(table,
                     (leaves + at) >> __builtin_ctzll(span),
                     work + at * LEAF_FLOATS,
                     span * LEAF_FLOATS,
                     true);
    }
    if (radix == 2)
        any_root_pass(t, NULL, y, work, 2, true);
    else
        any_root_pass(t, NULL, y, work, 4, true);
}

#endif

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
        IN_REGISTERS(x[0].re, x[0].im, x[1].re, x[1].im);
        IN_REGISTERS(x[2].re, x[2].im, x[3].re, x[3].im);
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

/* The same for a paired transform, whose work space has I's points and then Q's. */
INLINE void paired_root_pass(
    const mr_transform* t, const float* x, float* y, float* work, int radix, bool inverse)
{
    const twiddle w = load_twiddle(t->twiddles, 1, 1);
    const size_t size = radix == 1 ? (size_t)MR_LEAF_VECTORS * LANES : t->size / 2;
    const size_t part = size / radix;
    for (size_t at = 0; at < part; at += LANES) {
        cvec v[2][4];
        UNROLLED
        for (int i = 0; i < radix && !inverse; i++) {
            const cvec samples = read_points(x, size, at + i * part, false, 2, true);
            v[0][i] = (cvec){ samples.re, v_zero() };
            v[1][i] = (cvec){ samples.im, v_zero() };
        }
        UNROLLED
        for (int channel = 0; channel < 2; channel++) {
            float* points = work + 2 * (channel * size + at);
            if (!inverse)
                split(v[channel], radix, &w);
            UNROLLED
            for (int i = 0; i < radix; i++) {
                if (inverse)
                    v[channel][i] = c_load(points + 2 * part * i);
                else
                    c_store(points + 2 * part * i, v[channel][i]);
            }
            if (inverse)
                join(v[channel], radix, &w);
        }
        UNROLLED
        for (int i = 0; i < radix && inverse; i++) {
            const cvec samples = { v[0][i].re, v[1][i].re };
            write_points(y, size, at + i * part, false, samples, 2, true);
        }
    }
}

/* The radix that leaves a power of four of leaves to each of the root's children. */
INLINE int root_radix(size_t leaves) { return __builtin_ctzll(leaves) % 2 ? 2 : 4; }

/* Here and below, `channels` is 2 for a paired transform, and otherwise 1. */
INLINE void any_root_pass(const mr_transform* t,
                          int channels,
                          const float* x,
                          float* y,
                          float* work,
                          int radix,
                          bool inverse)
{
    if (channels == 2)
        paired_root_pass(t, x, y, work, radix, inverse);
    else if (t->floats == 1 && t->padded)
        root_pass(t, x, y, work, radix, 1, true, inverse);
    else if (t->floats == 1)
        root_pass(t, x, y, work, radix, 1, false, inverse);
    else if (t->padded)
        root_pass(t, x, y, work, radix, 2, true, inverse);
    else
        root_pass(t, x, y, work, radix, 2, false, inverse);
}

/* The tree is walked depth first, to stay in the cache, but this many leaves at a time,
 * so that neighbouring butterflies do not wait for each other. */
enum { LEAVES_AT_ONCE = 256 / LANES };

/* The passes between the root's and the leaves from `first` until `end`, of a tree with
 * `leaves` leaves of `floats` floats. */
INLINE void descend(const float* table,
                    size_t leaves,
                    size_t first,
                    size_t end,
                    float* tree,
                    size_t floats)
{
    for (size_t span = leaves >> root_radix(leaves) / 2; span > 1; span /= 4)
        for (size_t at = first; at < end && (at & (span - 1)) == 0; at += span)
            pass(table,
                 (leaves + at) >> __builtin_ctzll(span),
                 tree + at * floats,
                 span * floats,
                 false);
}

INLINE void ascend(const float* table,
                   size_t leaves,
                   size_t first,
                   size_t end,
                   float* tree,
                   size_t floats)
{
    for (size_t span = 4; span <= leaves >> root_radix(leaves) / 2; span *= 4)
        for (size_t at = first & ~(span - 1); at + span <= end; at += span)
            pass(table,
                 (leaves + at) >> __builtin_ctzll(span),
                 tree + at * floats,
                 span * floats,
                 true);
}

/* The leaves that are in registers together: the two channels', which share their
 * twiddles and response, or else neighbours. */
typedef struct leaf_group {
    int channels;
    int count;
    size_t leaves; /* in each channel's tree */
    size_t at;
    int channel;
} leaf_group;

/* From one node of a group to the next. */
INLINE size_t node_step(leaf_group g) { return g.channels == 1; }

INLINE float* group_points(leaf_group g, float* work, int k)
{
    const size_t apart = g.channels == 1 ? 1 : g.leaves;
    return work + (g.at + (g.channel + k) * apart) * LEAF_FLOATS;
}

INLINE void finish_leaves(
    leaf_group g, const float* table, float* work, float* spectrum, size_t pitch)
{
    const size_t apart = g.channels == 1 ? pitch : LEAF_FLOATS;
    for (; g.channel < g.channels; g.channel += g.count) {
        leaf x[LEAVES_IN_REGISTERS];
        UNROLLED
        for (int k = 0; k < g.count; k++)
            load_leaf(x[k], group_points(g, work, k));
        split_leaves(x, g.count, table, g.leaves + g.at, node_step(g));
        UNROLLED
        for (int k = 0; k < g.count; k++)
            store_leaf(spectrum + g.at * pitch + (g.channel + k) * apart, x[k]);
    }
}

INLINE void forward_channels(const mr_transform* t,
                             int channels,
                             const float* x,
                             float* spectrum,
                             size_t pitch,
                             float* work)
{
    const float* table = t->twiddles;
    const size_t leaves = 2 * t->size / LEAF_FLOATS / channels;
    if (leaves == 1) {
        const leaf_group g = {
            channels, channels == 1 ? 1 : LEAVES_IN_REGISTERS, 1, 0, 0
        };
        _Alignas(vec) float points[2 * LEAF_FLOATS]; /* may stay in registers */
        any_root_pass(t, channels, x, NULL, points, 1, false);
        finish_leaves(g, table, points, spectrum, pitch);
        return;
    }
    const int radix = root_radix(leaves);
    if (radix == 2)
        any_root_pass(t, channels, x, NULL, work, 2, false);
    else
        any_root_pass(t, channels, x, NULL, work, 4, false);
    leaf_group g = { channels, LEAVES_IN_REGISTERS, leaves, 0, 0 };
    for (size_t first = 0, end = 0; first < leaves; first = end) {
        end = leaves < LEAVES_AT_ONCE ? leaves : first + LEAVES_AT_ONCE;
        for (int channel = 0; channel < channels; channel++)
            descend(table,
                    leaves,
                    first,
                    end,
                    work + channel * leaves * LEAF_FLOATS,
                    LEAF_FLOATS);
        for (g.at = first; g.at < end; g.at += channels == 1 ? g.count : 1)
            finish_leaves(g, table, work, spectrum, pitch);
    }
}

static void
forward(const mr_transform* t, const float* x, float* spectrum, size_t pitch, float* work)
{
    if (t->paired)
        forward_channels(t, 2, x, spectrum, pitch, work);
    else
        forward_channels(t, 1, x, spectrum, pitch, work);
}

/* The sums of a group whose leaves have one response. */
INLINE void sum_products(leaf* sums, leaf_group g, const mr_products* p)
{
    const size_t row = (size_t)g.channels * LEAF_FLOATS;
    const float* response = p->responses + g.at * p->pitch;
    const float* end = response + p->rows * LEAF_FLOATS;
    const float* ring =
        p->spectra + g.at * g.channels * p->pitch + (size_t)g.channel * LEAF_FLOATS;
    const float* spectrum = ring + p->first_row * row;
    UNROLLED
    for (int i = 0; i < MR_LEAF_VECTORS; i++) {
        UNROLLED
        for (int k = 0; k < g.count; k++)
            sums[k][i] = c_times(c_load(response + i * CVEC_FLOATS),
                                 c_load(spectrum + k * LEAF_FLOATS + i * CVEC_FLOATS));
    }
    ROLLED
    for (response += LEAF_FLOATS; response < end; response += LEAF_FLOATS) {
        spectrum += row;
        if (spectrum == ring + p->rows * row)
            spectrum = ring;
        UNROLLED
        for (int i = 0; i < MR_LEAF_VECTORS; i++) {
            cvec a = c_load(response + i * CVEC_FLOATS);
            UNROLLED
            for (int k = 0; k < g.count; k++) {
                cvec b = c_load(spectrum + k * LEAF_FLOATS + i * CVEC_FLOATS);
                IN_REGISTERS(a.re, a.im, b.re, b.im);
                sums[k][i] = c_add_product(sums[k][i], a, b);
            }
        }
    }
}

INLINE void
begin_leaves(leaf_group g, const float* table, const mr_products* p, float* work)
{
    for (; g.channel < g.channels; g.channel += g.count) {
        leaf x[LEAVES_IN_REGISTERS];
        if (g.channels == 2) {
            sum_products(x, g, p);
        } else {
            UNROLLED
            for (int k = 0; k < g.count; k++)
                sum_products(x + k, (leaf_group){ 1, 1, g.leaves, g.at + k, 0 }, p);
        }
        join_leaves(x, g.count, table, g.leaves + g.at, node_step(g));
        UNROLLED
        for (int k = 0; k < g.count; k++)
            store_leaf(group_points(g, work, k), x[k]);
    }
}

INLINE void inverse_channels(const mr_transform* t,
                             int channels,
                             const mr_products* products,
                             float* y,
                             float* work)
{
    const mr_products p = *products;
    const float* table = t->twiddles;
    const size_t leaves = 2 * t->size / LEAF_FLOATS / channels;
    if (leaves == 1) {
        const leaf_group g = {
            channels, channels == 1 ? 1 : LEAVES_IN_REGISTERS, 1, 0, 0
        };
        _Alignas(vec) float points[2 * LEAF_FLOATS]; /* may stay in registers */
        begin_leaves(g, table, &p, points);
        any_root_pass(t, channels, NULL, y, points, 1, true);
        return;
    }
    const int radix = root_radix(leaves);
    leaf_group g = { channels, LEAVES_IN_REGISTERS, leaves, 0, 0 };
    for (size_t first = 0, end = 0; first < leaves; first = end) {
        end = leaves < LEAVES_AT_ONCE ? leaves : first + LEAVES_AT_ONCE;
        for (g.at = first; g.at < end; g.at += channels == 1 ? g.count : 1)
            begin_leaves(g, table, &p, work);
        for (int channel = 0; channel < channels; channel++)
            ascend(table,
                   leaves,
                   first,
                   end,
                   work + channel * leaves * LEAF_FLOATS,
                   LEAF_FLOATS);
    }
    if (radix == 2)
        any_root_pass(t, channels, NULL, y, work, 2, true);
    else
        any_root_pass(t, channels, NULL, y, work, 4, true);
}

static void
inverse(const mr_transform* t, const mr_products* products, float* y, float* work)
{
    if (t->paired)
        inverse_channels(t, 2, products, y, work);
    else
        inverse_channels(t, 1, products, y, work);
}

#endif

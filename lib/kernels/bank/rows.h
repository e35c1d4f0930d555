/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The channels' own oscillators and stages, for a group of channels at once. */
#ifndef MR_KERNELS_BANK_ROWS_H
#define MR_KERNELS_BANK_ROWS_H

#include "kernels/bank/bands.h"

/* The outputs that the filter keeps in registers, as four sums each. */
enum { ROWS_AT_ONCE = PERIODS / 2 - 2 };

INLINE void load_turned_rows(vec* square, const float* rows)
{
    UNROLLED
    for (int t = 0; t < LANES; t++)
        square[t] = v_load(rows + t * MR_ROW_FLOATS);
    v_turn_square(square);
}

/* One point of each channel, but for the first `skipped` lanes. */
INLINE void
pick_batch(const float* points, const int32_t* places, int skipped, float* rows)
{
    ROLLED
    for (size_t at = 0; at < MR_ROW_FLOATS; at += LANES) {
        const float* part = points + at / MR_GROUP * LANES;
        const int32_t* own = places + at % MR_GROUP;
        OPAQUE(part);
        OPAQUE(own);
        vec square[LANES];
        UNROLLED
        for (int i = 0; i < LANES; i++)
            square[i] = v_load(part + own[i]);
        v_turn_square(square);
        UNROLLED
        for (int t = 0; t < LANES; t++)
            if (t >= skipped)
                v_store(rows + (t - skipped) * MR_ROW_FLOATS + at, square[t]);
    }
}

static void
pick_rows(const float* points, const int32_t* places, float* rows, size_t count)
{
    if (count == LANES)
        pick_batch(points, places, 0, rows);
    else
        pick_batch(points, places, (int)(LANES - count), rows);
}

static void put_rows(const float* rows, const int32_t* places, size_t used, float* points)
{
    for (size_t at = 0; at < MR_ROW_FLOATS; at += LANES) {
        const size_t first = at % MR_GROUP;
        float* part = points + at / MR_GROUP * LANES;
        vec square[LANES];
        load_turned_rows(square, rows + at);
        UNROLLED
        for (int i = 0; i < LANES; i++) {
            if (first + i < used) {
                float* sum = part + places[first + i];
                v_store(sum, v_load(sum) + square[i]);
            }
        }
    }
}

INLINE cvec row_point(const float* row)
{
    return (cvec){ v_load(row), v_load(row + MR_GROUP) };
}

INLINE void turn_some(int count, float* rows, const float* table, cvec common)
{
    UNROLLED
    for (int at = 0; at < count * MR_ROW_FLOATS; at += MR_ROW_FLOATS) {
        const cvec turned =
            c_times(row_point(rows + at), c_times(row_point(table + at), common));
        v_store(rows + at, turned.re);
        v_store(rows + at + MR_GROUP, turned.im);
    }
}

static void turn_rows(float* rows, const float* table, const float* factor, size_t count)
{
    enum { AT_ONCE = 4, FLOATS_AT_ONCE = AT_ONCE * MR_ROW_FLOATS };
    for (size_t lane = 0; lane < MR_GROUP; lane += LANES) {
        const cvec common = row_point(factor + lane);
        size_t at = lane;
        for (; at < count / AT_ONCE * FLOATS_AT_ONCE; at += FLOATS_AT_ONCE)
            turn_some(AT_ONCE, rows + at, table + at, common);
        for (; at < count * MR_ROW_FLOATS; at += MR_ROW_FLOATS)
            turn_some(1, rows + at, table + at, common);
    }
}

static void step_phasors(double* restrict phasors,
                         const double* restrict steps,
                         float* restrict factor)
{
    for (size_t re = 0, im = MR_GROUP; re < MR_GROUP; re++, im++) {
        const double real = phasors[re] * steps[re] - phasors[im] * steps[im];
        const double imag = phasors[re] * steps[im] + phasors[im] * steps[re];
        phasors[re] = real;
        phasors[im] = imag;
        factor[re] = (float)real;
        factor[im] = (float)imag;
    }
}

INLINE void add_term(cvec* sums, int count, mr_term term, const float* x, size_t step)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        sums[i] = c_add_scaled(sums[i], term.tap, row_point(x + i * step + term.offset));
}

/* Adds all chains of one length, and returns the term that follows them. */
INLINE const mr_term* add_chains(cvec* even,
                                 cvec* odd,
                                 int count,
                                 int length,
                                 const mr_branch* branch,
                                 const mr_term* term,
                                 const float* x)
{
    for (size_t left = branch->chains[length]; left > 0; left--, term += length) {
        const float* at = x + term->offset;
        UNROLLED
        for (int i = 0; i < count + length - 1; i++, at += branch->in_step) {
            cvec row = row_point(at);
            IN_REGISTER(row.re);
            IN_REGISTER(row.im);
            UNROLLED
            for (int link = 0; link < length; link++) {
                cvec* sums = link % 2 ? odd : even;
                if (i >= link && i - link < count)
                    sums[i - link] = c_add_scaled(sums[i - link], term[link].tap, row);
            }
        }
    }
    return term;
}

/* Even and odd terms are summed apart, so that few outputs still fill the pipeline. */
INLINE void filter_some(const mr_branch* branch, int count, const float* x, float* y)
{
    cvec even[ROWS_AT_ONCE];
    cvec odd[ROWS_AT_ONCE];
    UNROLLED
    for (int i = 0; i < count; i++)
        even[i] = odd[i] = (cvec){ v_zero(), v_zero() };
    const mr_term* term = branch->terms;
    term = add_chains(even, odd, count, 4, branch, term, x);
    term = add_chains(even, odd, count, 3, branch, term, x);
    term = add_chains(even, odd, count, 2, branch, term, x);
    for (size_t left = branch->chains[1] / 2; left > 0; left--, term += 2) {
        add_term(even, count, term[0], x, branch->in_step);
        add_term(odd, count, term[1], x, branch->in_step);
    }
    if (branch->chains[1] % 2)
        add_term(even, count, term[0], x, branch->in_step);
    UNROLLED
    for (int i = 0; i < count; i++) {
        const cvec sum = c_add(even[i], odd[i]);
        v_store(y + i * branch->out_step, sum.re);
        v_store(y + i * branch->out_step + MR_GROUP, sum.im);
    }
}

static void filter_rows(const mr_branch* branch, const float* x, float* y, size_t count)
{
    const mr_branch b = *branch;
    for (size_t lane = 0; lane < MR_GROUP; lane += LANES) {
        for (size_t i = 0, some = 0; i < count; i += some) {
            some = next_pass(count - i, ROWS_AT_ONCE);
            const float* from = x + i * b.in_step + lane;
            float* to = y + i * b.out_step + lane;
            if (some == ROWS_AT_ONCE)
                filter_some(&b, ROWS_AT_ONCE, from, to);
            else if (some == 5 && ROWS_AT_ONCE > 5)
                filter_some(&b, 5, from, to);
            else if (some == 4 && ROWS_AT_ONCE > 4)
                filter_some(&b, 4, from, to);
            else if (some == 3 && ROWS_AT_ONCE > 3)
                filter_some(&b, 3, from, to);
            else if (some == 2 && ROWS_AT_ONCE > 2)
                filter_some(&b, 2, from, to);
            else
                filter_some(&b, 1, from, to);
        }
    }
}

/* Quicker than memmove, whose string instructions are slow to fetch from a far cache. */
static void move_rows(float* to, const float* from, size_t count)
{
    for (size_t at = 0; at < count * MR_ROW_FLOATS; at += MR_ROW_FLOATS) {
        const float* row = from + at;
        OPAQUE(row);
        UNROLLED
        for (int i = 0; i < MR_ROW_FLOATS; i += LANES)
            v_store(to + at + i, v_load(row + i));
    }
}

/* Real and imaginary parts alternate down the rows, so they transpose to samples. This
 * writes the channels' floats from `at` on, as far as there is room. */
INLINE void
unpack_square(const float* rows, float* const* channels, size_t at, ptrdiff_t room)
{
    vec square[LANES];
    UNROLLED
    for (int i = 0; i < LANES; i++)
        square[i] = v_load(rows + (at + i) * MR_GROUP);
    v_turn_square(square);
    OPAQUE(channels);
    UNROLLED
    for (int i = 0; i < LANES; i++)
        if (channels[i])
            v_store_within(channels[i] + at, square[i], room);
}

static void unpack_rows(const float* rows, size_t count, float* const* channels)
{
    for (size_t first = 0; first < MR_GROUP; first += LANES) {
        size_t at = 0;
        for (; at + LANES <= 2 * count; at += LANES)
            unpack_square(rows + first, channels + first, at, LANES);
        if (at < 2 * count)
            unpack_square(
                rows + first, channels + first, at, (ptrdiff_t)(2 * count % LANES));
    }
}

#define MR_BANK_KERNEL_TABLE                                                         \
    {                                                                                \
        .analyse = analyse, .synthesise = synthesise, .overlap_add = overlap_add,    \
        .pick = pick_rows, .put = put_rows, .turn = turn_rows,                       \
        .step_phasors = step_phasors, .filter = filter_rows, .move_rows = move_rows, \
        .unpack = unpack_rows,                                                       \
    }

#endif

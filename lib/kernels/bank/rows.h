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

static void pick_rows(const float* points, const int32_t* places, float* rows)
{
    for (size_t at = 0; at < MR_ROW_FLOATS; at += LANES) {
        const float* part = points + at / MR_GROUP * LANES;
        vec square[LANES];
        UNROLLED
        for (int i = 0; i < LANES; i++)
            square[i] = v_load(part + (size_t)places[at % MR_GROUP + i] * CVEC_FLOATS);
        v_turn_square(square);
        UNROLLED
        for (int t = 0; t < LANES; t++)
            v_store(rows + t * MR_ROW_FLOATS + at, square[t]);
    }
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
                float* sum = part + (size_t)places[first + i] * CVEC_FLOATS;
                v_store(sum, v_load(sum) + square[i]);
            }
        }
    }
}

INLINE cvec row_point(const float* row)
{
    return (cvec){ v_load(row), v_load(row + MR_GROUP) };
}

static void turn_rows(float* rows, const float* table, const float* factor, size_t count)
{
    for (size_t lane = 0; lane < MR_GROUP; lane += LANES) {
        const cvec common = row_point(factor + lane);
        for (size_t at = lane; at < count * MR_ROW_FLOATS; at += MR_ROW_FLOATS) {
            const cvec turned =
                c_times(row_point(rows + at), c_times(row_point(table + at), common));
            v_store(rows + at, turned.re);
            v_store(rows + at + MR_GROUP, turned.im);
        }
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
            /* The last two passes share what is left, since a short one is slow. */
            const size_t left = count - i;
            some = left <= ROWS_AT_ONCE              ? left
                   : left < 2 * (size_t)ROWS_AT_ONCE ? (left + 1) / 2
                                                     : ROWS_AT_ONCE;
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

/* Real and imaginary parts alternate down the rows, so they transpose to samples. */
static void
unpack_rows(const float* rows, size_t count, float* const* channels, size_t used)
{
    for (size_t first = 0; first < used; first += LANES) {
        for (size_t at = 0; at < 2 * count; at += LANES) {
            vec square[LANES];
            UNROLLED
            for (int i = 0; i < LANES; i++)
                square[i] = v_load(rows + (at + i) * MR_GROUP + first);
            v_turn_square(square);
            UNROLLED
            for (int i = 0; i < LANES; i++)
                if (first + i < used && channels[first + i])
                    v_store_within(
                        channels[first + i] + at, square[i], (ptrdiff_t)(2 * count - at));
        }
    }
}

#define MR_BANK_KERNEL_TABLE                                                        \
    {                                                                               \
        .copy_vectors = copy_vectors, .analyse = analyse, .synthesise = synthesise, \
        .overlap_add = overlap_add, .pick = pick_rows, .put = put_rows,             \
        .turn = turn_rows, .step_phasors = step_phasors, .filter = filter_rows,     \
        .move_rows = move_rows, .unpack = unpack_rows,                              \
    }

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The channels' own oscillators and stages, for a group of channels at once. */
#ifndef MR_KERNELS_BANK_ROWS_H
#define MR_KERNELS_BANK_ROWS_H

#include "kernels/bank/bands.h"

/* The outputs that the filter keeps in registers, as four sums each. */
enum { ROWS_AT_ONCE = PERIODS / 4 };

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

INLINE void add_term(cvec* sums, int count, mr_term term, const float* x, size_t step)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        sums[i] = c_add_scaled(sums[i], term.tap, row_point(x + i * step + term.offset));
}

/* As IN_REGISTERS. */
#if defined(__x86_64__) && defined(__OPTIMIZE__)
#define IN_TWO_REGISTERS(a, b) __asm__("" : "+v"(a), "+v"(b))
#else
#define IN_TWO_REGISTERS(a, b)
#endif

INLINE void add_twins(
    cvec* even, cvec* odd, int count, const mr_term* twins, const float* x, size_t step)
{
    x += twins[0].offset;
    UNROLLED
    for (int i = 0; i <= count; i++, x += step) {
        cvec row = row_point(x);
        IN_TWO_REGISTERS(row.re, row.im);
        if (i < count)
            even[i] = c_add_scaled(even[i], twins[0].tap, row);
        if (i > 0)
            odd[i - 1] = c_add_scaled(odd[i - 1], twins[1].tap, row);
    }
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
    for (size_t left = branch->twins; left > 0; left--, term += 2)
        add_twins(even, odd, count, term, x, branch->in_step);
    for (size_t left = branch->term_count / 2 - branch->twins; left > 0;
         left--, term += 2) {
        add_term(even, count, term[0], x, branch->in_step);
        add_term(odd, count, term[1], x, branch->in_step);
    }
    if (branch->term_count % 2)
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
        size_t i = 0;
        for (; i + ROWS_AT_ONCE <= count; i += ROWS_AT_ONCE)
            filter_some(
                &b, ROWS_AT_ONCE, x + i * b.in_step + lane, y + i * b.out_step + lane);
        for (; i + 2 <= count; i += 2)
            filter_some(&b, 2, x + i * b.in_step + lane, y + i * b.out_step + lane);
        if (i < count)
            filter_some(&b, 1, x + i * b.in_step + lane, y + i * b.out_step + lane);
    }
}

static void
unpack_rows(const float* rows, size_t count, float* const* channels, size_t used)
{
    for (size_t first = 0; first < used; first += LANES) {
        for (size_t t = 0; t < count; t += LANES) {
            vec re[LANES];
            vec im[LANES];
            load_turned_rows(re, rows + t * MR_ROW_FLOATS + first);
            load_turned_rows(im, rows + t * MR_ROW_FLOATS + first + MR_GROUP);
            const ptrdiff_t room = 2 * (ptrdiff_t)(count - t);
            for (size_t i = 0; i < LANES && first + i < used; i++) {
                if (!channels[first + i])
                    continue;
                float* y = channels[first + i] + 2 * t;
                v_store_within(y, v_zip(re[i], im[i], 1, 0), room);
                if (room > LANES)
                    v_store_within(y + LANES, v_zip(re[i], im[i], 1, 1), room - LANES);
            }
        }
    }
}

#define MR_BANK_KERNEL_TABLE                                                        \
    {                                                                               \
        .copy_vectors = copy_vectors, .analyse = analyse, .synthesise = synthesise, \
        .overlap_add = overlap_add, .pick = pick_rows, .put = put_rows,             \
        .turn = turn_rows, .filter = filter_rows, .unpack = unpack_rows,            \
    }

#endif

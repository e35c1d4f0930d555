/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The commutators of III-C: from a signal to its polyphase sequences, and back. The
 * compiler turns the loops into vector shuffles where the count of rows is a constant. */
#ifndef MR_KERNELS_SEQUENCES_H
#define MR_KERNELS_SEQUENCES_H

#include "kernels/inline.h"
#include "kernels/kernels.h"

/* A complex sample, moved as one. */
typedef uint64_t __attribute__((may_alias, aligned(4))) sample_pair;

INLINE void
move_sample(float* restrict to, int floats, const float* restrict from, int from_floats)
{
    if (from_floats == 2) {
        *(sample_pair*)to = *(const sample_pair*)from;
        return;
    }
    to[0] = from[0];
    if (floats == 2)
        to[1] = 0;
}

INLINE void deal_few(const mr_sequences* s,
                     const float* restrict x,
                     size_t length,
                     int rows,
                     int floats,
                     int x_floats)
{
    float* restrict first = s->first;
    const size_t pitch = s->pitch;
    INDEPENDENT
    for (size_t i = 0; i < length; i++) {
        UNROLLED
        for (int k = 0; k < rows; k++)
            move_sample(first + k * pitch + floats * i,
                        floats,
                        x + (i * rows + k) * x_floats,
                        x_floats);
    }
}

INLINE void
deal_any(const mr_sequences* s, const float* x, size_t length, int floats, int x_floats)
{
    const mr_sequences to = *s;
    switch (to.rows) {
    case 1:
        deal_few(s, x, length, 1, floats, x_floats);
        break;
    case 2:
        deal_few(s, x, length, 2, floats, x_floats);
        break;
    case 3:
        deal_few(s, x, length, 3, floats, x_floats);
        break;
    case 4:
        deal_few(s, x, length, 4, floats, x_floats);
        break;
    case 8:
        deal_few(s, x, length, 8, floats, x_floats);
        break;
    default:
        for (size_t tile = 0; tile < length; tile += MR_DEALT_AT_ONCE)
            for (size_t k = 0; k < to.rows; k++) {
                UNROLLED
                for (size_t i = 0; i < MR_DEALT_AT_ONCE; i++)
                    move_sample(to.first + k * to.pitch + floats * (tile + i),
                                floats,
                                x + ((tile + i) * to.rows + k) * x_floats,
                                x_floats);
            }
    }
}

static void deal(const mr_sequences* s, const float* x, int floats, size_t length)
{
    if (floats == 2)
        deal_any(s, x, length, 2, 2);
    else if (s->floats == 2)
        deal_any(s, x, length, 2, 1);
    else
        deal_any(s, x, length, 1, 1);
}

INLINE void collect_rows(
    const mr_sequences* s, float* restrict y, size_t length, size_t rows, int floats)
{
    const float* restrict first = s->first;
    const size_t pitch = s->pitch;
    for (size_t i = 0; i < length; i++)
        for (size_t k = 0; k < rows; k++)
            move_sample(y + (i * rows + k) * floats,
                        floats,
                        first + k * pitch + floats * i,
                        floats);
}

INLINE void collect_any(const mr_sequences* s, float* y, size_t length, int floats)
{
    switch (s->rows) {
    case 1:
        collect_rows(s, y, length, 1, floats);
        break;
    case 2:
        collect_rows(s, y, length, 2, floats);
        break;
    case 3:
        collect_rows(s, y, length, 3, floats);
        break;
    case 4:
        collect_rows(s, y, length, 4, floats);
        break;
    case 8:
        collect_rows(s, y, length, 8, floats);
        break;
    default:
        collect_rows(s, y, length, s->rows, floats);
    }
}

static void collect(const mr_sequences* s, float* y, size_t length)
{
    if (s->floats == 2)
        collect_any(s, y, length, 2);
    else
        collect_any(s, y, length, 1);
}

#endif

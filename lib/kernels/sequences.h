/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The commutators of III-C: from a signal to its polyphase sequences, and back. The
 * compiler turns the loops into vector shuffles where the count of rows is a constant. */
#ifndef MR_KERNELS_SEQUENCES_H
#define MR_KERNELS_SEQUENCES_H

#include "kernels/inline.h"
#include "kernels/kernels.h"

/* A complex sample, moved as one. */
typedef uint64_t __attribute__((may_alias, aligned(4))) sample_pair;

/* Many rows are taken this many samples at a time, so that whole cache lines move. */
enum { SEQUENCE_TILE = 8 };

INLINE void
deal_one(float* restrict point, const float* restrict x, ptrdiff_t second, int floats)
{
    if (floats == 2) {
        *(sample_pair*)point = *(const sample_pair*)x;
    } else {
        point[0] = x[0];
        point[1] = x[second];
    }
}

INLINE void deal_few(const mr_sequences* s,
                     const float* restrict x,
                     ptrdiff_t second,
                     size_t length,
                     int rows,
                     int floats)
{
    float* restrict first = s->first;
    const size_t pitch = s->pitch;
    for (size_t i = 0; i < length; i++) {
        UNROLLED
        for (int k = 0; k < rows; k++)
            deal_one(
                first + k * pitch + 2 * i, x + (i * rows + k) * floats, second, floats);
    }
}

INLINE void deal_any(
    const mr_sequences* s, const float* x, ptrdiff_t second, size_t length, int floats)
{
    const mr_sequences to = *s;
    switch (to.rows) {
    case 1:
        deal_few(s, x, second, length, 1, floats);
        break;
    case 2:
        deal_few(s, x, second, length, 2, floats);
        break;
    case 3:
        deal_few(s, x, second, length, 3, floats);
        break;
    case 4:
        deal_few(s, x, second, length, 4, floats);
        break;
    default:
        for (size_t tile = 0; tile < length; tile += SEQUENCE_TILE)
            for (size_t k = 0; k < to.rows; k++) {
                UNROLLED
                for (size_t i = 0; i < SEQUENCE_TILE; i++)
                    deal_one(to.first + k * to.pitch + 2 * (tile + i),
                             x + ((tile + i) * to.rows + k) * floats,
                             second,
                             floats);
            }
    }
}

static void deal(const mr_sequences* s, const float* x, ptrdiff_t second, size_t length)
{
    if (s->floats == 2)
        deal_any(s, x, 0, length, 2);
    else
        deal_any(s, x, second, length, 1);
}

INLINE void collect_rows(
    const mr_sequences* s, float* restrict y, size_t length, size_t rows, int floats)
{
    const float* restrict first = s->first;
    const size_t pitch = s->pitch;
    for (size_t i = 0; i < length; i++) {
        for (size_t k = 0; k < rows; k++) {
            const float* point = first + k * pitch + 2 * i;
            if (floats == 2)
                ((sample_pair*)y)[i * rows + k] = *(const sample_pair*)point;
            else
                y[i * rows + k] = *point;
        }
    }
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

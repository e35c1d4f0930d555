/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The oscillators of a group of channels, and where each meets the split.
 *
 * A frame's phasor is the product of one for its place in a run of frames and one for the
 * run. The second is stepped in double precision, and now and then worked out anew. */
#ifndef MR_BANK_TUNER_H
#define MR_BANK_TUNER_H

#include "bank/split.h"

enum { MR_TUNER_RUN = 16 };

typedef struct mr_tuner {
    _Alignas(64) float table[MR_TUNER_RUN][MR_ROW_FLOATS];
    float factor[MR_ROW_FLOATS];   /* the phasors, rounded */
    double phasors[MR_ROW_FLOATS]; /* for the run of the last frame that was turned */
    double steps[MR_ROW_FLOATS];
    mr_ramp ramps[MR_GROUP];
    int32_t places[MR_GROUP];
} mr_tuner;

/* `frame` is the next to be turned. */
void mr_tuner_set(
    mr_tuner* tuner, size_t column, mr_tap_point tap, double gain, mr_wide frame);

void mr_tuner_copy(mr_tuner* to, size_t column, const mr_tuner* from, size_t from_column);

/* Multiplies the rows of the next `count` frames, the first of which is `frame`. */
void mr_tuner_turn(mr_tuner* tuner,
                   const mr_bank_kernels* kernels,
                   mr_wide frame,
                   float* rows,
                   size_t count);

/* Leaves it as turning the frames from `frame` until `end` would. */
void mr_tuner_skip(mr_tuner* tuner,
                   const mr_bank_kernels* kernels,
                   mr_wide frame,
                   mr_wide end);

/* A plan for a band shifts its input down and its output back. At the wide end that is
 * part of each channel's tuning. This does it at the other, the same for all. */
typedef struct mr_shifter {
    mr_tuner tuner;
    mr_ramp ramp;
    float rows[]; /* the step's phasors, after a row of ones */
} mr_shifter;

/* For steps of at most `tile` samples. NULL if memory ran out. */
mr_shifter* mr_shifter_create(mr_ramp ramp, size_t tile, mr_arena* arena);

/* Works out a step of `count` samples from `first` on. Steps follow on, or start at 0. */
void mr_shifter_begin(mr_shifter* shifter,
                      const mr_bank_kernels* kernels,
                      mr_wide first,
                      size_t count);

static inline void mr_shifter_turn(const mr_shifter* shifter,
                                   const mr_bank_kernels* kernels,
                                   float* rows,
                                   size_t count)
{
    kernels->turn(rows, shifter->rows + MR_ROW_FLOATS, shifter->rows, count);
}

/* Copies one column of `count` rows. */
static inline void mr_copy_column(
    float* to, size_t column, const float* from, size_t from_column, size_t count)
{
    for (size_t at = 0; at < count * MR_ROW_FLOATS; at += MR_GROUP)
        to[at + column] = from[at + from_column];
}

#endif

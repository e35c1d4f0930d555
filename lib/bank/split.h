/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The shared split: the wide signal as 2D overlapping bands, each at 1/D of its rate.
 *
 * Band b is the wide signal filtered by the prototype moved to b / 2D cycles a sample,
 * and decimated by D (II-D). A frame is one sample of every band. A channel takes the
 * band whose centre is nearest, and the prototype is flat for half a spacing and a
 * channel's width either way, so no channel straddles a seam. A combiner runs the
 * transpose. */
#ifndef MR_BANK_SPLIT_H
#define MR_BANK_SPLIT_H

#include "stream/oscillator.h"

#include <multirate/plan.h>

typedef struct mr_split {
    mr_polyphase shape;
    const mr_bank_kernels* kernels;
    bool combines;
    size_t batch;    /* frames that a kernel takes at once: the lanes of a vector */
    size_t tile;     /* frames of a usual step */
    int64_t advance; /* the prototype's, as in mr_stage */
    int64_t centre;  /* its middle tap */
    float* strips;
    size_t lines;  /* that the strips have room for */
    mr_wide base;  /* the number of their first */
    mr_wide frame; /* the next to compute */
    float* points; /* a batch for each worker */
} mr_split;

/* Where a channel meets the split. */
typedef struct mr_tap_point {
    int32_t place; /* among a batch's points */
    mr_ramp ramp;  /* of the oscillator that its frames are multiplied by */
} mr_tap_point;

/* The prototype has an odd length, and one factor of 1. False if memory ran out. */
bool mr_split_create(mr_split* split,
                     const mr_stage_info* prototype,
                     int64_t advance,
                     size_t workers,
                     mr_arena* arena);

void mr_split_reset(mr_split* split);

/* For a channel whose wide samples are to be multiplied by `ramp`. */
mr_tap_point mr_split_tap(const mr_split* split, mr_ramp ramp);

/* The wide sample under the middle of a frame's filter. */
mr_wide mr_split_time(const mr_split* split, mr_wide frame);

/* Takes in the wide samples from `index` on, at most a tile's worth. Returns how many
 * frames can now be computed; whoever has done so adds that to split->frame. */
size_t mr_split_feed(mr_split* split, mr_wide index, const float* x, size_t count);

/* The points of the batch that starts `offset` frames past the next. */
const float* mr_split_analyse(const mr_split* split, size_t offset, size_t worker);

/* Makes room for the frames that the outputs before `end` need, and returns how many are
 * still to compute. `end` is at most a tile past the last. */
size_t mr_split_expect(mr_split* split, mr_wide end);

/* A batch of zeros to add channels to, and then to synthesise at `offset`. */
float* mr_split_clear(const mr_split* split, size_t worker);
void mr_split_synthesise(const mr_split* split, size_t offset, size_t worker);

/* Outputs are written in batches too: how many those from `first` until `end` take, and
 * one of them, to its part of y. */
size_t mr_split_output_batches(const mr_split* split, mr_wide first, mr_wide end);
void mr_split_write(const mr_split* split,
                    mr_wide first,
                    mr_wide end,
                    size_t batch,
                    size_t worker,
                    float* y);

#endif

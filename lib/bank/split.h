/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The shared split: the wide signal as 2D overlapping bands, each at 1/D of its rate.
 *
 * Band b is the wide signal filtered by the prototype moved to b / 2D cycles a sample,
 * and decimated by D (II-D). A frame is one sample of every band. A channel takes the
 * band whose centre is nearest, and the prototype is flat for half a spacing and a
 * channel's width either way, so no channel straddles a seam. A combiner runs the
 * transpose.
 *
 * A channelizer reads a long step's samples where they lie, and copies only its ends. */
#ifndef MR_BANK_SPLIT_H
#define MR_BANK_SPLIT_H

#include "stream/oscillator.h"

#include <multirate/plan.h>

/* A channelizer's step. Its batches end with its last frame, so the first may be short,
 * and none reads past the input. */
typedef struct mr_split_step {
    const float* x;
    mr_wide start; /* of x, in samples from the start of line 0 */
    size_t count;
    size_t frames;
    size_t batches;
    size_t buffered; /* the first batches, which reach back before x */
} mr_split_step;

typedef struct mr_split {
    mr_polyphase shape;
    const mr_bank_kernels* kernels;
    bool combines;
    size_t batch;    /* frames that a kernel takes at once: the lanes of a vector */
    size_t tile;     /* frames of a usual step */
    int64_t advance; /* the prototype's, as in mr_stage */
    int64_t centre;  /* its middle tap */
    float* history;  /* a channelizer's lines of input, or a combiner's strips */
    size_t lines;    /* that the history has room for */
    mr_wide base;    /* the number of its first */
    mr_wide frame;   /* the next to compute */
    float* points;   /* a batch for each worker */
    bool* selected;  /* a channelizer's, as its kernel takes them */
    mr_split_step step;
} mr_split;

/* Where a channel meets the split. */
typedef struct mr_tap_point {
    int32_t place; /* in floats, among a batch's points */
    mr_ramp ramp;  /* of the oscillator that its frames are multiplied by */
} mr_tap_point;

/* Lines that are a multiple of 2 KiB apart fall into too few of the cache's sets, so a
 * channelizer copies them all, and spaces them out. */
static inline bool mr_lines_crowd(size_t factor) { return factor % 256 == 0; }

/* The prototype has an odd length, and one factor of 1. False if memory ran out. */
bool mr_split_create(mr_split* split,
                     const mr_stage_info* prototype,
                     int64_t advance,
                     size_t workers,
                     mr_arena* arena);

/* Drops all history, and makes wide sample `index` the next. */
void mr_split_reset(mr_split* split, mr_wide index);

/* For a channel whose wide samples are to be multiplied by `ramp`. */
mr_tap_point mr_split_tap(const mr_split* split, mr_ramp ramp);

/* The wide sample under the middle of a frame's filter. */
mr_wide mr_split_time(const mr_split* split, mr_wide frame);

/* A channelizer computes only the bands at the places selected. */
void mr_split_select_none(mr_split* split);
void mr_split_select(mr_split* split, int32_t place);

/* Begins a step of the wide samples from `index` on, at most a tile's worth, and returns
 * its frames. They are read where they lie until mr_split_finish. */
size_t mr_split_feed(mr_split* split, mr_wide index, const float* x, size_t count);

/* A batch's first frame, counted from the step's; and its points, whose last lanes are
 * its frames. */
size_t mr_split_batch_start(const mr_split* split, size_t batch);
const float* mr_split_analyse(const mr_split* split, size_t batch, size_t worker);

void mr_split_finish(mr_split* split);

/* Makes room for the frames that the outputs before `end` spec, and returns how many are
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

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The stages with their buffers. The last stage pulls from those before it a tile at a
 * time, so that samples go through the whole chain while they are in the cache. */
#ifndef MR_STREAM_CHAIN_H
#define MR_STREAM_CHAIN_H

#include "stream/heterodyne.h"
#include "stream/port.h"
#include "stream/stage.h"

/* Samples that fill whole cache lines. */
enum { MR_LINE_SAMPLES = 16 };

/* A stage and what it has of its input. */
typedef struct mr_link {
    mr_stage stage;
    mr_heterodyne* heterodyne; /* NULL unless the input's oscillator is folded in */
    mr_wide next;              /* the output to compute next */
    /* The buffer holds the inputs from `base` until `end`, and has room
     * for `capacity`. */
    float* buffer;
    mr_wide base;
    mr_wide end;
    int64_t capacity;
    int64_t tile; /* inputs worth taking in at a time */
    int64_t seam; /* inputs that a batch reads, once the stage is under way */
    /* Outside this range the input is zero, so nobody is asked for it. */
    mr_wide live_first;
    mr_wide live_end;
} mr_link;

typedef struct mr_chain {
    mr_link* links;
    size_t count;     /* at least 1 */
    mr_port ports[2]; /* by mr_side */
    float* out_tile;
    int64_t out_tile_length;
} mr_chain;

/* The caller's input during one call: samples `first` until `end`. */
typedef struct mr_source {
    const void* samples;
    mr_wide first;
    mr_wide end;
} mr_source;

/* The first input that a chain with no history needs for `output`, which `last`
 * computes: the last link's stage, as it is by then. */
mr_wide mr_chain_first_input(const mr_chain* chain, const mr_stage* last, mr_wide output);

/* Drops all history, and makes `output` the next. */
void mr_chain_restart(mr_chain* chain, mr_wide output);

/* From now on, the input is zero from sample `end` on. */
void mr_chain_close(mr_chain* chain, mr_wide end);

/* Spares a short call most of the bookkeeping of pulling. If there is room, it takes the
 * source in at once, and `onwards` through all stages but the last. */
void mr_chain_push(mr_chain* chain, const mr_source* source, bool onwards);

/* Writes the next `count` outputs, which the source must allow. */
void mr_chain_pull(mr_chain* chain, const mr_source* source, void* out, size_t count);

/* Takes in what later outputs need of the source. There is room for it if the source
 * yields no further output, or was all needed for the last one. */
void mr_chain_absorb(mr_chain* chain, const mr_source* source);

/* Sets the user's ramp on one side, for the samples still to come. */
void mr_chain_tune(mr_chain* chain, mr_side side, mr_ramp tuned, mr_wide consumed);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inside of a bank.
 *
 * Channels of one rate and width take one route: they have one plan and move in step. A
 * slot holds one channel's filter at work: a column of the route's rows behind the shared
 * split, or else a tuned stream. A channel that is off has none, and one that is being
 * retuned has two. Slots in use are kept packed, so that the work follows their number.
 */
#ifndef MR_BANK_BANK_H
#define MR_BANK_BANK_H

#include "bank/pool.h"
#include "bank/row_filters.h"
#include "bank/shared_path.h"
#include "bank/tuner.h"

#include <multirate/bank.h>

#define MR_NEVER INT64_MAX
#define MR_NO_SLOT SIZE_MAX

/* Wide samples in a step, where no split sets it; and the zeros that a bank keeps. */
enum { MR_TUNED_TILE = 1 << 15, MR_ZERO_SAMPLES = 1 << 12 };

typedef struct mr_route mr_route;

typedef struct mr_channel {
    mr_route* route;
    bool on;
    /* The latest tuning: of the oscillator that multiplies the wide samples. */
    double frequency;
    mr_ramp ramp;
    size_t heard;  /* the slot that gives its output */
    size_t primed; /* the one that fills meanwhile */
    /* At this output, the primed slot, or none, takes the heard one's place. */
    int64_t change;
} mr_channel;

typedef struct mr_slot {
    mr_channel* channel;
    mr_ramp ramp;
    mr_stream* stream; /* made with the bank; NULL behind the split */
} mr_slot;

/* One way to serve a route. If it is shared, the plan's stage at the wide end is the
 * split's prototype, which is the same in all such plans. */
typedef struct mr_path {
    mr_plan* plan;
    bool shared;
    double cost; /* cycles for each wide sample, of all its channels, without the split */
} mr_path;

struct mr_route {
    mr_channel_spec spec;
    size_t channels;
    mr_path path;
    mr_path trial; /* while planning, for the split at hand */

    mr_stream* counter;  /* never fed: its counts are those of a whole pass */
    int64_t position[2]; /* by mr_side; a flush goes on past the input's end */
    int64_t end;         /* of the input, once it is flushed */
    int64_t total;       /* a channelizer's outputs, likewise */
    int64_t change;      /* the earliest of its channels' */
    int64_t tile;        /* the most inputs of a combiner's step */

    mr_slot* slots;
    size_t slot_count;
    size_t slot_room;
    bool slots_changed;     /* since the split was told which bands they take */
    mr_row_filters filters; /* these two if it is shared */
    mr_tuner* tuners;
    mr_shifter* shifter; /* if its plan is for a band off centre */

    /* The call at hand: how far the channels' buffers go, in the channels' own sample
     * numbers, and where a combiner's begin. */
    int64_t limit;
    int64_t call_start;
    /* The step at hand. In a channelizer's flush, a route that has finished sits out. */
    bool runs;
    size_t inputs;
    size_t outputs;
};

struct mr_bank {
    bool combines;
    double wide_rate;
    mr_bank_options options; /* without its lists */
    mr_channel* channels;
    size_t channel_count;
    mr_route* routes;
    size_t route_count;
    /* What the choice of paths rested on. Costs are in cycles for each wide sample. */
    size_t split_factor; /* its decimation, or 0 if there is none */
    double split_cost;
    double all_tuned_cost; /* with a tuned stream for every channel */
    mr_split* split;       /* NULL if no route is shared */
    mr_pool* pool;
    mr_arena arena;
    char* report;
    bool flushing;

    size_t tile;     /* the most wide samples of a step */
    int wide_floats; /* of a wide sample, as the slots take it */
    float* wide;     /* a tile of converted input, or one of output for each thread */
    const float* zeros;
};

static inline size_t mr_group_count(const mr_route* route)
{
    return route->path.shared ? (route->slot_count + MR_GROUP - 1) / MR_GROUP : 0;
}

/* The slots of one group. */
static inline size_t mr_group_size(const mr_route* route, size_t group)
{
    return (size_t)mr_min(route->slot_count - group * MR_GROUP, MR_GROUP);
}

static inline size_t mr_channel_index(const mr_bank* bank, const mr_slot* slot)
{
    return (size_t)(slot->channel - bank->channels);
}

/* routing.c: plans every route. Destroy their plans after a failure too. */
mr_status mr_bank_plan_routes(mr_bank* bank, mr_error* error);

/* counts.c: a route's counts from the start of the stream. */

int64_t mr_route_due(const mr_route* route, mr_wide inputs);
int64_t mr_route_needed(const mr_route* route, mr_wide outputs);
int64_t mr_route_total(const mr_route* route, mr_wide inputs);

/* How many of `offered` more inputs a step takes that gives no output from `limit` on:
 * all, or else the fewest that get there. */
size_t mr_route_intake(const mr_route* route, size_t offered, int64_t limit);

/* slots.c */

/* Gives the channel a slot that has heard only zeros, and starts at `output`. */
size_t mr_slot_begin(const mr_bank* bank, mr_channel* channel, int64_t output);

/* Sets a slot to its channel's latest tuning, from its next sample on. */
void mr_slot_tune(const mr_bank* bank, mr_route* route, size_t slot);

/* Gives up the slot, unless it is MR_NO_SLOT already, and sets it to that. */
void mr_slot_end(mr_route* route, size_t* slot);

/* Runs a tuned slot through the route's step. Its input is `count` samples from x, and
 * zeros after them. y is NULL for a slot that is not yet heard. */
void mr_slot_run(
    const mr_bank* bank, const mr_slot* slot, const float* x, size_t count, float* y);

/* control.c */

/* Moves the route past its step, and makes the changes that are then due. */
void mr_route_advance(mr_route* route);

/* The oscillator's frequency for a centre, or an error. */
mr_status mr_bank_frequency(const mr_bank* bank,
                            size_t channel,
                            double center_freq,
                            double* frequency,
                            mr_error* error);

/* Refuses a NULL bank, one of the other direction, and input after a flush. */
mr_status mr_bank_check(const mr_bank* bank, bool combines, bool flush, mr_error* error);

/* report.c: false if memory ran out. */
bool mr_bank_write_report(mr_bank* bank);

#endif

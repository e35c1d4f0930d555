/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inside of a bank.
 *
 * Channels of one rate and width take one route: they have one plan and move in step. A
 * slot holds one channel's filter at work: a column of the route's rows behind the shared
 * split, or else a tuned stream. A channel that is off has none, and one that is being
 * retuned has two. Slots in use are kept packed, so that the work follows their number.
 *
 * A filter that is made later is one more route, for its one channel. The channel moves
 * there from the route that it has, which is described in moves.h.
 */
#ifndef MR_BANK_BANK_H
#define MR_BANK_BANK_H

#include "bank/pool.h"
#include "bank/row_filters.h"
#include "bank/shared_path.h"
#include "bank/tuner.h"

#include <multirate/bank.h>

#include <pthread.h>

#define MR_NEVER INT64_MAX
#define MR_NO_SLOT SIZE_MAX

/* Wide samples in a step, where no split sets it; and the zeros that a bank keeps. */
enum { MR_TUNED_TILE = 1 << 15, MR_ZERO_SAMPLES = 1 << 12 };

typedef struct mr_route mr_route;

/* The oscillator that multiplies the wide samples: its phase has bend n^2 more. */
typedef struct mr_chirp {
    mr_ramp ramp;
    mr_uwide bend;
} mr_chirp;

static inline mr_uwide mr_chirp_phase(mr_chirp chirp, mr_wide n)
{
    return chirp.ramp.origin + (chirp.ramp.step + chirp.bend * (mr_uwide)n) * (mr_uwide)n;
}

static inline mr_uwide mr_chirp_step(mr_chirp chirp, mr_wide n)
{
    return chirp.ramp.step + 2 * chirp.bend * (mr_uwide)n;
}

/* A channel between two routes, or not yet in step with its new one. */
typedef struct mr_move {
    bool under_way;
    int64_t position;   /* the next of its own samples that the caller gets or gives */
    int64_t call_start; /* that, when the call at hand began */
    mr_route* holder;   /* whose backlog has its waiting samples, if any */
    int64_t first;      /* the number of the backlog's first */
    int64_t seam;       /* a combiner's first input for the new filter */
} mr_move;

typedef struct mr_channel {
    mr_route* route;
    mr_route* next; /* the one from `change` on, which is mostly the same */
    bool on;
    /* The latest settings. The gain is over the plan's. */
    float gain;
    mr_chirp tuning;
    size_t heard;  /* the slot of `route` that gives its output */
    size_t primed; /* the one of `next` that fills meanwhile */
    /* At this output, the primed slot, or none, takes the heard one's place. */
    int64_t change;
    mr_move move;
    mr_route* home; /* the route that it was made with */
    size_t seat;    /* its number among that route's channels */
} mr_channel;

typedef struct mr_slot {
    mr_channel* channel;
    mr_chirp tuning;
    float gain;        /* of its output; a combiner scales the input instead */
    mr_stream* stream; /* made with the route; NULL behind the split */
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
    size_t channels; /* that it has room for */
    size_t settled;  /* that take it and are not moving */
    bool sweeps;
    mr_route* link;            /* the next of those that run */
    mr_channel_filter* filter; /* its owner, unless it was made with the bank */
    mr_route* pace; /* itself, or the home whose plan it has and whose steps it keeps */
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
    float* backlogs;     /* backlog_room samples for each channel */
    size_t backlog_room;
    float* scaled; /* a combiner's tile of input for each thread, if it is tuned */

    /* The call at hand: how far the channels' buffers go, in the channels' own sample
     * numbers, and where a combiner's begin. */
    int64_t limit;
    int64_t call_start;
    /* The step at hand. In a channelizer's flush, a route that has finished sits out. */
    bool runs;
    int64_t step_limit; /* at or before `limit` */
    size_t inputs;
    size_t outputs;
};

struct mr_bank {
    bool combines;
    double wide_rate;
    mr_bank_options options; /* whose lists last only while it is made */
    mr_channel* channels;
    size_t channel_count;
    mr_route* routes; /* those it was made with, which head the list of all that run */
    size_t route_count;
    mr_channel** moving;
    size_t moving_count;
    /* What the choice of paths rested on. Costs are in cycles for each wide sample. */
    size_t split_factor; /* its decimation, or 0 if there is none */
    double split_cost;
    double all_tuned_cost; /* with a tuned stream for every channel */
    mr_split* split;       /* NULL if no route is shared */
    mr_prototype prototype;
    mr_pool* pool;
    mr_arena arena;
    char* report;
    bool flushing;
    int64_t length; /* of a combiner's sum, once it is flushed */

    /* All that have yet to be freed. The thread that uses the bank touches neither. */
    mr_channel_filter* filters;
    pthread_mutex_t filters_mutex;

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

/* Of `count` complex samples. y may be x. */
static inline void mr_scale(float* y, const float* x, float gain, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        y[i] = gain * x[i];
}

/* The side on which the channels' own samples are. */
static inline mr_side mr_narrow_side(const mr_bank* bank)
{
    return bank->combines ? MR_SIDE_INPUT : MR_SIDE_OUTPUT;
}

/* routing.c. Destroy the plans after a failure too. */

/* Plans every route. */
mr_status mr_bank_plan_routes(mr_bank* bank, mr_error* error);

/* Plans one more, for the split that the bank has. */
mr_status mr_bank_plan_late_route(const mr_bank* bank, mr_route* route, mr_error* error);

/* route.c */

/* Gives a planned route its memory. Destroy it after a failure too. */
mr_status
mr_route_create(const mr_bank* bank, mr_route* route, mr_arena* arena, mr_error* error);
void mr_route_destroy(const mr_route* route);

/* Puts a route where it would be after zeros, when the split is there already. It leaves
 * the slots as they are. */
void mr_route_place(const mr_bank* bank, mr_route* route, int64_t input, int64_t output);

/* filters.c */

/* mr_channel_filter_create, for a channel that exists and the edges of `band`. */
mr_status mr_filter_create(mr_bank* bank,
                           size_t channel,
                           const mr_plan_options* band,
                           bool sweeps,
                           mr_channel_filter** filter,
                           mr_error* error);

/* The route that a filter stands for. Refuses one that was made for another channel. */
mr_status mr_filter_route(const mr_channel_filter* filter,
                          const mr_bank* bank,
                          size_t channel,
                          mr_route** route,
                          mr_error* error);

/* Has a filter's route run with the others from now on, unless it does already. */
void mr_route_join(mr_bank* bank, mr_route* route);

/* Takes it out again, after which it may be freed at any time. */
void mr_route_leave(mr_bank* bank, mr_route* route);

void mr_bank_free_filters(mr_bank* bank);

/* counts.c: a route's counts from the start of the stream. */

int64_t mr_route_due(const mr_route* route, mr_wide inputs);
int64_t mr_route_needed(const mr_route* route, mr_wide outputs);
int64_t mr_route_total(const mr_route* route, mr_wide inputs);

/* The first output that reaches no input before this one. */
int64_t mr_route_first_past(const mr_bank* bank, const mr_route* route, int64_t input);

/* How many of `offered` more inputs a step takes that gives no output from `limit` on:
 * all, or else the fewest that get there. */
size_t mr_route_intake(const mr_route* route, size_t offered, int64_t limit);

/* slots.c */

/* Gives the channel a slot that has heard only zeros, and starts at `output`. */
size_t mr_slot_begin(const mr_bank* bank,
                     mr_route* route,
                     mr_channel* channel,
                     mr_chirp tuning,
                     int64_t output);

/* Sets a slot to this tuning and its channel's gain, from its next sample on. */
void mr_slot_tune(const mr_bank* bank, mr_route* route, size_t slot, mr_chirp tuning);

/* Gives up the slot, unless it is MR_NO_SLOT already, and sets it to that. */
void mr_slot_end(mr_route* route, size_t* slot);

/* Runs a tuned slot through the route's step. Its input is `count` samples from x, and
 * zeros after them. y is NULL for a slot that is not yet heard. */
void mr_slot_run(const mr_bank* bank,
                 const mr_route* route,
                 const mr_slot* slot,
                 const float* x,
                 size_t count,
                 float* y);

/* changes.c */

mr_status mr_bank_check_channel(const mr_bank* bank, size_t channel, mr_error* error);

/* Makes the channel's change now. */
void mr_channel_take_over(mr_channel* channel);

/* For a combiner's channel whose old filter has rung out: makes the changes that waited.
 */
void mr_channel_resume(const mr_bank* bank, mr_channel* channel, mr_chirp before);

/* Makes the changes within a route that are due by `output`, and finds the next. */
void mr_route_make_changes(mr_route* route, int64_t output);

/* Moves the route past its step, and makes the changes that are then due. */
void mr_route_advance(mr_route* route);

/* The oscillator's frequency for a centre, or an error. */
mr_status mr_bank_frequency(const mr_bank* bank,
                            size_t channel,
                            double center_freq,
                            double* frequency,
                            mr_error* error);

/* control.c */

/* Puts the channel's number in front of a failure's message, and returns `status`. */
mr_status mr_blame_channel(size_t channel, mr_status status, mr_error* error);

/* Refuses a NULL bank, one of the other direction, and input after a flush. */
mr_status mr_bank_check(const mr_bank* bank, bool combines, bool flush, mr_error* error);

/* report.c: false if memory ran out. */
bool mr_bank_write_report(mr_bank* bank);

#endif

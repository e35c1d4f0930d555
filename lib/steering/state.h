/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The steering loop's state, and how its slips are limited and counted. */
#ifndef MR_STEERING_STATE_H
#define MR_STEERING_STATE_H

#include "steering/gauge.h"
#include "steering/lumps.h"
#include "steering/tracker.h"

#include <math.h>

/* Seconds. */
static const double UPSET = 3;        /* For the queue to settle after an upset. */
static const double LUMP_TIME = 0.01; /* For a lump to come through in full. */
static const double HICCUP = 0.04;    /* A gap so much longer is no transfer's. */

/* A share of the latency. */
static const double TOLERATED_ERROR = 0.4; /* More would take too long to steer away. */

/* From the first input, or the first after the sink ran out, until the signal flows. */
typedef struct priming {
    bool begun;
    bool first;  /* Not after an upset. */
    bool paused; /* The source had. */
    double start;
    double supplied;     /* At the start, before that input. */
    double taken;        /* At the start. */
    double lump;         /* The furthest that the source has been ahead of time. */
    double silence;      /* Given so far. */
    double silence_time; /* When it was first given. */
    double least_gain;   /* Of the sink on time, since then. */
    double dry_since;    /* When the sink last took any, before the start. */
    double offer_time;   /* From when the sink has had a period to take, and has not. */
    bool is_timed;       /* Its last move was by its clock, and not to fill its buffer. */
    double refill;       /* The part of the silence that is for the sink's own buffer. */
} priming;

struct mr_steering {
    mr_steering_options options;
    mr_steering_advice advice;
    mr_gauge gauge;
    mr_tracker tracker;
    mr_tracker trusted; /* As it was when the latency last seemed long enough. */
    bool is_steady;     /* The estimate had hardly moved since the time before. */
    mr_lumps lumps;
    priming priming;
    bool has_reading;
    bool settling;       /* The present stretch is the first after a pause. */
    bool has_paused;     /* The source has, since the last slip. */
    double upset_end;    /* Until then, slips are not counted apart. */
    uint64_t uncounted;  /* Those slips. */
    double allowance;    /* The silence that may still be added, */
    double renewal;      /* until this time, unless there is another slip by then. */
    double sink_holds;   /* What the sink has been seen to keep in its own buffer. */
    bool filled_slowly;  /* That needed a slip once the signal played. */
    double grace;        /* A surplus that may be our own silence, and is steered away. */
    double last_gap;     /* The longest of the last stretch, */
    double usual_gap;    /* or of the one before if that is less, as after a pause. */
    double paced_since;  /* From when the source is taken to have a clock, */
    double paced_supply; /* and what it had given by then. */
    int clock_evidence;
};

static inline double now(const mr_steering* s) { return s->gauge.last.time; }

/* Silence that fails to lengthen the queue shows that the sink has no clock. */
static inline double full_allowance(const mr_steering* s)
{
    return s->options.latency + s->options.sink_buffer + s->options.sink_period;
}

static inline double allowance(const mr_steering* s)
{
    return now(s) > s->renewal ? full_allowance(s) : s->allowance;
}

/* Advises a slip, or as much of it as is allowed. Returns that. */
static inline double slip(mr_steering* s, double amount)
{
    amount = fmin(amount, allowance(s));
    if (amount == 0)
        return 0;
    s->allowance = allowance(s) - fmax(amount, 0);
    s->renewal = now(s) + UPSET;
    if (now(s) > s->upset_end || (s->has_paused && amount > 0))
        s->advice.slips++;
    else if (s->advice.state != MR_STEERING_PRIMING || !s->priming.first)
        s->uncounted++;
    s->has_paused = false;
    s->advice.slip += amount;
    s->gauge.slipped += amount;
    return amount;
}

/* The slips that follow one just made have the same cause. */
static inline void begin_upset(mr_steering* s) { s->upset_end = now(s) + UPSET; }

static inline void enter(mr_steering* s, mr_steering_state state)
{
    s->advice.state = state;
    s->clock_evidence = 0;
    s->gauge.sums = (mr_stretch_mean){ 0 };
    if (state == MR_STEERING_NO_SINK_CLOCK || state == MR_STEERING_NO_SOURCE_CLOCK) {
        s->tracker = s->trusted = mr_tracker_make(1e-6 * s->options.max_ppm);
        s->advice.ppm = 0;
    }
}

#endif

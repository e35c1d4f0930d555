/* SPDX-License-Identifier: GPL-3.0-or-later */

/* When to trim, when to slip, and when to leave the ratio alone. */

#include "core/error.h"
#include "core/sized.h"
#include "steering/priming.h"

#include <math.h>
#include <stdlib.h>

/* Seconds. */
static const double STRETCH = 0.25;     /* From one correction to the next. */
static const double LEAST_SLIP = 0.015; /* The tracker sees no smaller jump. */
static const double FLOOD = 0.5;        /* More than any lump or jitter explains. */

/* A share of the latency. */
static const double CLOCKED_BACKLOG = 0.2; /* Left unread, it shows a sink's clock. */

/* Stretches in a row that must show a clock, where none was found before. */
enum { CLOCK_EVIDENCE = 3 };

static const mr_steering_options DEFAULTS = { .size = sizeof DEFAULTS,
                                              .latency = 0.1,
                                              .max_ppm = 2000 };

void mr_steering_options_defaults(mr_steering_options* options, size_t size)
{
    mr_sized_export(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static void trust_source(mr_steering* s)
{
    s->paced_since = now(s);
    s->paced_supply = s->gauge.supplied - s->gauge.arrival;
}

/* An upset that is not counted. */
static void start_queue(mr_steering* s)
{
    begin_upset(s);
    s->allowance = full_allowance(s);
    s->grace = 0;
    s->has_paused = false;
    trust_source(s);
    mr_lumps_start(&s->lumps, &s->gauge);
}

static void steer(mr_steering* s)
{
    const double latency = s->options.latency;
    const double error = latency - s->tracker.queue;
    const double tolerated = fmax(TOLERATED_ERROR * latency, LEAST_SLIP);
    if (now(s) > s->upset_end)
        s->grace = fmin(s->grace, fmax(-error, 0));
    if (error > tolerated || -error > tolerated + s->grace) {
        const double given = slip(s, error);
        if (given == 0) {
            enter(s, MR_STEERING_NO_SINK_CLOCK);
            return;
        }
        /* A backlog that has just begun may go on coming. */
        if (given < 0 && s->tracker.age < UPSET / 3 && now(s) > s->upset_end)
            begin_upset(s);
        s->filled_slowly |= s->priming.first && now(s) < s->upset_end;
        s->tracker.queue += given;
        s->tracker.last_outlier += given;
    }
    const double most = s->options.max_ppm;
    s->advice.ppm = fmin(fmax(1e6 * mr_tracker_trim(&s->tracker, latency), -most), most);
}

static bool sink_keeps_time(const mr_stretch_mean* mean)
{
    return mean->taken < 2 * mean->duration + STRETCH;
}

/* Even a sink without a clock leaves what is short of a period. */
static bool leaves_backlog(const mr_steering* s, const mr_stretch_mean* mean)
{
    const mr_steering_options* options = &s->options;
    return mean->unread > CLOCKED_BACKLOG * options->latency + options->sink_period / 2;
}

/* Whether the source has given more than one with a clock could have. After a stall,
 * such a one only catches up. This must show before its samples make a flood. */
static bool source_outruns_time(const mr_steering* s)
{
    const double elapsed = now(s) - s->paced_since;
    const double most = elapsed * (1 + 2e-6 * s->options.max_ppm);
    return s->gauge.supplied - s->paced_supply > most + s->options.latency + FLOOD / 2;
}

static void track(mr_steering* s, const mr_stretch_mean* mean)
{
    const bool outruns = source_outruns_time(s);
    if (outruns && (mean->full || !sink_keeps_time(mean))) {
        enter(s,
              sink_keeps_time(mean) ? MR_STEERING_NO_SOURCE_CLOCK
                                    : MR_STEERING_NO_SINK_CLOCK);
        return;
    }
    if (mean->gap > s->usual_gap + HICCUP) {
        s->tracker.jumps = 0;
        s->has_paused |= s->usual_gap > 0;
    }
    s->usual_gap = fmin(mean->gap, s->last_gap);
    s->last_gap = mean->gap;
    if (s->settling) {
        s->settling = false;
        return;
    }
    if (leaves_backlog(s, mean))
        s->allowance = full_allowance(s);
    mr_tracker_update(&s->tracker, mean->queue, mean->duration, 1e-6 * s->advice.ppm);
    /* A queue that keeps running out says nothing of the clocks. */
    if (mr_lumps_least_latency(&s->lumps) > s->options.latency)
        mr_tracker_revert(&s->tracker, &s->trusted);
    steer(s);
    if (outruns && s->advice.slip < 0) /* It began with a backlog. */
        trust_source(s);
}

/* A flood needs no averaging, and while it stands it holds the source up, which hides the
 * rest of the backlog. Some is left for the tracker to find, since a sink that ran out
 * will refill its own buffer from it. */
static void stem_flood(mr_steering* s)
{
    const double latency = s->options.latency;
    const double surplus = mr_gauge_queue(&s->gauge) - mr_priming_refill_due(s) - latency;
    if (surplus <= latency + FLOOD || source_outruns_time(s))
        return;
    slip(s, fmin(s->options.sink_buffer, 0.75 * FLOOD) - surplus);
    begin_upset(s);
    s->grace = 0;
    mr_tracker_place(&s->tracker, latency);
    enter(s, MR_STEERING_TRACKING);
}

/* A clock may show later: the sink was catching up, or the source had a backlog. */
static void look_for_clocks(mr_steering* s, const mr_stretch_mean* mean)
{
    const bool clocks = !mean->full && sink_keeps_time(mean) && leaves_backlog(s, mean);
    s->clock_evidence = clocks ? s->clock_evidence + 1 : 0;
    if (s->clock_evidence < CLOCK_EVIDENCE)
        return;
    enter(s, MR_STEERING_TRACKING);
    start_queue(s);
    mr_tracker_place(&s->tracker, mean->queue);
    steer(s);
}

static void review_estimate(mr_steering* s)
{
    const double balance = s->tracker.balance;
    const bool is_sound = s->lumps.needs[0] <= s->options.latency;
    s->is_steady = is_sound && fabs(balance - s->trusted.balance) < 0.01 * fabs(balance);
    if (is_sound)
        s->trusted = s->tracker;
}

static void advise(mr_steering* s)
{
    const mr_steering_state state = s->advice.state;
    if (!s->priming.begun && s->gauge.last.waiting > 0) {
        start_queue(s);
        mr_priming_begin(s);
    } else if (state == MR_STEERING_TRACKING && s->gauge.starved) {
        s->allowance = full_allowance(s);
        mr_priming_begin(s);
    }
    if (s->priming.begun && mr_lumps_read(&s->lumps, &s->gauge))
        review_estimate(s);
    mr_priming_gauge_sink(s);
    if (s->advice.state == MR_STEERING_TRACKING)
        stem_flood(s);
    mr_stretch_mean mean;
    if (s->advice.state == MR_STEERING_PRIMING) {
        if (s->priming.begun)
            mr_priming_step(s);
    } else if (mr_gauge_close(&s->gauge, STRETCH, &mean)) {
        if (state == MR_STEERING_TRACKING)
            track(s, &mean);
        else
            look_for_clocks(s, &mean);
    }
}

/* In ppm. The tracker's balance is a slope of the queue at the present trim, and a trim
 * multiplies the source's rate. */
static double estimate(const mr_steering* s)
{
    const double ratio = 1 + 1e-6 * s->advice.ppm;
    return 1e6 * (ratio / fmax(ratio - s->tracker.balance, 1e-3) - 1);
}

static mr_status
check_range(const char* name, double value, double least, double most, mr_error* error)
{
    if (value >= least && value <= most)
        return MR_OK;
    return MR_BAD_ARGUMENT(
        error, "%s is %.15g; it must be from %g to %g", name, value, least, most);
}

mr_status mr_steering_create(const mr_steering_options* options,
                             mr_steering** steering,
                             mr_error* error)
{
    if (!steering)
        return MR_BAD_ARGUMENT(error, "steering is NULL; it must point to a handle");
    *steering = NULL;
    mr_steering_options o = DEFAULTS;
    if (mr_sized_import(&o, sizeof o, options, "options", error) ||
        check_range("latency", o.latency, 0.001, 60, error) ||
        check_range("max_ppm", o.max_ppm, 1, MR_MAX_PPM, error) ||
        check_range("sink_buffer", o.sink_buffer, 0, 60, error) ||
        check_range("sink_period", o.sink_period, 0, 60, error))
        return MR_ERROR_ARGUMENT;
    mr_steering* made = calloc(1, sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    made->options = o;
    made->tracker = made->trusted = mr_tracker_make(1e-6 * o.max_ppm);
    *steering = made;
    return MR_OK;
}

void mr_steering_destroy(mr_steering* steering) { free(steering); }

void mr_steering_restart(mr_steering* steering)
{
    steering->has_reading = steering->priming.begun = false;
    steering->advice.state = MR_STEERING_PRIMING;
    steering->lumps = (mr_lumps){ 0 };
    steering->sink_holds = 0;
    steering->filled_slowly = false;
}

mr_status mr_steering_update(mr_steering* steering,
                             const mr_steering_reading* reading,
                             mr_steering_advice* advice,
                             size_t size,
                             mr_error* error)
{
    if (!steering || !reading || !advice)
        return MR_BAD_ARGUMENT(error,
                               "%s is NULL; it must not be",
                               !steering  ? "steering"
                               : !reading ? "reading"
                                          : "advice");
    /* No count of seconds comes near this, and their squares and sums stay finite. */
    const double most = 1e15;
    const mr_steering_reading* last =
        steering->has_reading ? &steering->gauge.last : NULL;
    mr_steering_reading r = { 0 };
    if (mr_sized_import(&r, sizeof r, reading, "reading", error) ||
        check_range("time", r.time, last ? last->time : -most, most, error) ||
        check_range("taken", r.taken, last ? last->taken : 0, most, error) ||
        check_range("unread", r.unread, 0, most, error) ||
        check_range("waiting", r.waiting, -most, most, error))
        return MR_ERROR_ARGUMENT;

    if (!last)
        mr_gauge_start(&steering->gauge, &r, steering->options.sink_period);
    steering->has_reading = true;
    mr_gauge_read(&steering->gauge, &r);
    steering->advice.slip = 0;
    advise(steering);
    if (mr_steering_diagnose(steering, NULL) != MR_STEERING_NO_FAULT) {
        steering->advice.slips += steering->uncounted;
        steering->uncounted = 0;
    }
    steering->advice.estimate = estimate(steering);
    steering->advice.queue = steering->tracker.queue;
    mr_sized_export(advice, size, &steering->advice, sizeof steering->advice);
    return MR_OK;
}

/* Each cure has a margin, for the error that is tolerated and for jitter. */
mr_steering_fault mr_steering_diagnose(const mr_steering* steering, double* cure)
{
    double unused;
    cure = cure ? cure : &unused;
    *cure = 0;
    if (!steering || steering->advice.state != MR_STEERING_TRACKING)
        return MR_STEERING_NO_FAULT;
    const mr_steering_options* options = &steering->options;
    const double least = mr_lumps_least_latency(&steering->lumps);
    if (least > options->latency) {
        *cure = least / (1 - TOLERATED_ERROR) + LUMP_TIME;
        return MR_STEERING_LATENCY_TOO_SHORT;
    }
    const double error = fabs(estimate(steering));
    const double doubt = 4e6 * sqrt(steering->tracker.balance_variance);
    if (!steering->is_steady || steering->tracker.age < UPSET || doubt > error / 5 ||
        error - doubt <= options->max_ppm || steering->advice.slips == 0)
        return MR_STEERING_NO_FAULT;
    *cure = 1.5 * error;
    return MR_STEERING_MAX_PPM_TOO_SMALL;
}

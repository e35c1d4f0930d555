/* SPDX-License-Identifier: GPL-3.0-or-later */

/* When to trim, when to slip, and when to leave the ratio alone. */

#include "core/error.h"
#include "core/sized.h"
#include "steering/gauge.h"
#include "steering/tracker.h"

#include <math.h>
#include <stdlib.h>

/* Seconds. */
static const double STRETCH = 0.25;     /* From one correction to the next. */
static const double UPSET = 3;          /* Slips this close have one cause. */
static const double LUMP_TIME = 0.01;   /* For a lump to come through in full. */
static const double LEAST_SLIP = 0.015; /* The tracker sees no smaller jump. */
static const double FLOOD = 0.5;        /* More than any lump or jitter explains. */

/* Shares of the latency. */
static const double TOLERATED_ERROR = 0.4; /* More would take too long to steer away. */
static const double CLOCKED_BACKLOG = 0.2; /* Left unread, it shows a sink's clock. */

/* Stretches in a row that must show a clock, where none was found before. */
enum { CLOCK_EVIDENCE = 3 };

/* From the first input, or the first after the sink ran out, until the signal flows. */
typedef struct priming {
    bool begun;
    bool first; /* Not after an upset. */
    double start;
    double supplied;     /* At the start, before that input. */
    double taken;        /* At the start. */
    double lump;         /* The furthest that the source has been ahead of time. */
    double silence;      /* Given so far. */
    double silence_time; /* When it was first given. */
} priming;

struct mr_steering {
    mr_steering_options options;
    mr_steering_advice advice;
    mr_gauge gauge;
    mr_tracker tracker;
    priming priming;
    bool has_reading;
    double upset_end;    /* Unless there is another slip by then. */
    double allowance;    /* The silence that this upset may still add. */
    double paced_since;  /* From when the source is taken to have a clock, */
    double paced_supply; /* and what it had given by then. */
    int clock_evidence;
};

static const mr_steering_options DEFAULTS = { .size = sizeof DEFAULTS,
                                              .latency = 0.1,
                                              .max_ppm = 2000 };

void mr_steering_options_defaults(mr_steering_options* options, size_t size)
{
    mr_sized_export(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static double now(const mr_steering* s) { return s->gauge.last.time; }

/* Silence that fails to lengthen the queue shows that the sink has no clock. */
static double full_allowance(const mr_steering* s)
{
    return s->options.latency + s->options.sink_buffer;
}

static double allowance(const mr_steering* s)
{
    return now(s) > s->upset_end ? full_allowance(s) : s->allowance;
}

/* Advises a slip, or as much of it as is allowed. Returns that. */
static double slip(mr_steering* s, double amount)
{
    amount = fmin(amount, allowance(s));
    if (amount == 0)
        return 0;
    s->allowance = allowance(s) - fmax(amount, 0);
    s->advice.slips += now(s) > s->upset_end;
    s->upset_end = now(s) + UPSET;
    s->advice.slip += amount;
    s->gauge.slipped += amount;
    return amount;
}

static void enter(mr_steering* s, mr_steering_state state)
{
    s->advice.state = state;
    s->clock_evidence = 0;
    s->gauge.sums = (mr_stretch_mean){ 0 };
    if (state == MR_STEERING_NO_SINK_CLOCK || state == MR_STEERING_NO_SOURCE_CLOCK) {
        s->tracker = mr_tracker_make(1e-6 * s->options.max_ppm);
        s->advice.ppm = 0;
    }
}

static void trust_source(mr_steering* s)
{
    s->paced_since = now(s);
    s->paced_supply = s->gauge.supplied - s->gauge.arrival;
}

/* An upset that is not counted. */
static void start_queue(mr_steering* s)
{
    s->upset_end = now(s) + UPSET;
    s->allowance = full_allowance(s);
    trust_source(s);
}

static void begin_priming(mr_steering* s)
{
    enter(s, MR_STEERING_PRIMING);
    s->priming = (priming){ .begun = true,
                            .first = !s->priming.begun,
                            .start = now(s),
                            .supplied = s->gauge.supplied - s->gauge.arrival,
                            .taken = s->gauge.last.taken };
    /* The sink has had nothing to play. */
    s->gauge.move_length = s->gauge.move_unread = 0;
}

/* How far the source is ahead of the time since the priming began. */
static double lead(const mr_steering* s)
{
    return s->gauge.supplied - s->priming.supplied - (now(s) - s->priming.start);
}

/* The queue, as it will be on average if the source goes on with such lumps. */
static double primed_queue(const mr_steering* s)
{
    const double lump = s->priming.lump;
    const double mean_lead = lump - fmin(lump, 2 * s->options.latency) / 2;
    return mr_gauge_queue(&s->gauge) - lead(s) + mean_lead;
}

/* Whether the sink takes the silence as it comes, sooner than it could play it. It may
 * leave what is short of a period. */
static bool swallows(const mr_steering* s)
{
    const mr_steering_reading* last = &s->gauge.last;
    const double taken = last->taken - s->priming.taken;
    const double played = now(s) - s->priming.silence_time;
    if (last->unread == 0)
        return taken > 2 * played;
    return s->gauge.move_time == now(s) && last->unread < s->options.latency / 4 &&
           taken > played + 1.25 * MR_LONGEST_PERIOD;
}

/* The silence to add now. A quarter of it starts the sink, while the first lump's length
 * is not yet known. */
static double silence_wanted(const mr_steering* s, bool swallowed)
{
    const priming* p = &s->priming;
    const double latency = s->options.latency;
    if (now(s) - p->start < fmin(LUMP_TIME, latency / 8))
        return p->first && p->silence == 0 ? latency / 4 : 0;
    double wanted = latency - primed_queue(s);
    if (p->first && p->lump > 2 * latency) /* No radio's, so it says nothing. */
        wanted = latency - p->silence;
    if (swallowed)
        return fmax(wanted, latency / 2);
    return wanted < latency / 20 ? 0 : wanted;
}

/* The input waits while silence is queued and the sink fills its own buffer with it, so
 * that none has to be added once the signal plays. */
static void prime(mr_steering* s)
{
    priming* p = &s->priming;
    p->lump = fmax(p->lump, lead(s));
    const bool swallowed = p->silence > 0 && swallows(s);
    if (p->silence == 0)
        p->silence_time = now(s);
    const double given = slip(s, silence_wanted(s, swallowed));
    p->silence += given;

    if (swallowed && given == 0 && allowance(s) == 0) {
        enter(s, MR_STEERING_NO_SINK_CLOCK);
    } else if (!swallowed && now(s) - p->start >= s->options.latency / 2) {
        mr_tracker_place(&s->tracker, s->options.latency);
        enter(s, MR_STEERING_TRACKING);
    }
}

static void steer(mr_steering* s)
{
    const double latency = s->options.latency;
    const double error = latency - s->tracker.queue;
    if (fabs(error) > fmax(TOLERATED_ERROR * latency, LEAST_SLIP)) {
        const double given = slip(s, error);
        if (given == 0) {
            enter(s, MR_STEERING_NO_SINK_CLOCK);
            return;
        }
        mr_tracker_place(&s->tracker, s->tracker.queue + given);
    }
    const double most = s->options.max_ppm;
    s->advice.ppm = fmin(fmax(1e6 * mr_tracker_trim(&s->tracker, latency), -most), most);
}

static bool sink_keeps_time(const mr_stretch_mean* mean)
{
    return mean->taken < 2 * mean->duration + STRETCH;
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
    mr_tracker_update(&s->tracker, mean->queue, mean->duration, 1e-6 * s->advice.ppm);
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
    const double surplus = mr_gauge_queue(&s->gauge) - latency;
    if (surplus <= latency + FLOOD || source_outruns_time(s))
        return;
    slip(s, fmin(s->options.sink_buffer, 0.75 * FLOOD) - surplus);
    mr_tracker_place(&s->tracker, latency);
    enter(s, MR_STEERING_TRACKING);
}

/* A clock may show later: the sink was catching up, or the source had a backlog. */
static void look_for_clocks(mr_steering* s, const mr_stretch_mean* mean)
{
    const bool clocks = !mean->full && sink_keeps_time(mean) &&
                        mean->unread > CLOCKED_BACKLOG * s->options.latency;
    s->clock_evidence = clocks ? s->clock_evidence + 1 : 0;
    if (s->clock_evidence < CLOCK_EVIDENCE)
        return;
    enter(s, MR_STEERING_TRACKING);
    start_queue(s);
    mr_tracker_place(&s->tracker, mean->queue);
    steer(s);
}

static void advise(mr_steering* s)
{
    const mr_steering_state state = s->advice.state;
    if (!s->priming.begun && s->gauge.last.waiting > 0) {
        start_queue(s);
        begin_priming(s);
    } else if (state == MR_STEERING_TRACKING && s->gauge.starved) {
        s->allowance = full_allowance(s);
        begin_priming(s);
    }
    if (s->advice.state == MR_STEERING_TRACKING)
        stem_flood(s);
    mr_stretch_mean mean;
    if (s->advice.state == MR_STEERING_PRIMING) {
        if (s->priming.begun)
            prime(s);
    } else if (mr_gauge_close(&s->gauge, STRETCH, &mean)) {
        if (state == MR_STEERING_TRACKING)
            track(s, &mean);
        else
            look_for_clocks(s, &mean);
    }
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
        check_range("sink_buffer", o.sink_buffer, 0, 60, error))
        return MR_ERROR_ARGUMENT;
    mr_steering* made = calloc(1, sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    made->options = o;
    made->tracker = mr_tracker_make(1e-6 * o.max_ppm);
    *steering = made;
    return MR_OK;
}

void mr_steering_destroy(mr_steering* steering) { free(steering); }

void mr_steering_restart(mr_steering* steering)
{
    steering->has_reading = steering->priming.begun = false;
    steering->advice.state = MR_STEERING_PRIMING;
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
        mr_gauge_start(&steering->gauge, &r);
    steering->has_reading = true;
    mr_gauge_read(&steering->gauge, &r);
    steering->advice.slip = 0;
    advise(steering);
    steering->advice.estimate = 1e6 * steering->tracker.balance;
    steering->advice.queue = steering->tracker.queue;
    mr_sized_export(advice, size, &steering->advice, sizeof steering->advice);
    return MR_OK;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "steering/priming.h"

void mr_priming_begin(mr_steering* s)
{
    enter(s, MR_STEERING_PRIMING);
    s->priming = (priming){ .begun = true,
                            .first = !s->priming.begun,
                            .paused = s->gauge.gap > s->usual_gap + HICCUP,
                            .start = now(s),
                            .supplied = s->gauge.supplied - s->gauge.arrival,
                            .taken = s->gauge.last.taken,
                            .dry_since = s->gauge.move_time };
    s->has_paused |= s->priming.paused && !s->priming.first;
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

/* Whether one of the sink's periods is so much of the queue that the first silence must
 * be fitted to them. Less than a period would not fill the sink's buffer, and the queue's
 * length is not known until the sink has shown when its periods begin. */
static bool fits_periods(const mr_steering* s)
{
    return s->priming.first && s->options.sink_period > s->options.latency / 4;
}

static void time_sink(mr_steering* s)
{
    priming* p = &s->priming;
    const bool has_moved = s->gauge.move_time == now(s);
    if (p->silence > 0 && has_moved)
        p->is_timed = now(s) - p->offer_time > s->options.sink_period / 4;
    if (has_moved || p->silence < s->options.sink_period)
        p->offer_time = now(s);
}

/* A sink that has stalled is not waited for. */
static bool awaits_period(const mr_steering* s)
{
    const priming* p = &s->priming;
    return fits_periods(s) && !p->is_timed &&
           now(s) - p->offer_time < s->options.latency + s->options.sink_period;
}

/* The silence that makes a whole period of what the sink has left, with a little over
 * against rounding. */
static double rest_of_period(const mr_steering* s)
{
    const priming* p = &s->priming;
    const double left = p->silence - (s->gauge.last.taken - p->taken);
    return left < s->options.sink_period ? 1.01 * s->options.sink_period - left : 0;
}

/* Whether the sink takes the silence as it comes, sooner than it could play it. It may
 * leave what is short of a period. */
static bool swallows(const mr_steering* s)
{
    const mr_steering_reading* last = &s->gauge.last;
    const double taken = last->taken - s->priming.taken - s->priming.refill;
    const double played = now(s) - s->priming.silence_time;
    if (fits_periods(s))
        return s->gauge.move_time == now(s) && !s->priming.is_timed;
    if (last->unread == 0)
        return taken > 2 * played;
    return s->gauge.move_time == now(s) && last->unread < s->options.latency / 4 &&
           taken > played + 1.25 * s->gauge.longest_period;
}

static bool lump_has_come(const mr_steering* s)
{
    return now(s) - s->priming.start >= fmin(LUMP_TIME, s->options.latency / 8);
}

/* The silence to add now, at the start. A quarter of it starts the sink, while the first
 * lump's length is not yet known. */
static double first_silence(const mr_steering* s)
{
    const priming* p = &s->priming;
    const double latency = s->options.latency;
    if (!lump_has_come(s))
        return p->silence == 0 ? latency / 4 : 0;
    /* A longer lump is no radio's, so it says nothing. */
    const double wanted =
        latency - (p->lump > 2 * latency ? p->silence : primed_queue(s));
    return wanted < latency / 20 ? 0 : wanted;
}

/* A sink that was filled bit by bit may have held some before it began to play. */
static double unseen_buffer(const mr_steering* s)
{
    return s->filled_slowly ? s->sink_holds / 2 : 0;
}

/* After a pause the sink's appetite is known, so the silence comes in one piece. None is
 * needed if the samples were only late. */
static double silence_after_pause(mr_steering* s)
{
    priming* p = &s->priming;
    const double latency = s->options.latency;
    if (!lump_has_come(s) || p->silence > 0)
        return 0;
    /* Even a sink with no buffer holds the period that it plays, and half of that counts
     * as queued. One that has run out may be anywhere in its period. */
    const double half = s->options.sink_period / 2;
    const double room = fmax(s->sink_holds + unseen_buffer(s), half);
    p->refill = fmin(now(s) - p->dry_since - half, room);
    const double wanted = latency + p->refill - primed_queue(s);
    if (wanted < TOLERATED_ERROR * latency)
        return 0;
    s->grace = fmin(p->refill, fmax(latency, 3 * half) + unseen_buffer(s));
    return wanted;
}

/* For how long the input waits: never for all of the silence to be played. */
static double priming_time(const mr_steering* s)
{
    const priming* p = &s->priming;
    const double least = p->first ? 2 * s->gauge.longest_period : 0;
    return fmin(fmax(p->silence, least), s->options.latency) / 2;
}

/* A queue that ran out though the source never paused has been shrinking unseen. */
static void end_priming(mr_steering* s)
{
    const priming* p = &s->priming;
    if (p->first || p->paused || p->silence == 0) {
        mr_tracker_place(&s->tracker, s->options.latency);
    } else {
        s->tracker.queue += p->silence;
        mr_tracker_jump(&s->tracker, s->options.latency);
    }
    enter(s, MR_STEERING_TRACKING);
    s->settling = !p->first && p->silence > 0;
}

/* The input waits while silence is queued and the sink fills its own buffer with it, so
 * that none has to be added once the signal plays. */
void mr_priming_step(mr_steering* s)
{
    priming* p = &s->priming;
    const double latency = s->options.latency;
    p->lump = fmax(p->lump, lead(s));
    time_sink(s);
    const bool swallowed = p->silence > 0 && swallows(s);
    if (p->silence == 0)
        p->silence_time = now(s);
    double wanted = p->first ? first_silence(s) : silence_after_pause(s);
    if (fits_periods(s)) {
        if (awaits_period(s) && lump_has_come(s))
            wanted = fmax(wanted, rest_of_period(s));
        s->grace = 2 * s->options.sink_period;
    } else if (swallowed && lump_has_come(s)) {
        wanted = fmax(wanted, latency / 2);
        s->grace = fmax(s->grace, latency / 2);
    }
    const double given = slip(s, wanted);
    p->silence += given;
    if (given > 0)
        begin_upset(s);

    const bool has_no_more = fits_periods(s) ? rest_of_period(s) > 0 : given == 0;
    if (swallowed && has_no_more && allowance(s) == 0) {
        enter(s, MR_STEERING_NO_SINK_CLOCK);
    } else if (!swallowed && !awaits_period(s) && lump_has_come(s) &&
               now(s) - p->start >= priming_time(s)) {
        end_priming(s);
    }
}

double mr_priming_refill_due(const mr_steering* s)
{
    const priming* p = &s->priming;
    return p->silence > 0 ? fmax(p->refill - (s->gauge.last.taken - p->taken), 0) : 0;
}

/* By how much the sink has gained on time, soon after it began with an empty buffer. It
 * may have begun late. */
void mr_priming_gauge_sink(mr_steering* s)
{
    priming* p = &s->priming;
    const mr_steering_reading* last = &s->gauge.last;
    const double most = s->sink_holds + unseen_buffer(s);
    const bool was_empty = p->first || p->start - p->dry_since > most;
    const bool has_moved = s->gauge.move_time == now(s);
    if (!was_empty || !has_moved || p->silence == 0 || now(s) > p->start + UPSET)
        return;
    const double gain = last->taken - p->taken - (now(s) - p->silence_time);
    p->least_gain = fmin(p->least_gain, gain);
    const double held = fmin(gain - p->least_gain, s->options.sink_buffer);
    s->sink_holds = fmax(s->sink_holds, held);
    s->filled_slowly &= p->first;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "steering/gauge.h"

#include <math.h>

/* Seconds. Converting moves signal from `waiting` to `unread`, which changes their sum
 * by the trim and by a sample's rounding. That is no arrival. */
static const double LEAST_ARRIVAL = 5e-4;

/* Seconds by which a sink may be late for its next period. */
static const double SINK_JITTER = 0.02;

void mr_gauge_start(mr_gauge* gauge,
                    const mr_steering_reading* reading,
                    double sink_period)
{
    *gauge = (mr_gauge){ .longest_period = fmax(sink_period, MR_USUAL_PERIOD),
                         .last = *reading,
                         .supplied = reading->taken + reading->unread,
                         .arrival_time = reading->time,
                         .move_time = reading->time };
}

static void note_source(mr_gauge* gauge, const mr_steering_reading* now)
{
    const double supplied = now->taken + now->unread + now->waiting - gauge->slipped;
    const double more = supplied - gauge->supplied;
    gauge->arrival = more > LEAST_ARRIVAL ? more : 0;
    if (fabs(more) > LEAST_ARRIVAL)
        gauge->supplied = supplied;
    const mr_steering_reading* before = &gauge->last;
    const double left = before->unread + fmax(before->waiting, 0);
    const double period = fmin(gauge->move_length, gauge->longest_period);
    gauge->starved = gauge->arrival > 0 && left < gauge->longest_period &&
                     now->time - gauge->move_time > fmax(left, period) + SINK_JITTER;
    if (gauge->arrival > 0) {
        gauge->gap = now->time - gauge->arrival_time;
        gauge->arrival_time = now->time;
        gauge->sums.gap = fmax(gauge->sums.gap, gauge->gap);
    }
}

void mr_gauge_read(mr_gauge* gauge, const mr_steering_reading* reading)
{
    const double elapsed = reading->time - gauge->last.time;
    const double taken = reading->taken - gauge->last.taken;
    note_source(gauge, reading);
    if (taken > 0) {
        gauge->move_time = reading->time;
        gauge->move_length = taken;
        gauge->move_unread = reading->unread;
    }
    gauge->last = *reading;

    /* A lump that came between two readings was there for half of that time. */
    mr_stretch_mean* sums = &gauge->sums;
    sums->duration += elapsed;
    sums->queue += elapsed * (mr_gauge_queue(gauge) - (gauge->arrival - elapsed) / 2);
    sums->unread += elapsed * reading->unread;
    sums->taken += taken;
    sums->full |= reading->full;
}

double mr_gauge_queue(const mr_gauge* gauge)
{
    const mr_steering_reading* now = &gauge->last;
    const double period = fmin(gauge->move_length, gauge->longest_period);
    const double played = fmin(now->time - gauge->move_time, gauge->move_unread + period);
    return now->unread + now->waiting + period / 2 - played;
}

bool mr_gauge_close(mr_gauge* gauge, double duration, mr_stretch_mean* mean)
{
    if (gauge->sums.duration < duration || gauge->arrival == 0 || gauge->sums.taken == 0)
        return false;
    *mean = gauge->sums;
    mean->queue /= mean->duration;
    mean->unread /= mean->duration;
    gauge->sums = (mr_stretch_mean){ 0 };
    return true;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "steering/tracker.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* The variance of a mean over one second, for lumps of 50 ms that come 10 ms early or
 * late on both sides. */
static const double JITTER = 4e-6;

/* The balance's growth in variance in a second. The loop's final bandwidth is the fourth
 * root of this over JITTER: 0.02 radians a second. */
static const double WANDER = 6.4e-13;

/* How well a jump's size is known, in seconds. */
static const double PLACING_ERROR = 0.02;

/* So many readings in a row, each so many deviations off, are a jump. */
enum { JUMP_READINGS = 3 };
static const double OUTLIER_DEVIATIONS = 3.5;

/* So many jumps one way, with at most so many seconds between them, are a slope. */
enum { SLOPE_JUMPS = 3 };
static const double SLOPE_TIME = 6;

/* The time constant with which the queue is pulled in is a share of the age. */
static const double PULL_SHARE = 0.25;
static const double FIRMEST_PULL = 3;
static const double GENTLEST_PULL = 100;

mr_tracker mr_tracker_make(double range)
{
    return (mr_tracker){ .balance_variance = range * range };
}

void mr_tracker_place(mr_tracker* tracker, double queue)
{
    *tracker = (mr_tracker){ .queue = queue,
                             .balance = tracker->balance,
                             .queue_variance = PLACING_ERROR * PLACING_ERROR,
                             .balance_variance = tracker->balance_variance };
}

void mr_tracker_revert(mr_tracker* tracker, const mr_tracker* earlier)
{
    tracker->balance = earlier->balance;
    tracker->balance_variance = earlier->balance_variance;
    tracker->covariance = 0;
    tracker->jumps = 0;
}

static void predict(mr_tracker* t, double time, double trim)
{
    t->queue += (trim - t->balance) * time;
    t->queue_variance += time * (time * t->balance_variance - 2 * t->covariance);
    t->covariance -= time * t->balance_variance;
    t->balance_variance += time * WANDER;
    t->age += time;
}

void mr_tracker_jump(mr_tracker* t, double queue)
{
    const int side = queue > t->queue ? 1 : -1;
    const bool recurs = t->jumps * side > 0 && t->age < SLOPE_TIME;
    const int jumps = recurs ? t->jumps + side : side;
    const double slope = (queue - t->queue) / fmax(t->age, 1);
    mr_tracker_place(t, queue);
    if (abs(jumps) < SLOPE_JUMPS)
        t->jumps = jumps;
    else
        t->balance_variance = fmax(t->balance_variance, slope * slope);
}

static void note_outlier(mr_tracker* t, double queue)
{
    const int side = queue > t->queue ? 1 : -1;
    t->outliers = t->outliers * side > 0 ? t->outliers + side : side;
    /* The first of them may have straddled the jump. */
    if (abs(t->outliers) == JUMP_READINGS)
        mr_tracker_jump(t, (queue + t->last_outlier) / 2);
    t->last_outlier = queue;
}

static void correct(mr_tracker* t, double queue, double noise)
{
    const double surprise = queue - t->queue;
    const double variance = t->queue_variance + noise;
    if (fabs(surprise) > OUTLIER_DEVIATIONS * sqrt(variance)) {
        note_outlier(t, queue);
        return;
    }
    t->outliers = 0;
    t->queue += surprise * t->queue_variance / variance;
    t->balance += surprise * t->covariance / variance;
    t->balance_variance -= t->covariance * t->covariance / variance;
    t->queue_variance *= noise / variance;
    t->covariance *= noise / variance;
}

void mr_tracker_update(mr_tracker* tracker, double queue, double duration, double trim)
{
    /* Longer lumps make for longer stretches, but for no less jitter in each. */
    const double noise = JITTER / fmin(duration, 0.25);
    predict(tracker, duration / 2, trim);
    correct(tracker, queue, noise);
    predict(tracker, duration / 2, trim);
}

double mr_tracker_trim(const mr_tracker* tracker, double target)
{
    const double pull =
        fmin(fmax(PULL_SHARE * tracker->age, FIRMEST_PULL), GENTLEST_PULL);
    return tracker->balance + (target - tracker->queue) / pull;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A Kalman filter for the queue's length and the clocks' error.
 *
 * At first it is a least-squares line through all readings, which is the quickest lock
 * that their jitter allows. It narrows until the clocks' wander matters as much as the
 * jitter. A jump of the queue is not blamed on the clocks, unless such jumps follow each
 * other as they do when the clocks differ by far more than was expected. */
#ifndef MR_STEERING_TRACKER_H
#define MR_STEERING_TRACKER_H

typedef struct mr_tracker {
    double queue;   /* Seconds. */
    double balance; /* The trim, as a fraction, at which the queue would not change. */
    double queue_variance;
    double covariance;
    double balance_variance;
    double age; /* Seconds since the queue was last unknown. */

    int outliers; /* In a row; negative if they were below the estimate. */
    double last_outlier;
    int jumps; /* Likewise, each soon after the last. Clear it if they have a cause. */
} mr_tracker;

/* The balance is unknown within `range`. */
mr_tracker mr_tracker_make(double range);

/* The queue has jumped to about this length. */
void mr_tracker_place(mr_tracker* tracker, double queue);

/* The same, where it has done so for no known cause. */
void mr_tracker_jump(mr_tracker* t, double queue);

/* Goes back to what an earlier copy knew of the clocks. */
void mr_tracker_revert(mr_tracker* tracker, const mr_tracker* earlier);

/* Takes the mean length over a time during which `trim` held. */
void mr_tracker_update(mr_tracker* tracker, double queue, double duration, double trim);

/* The trim that brings the queue to `target`: firmly at first, and then gently. */
double mr_tracker_trim(const mr_tracker* tracker, double target);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * Steering a stream's ppm, so that a queue between two clocks keeps its length.
 *
 * A source fills a queue through a stream whose plan has max_ppm, and a sink with a
 * clock of its own empties it. Report the queue every few milliseconds, whether or not
 * anything has moved, and do as advised. The loop reads no clock, and only
 * mr_steering_create allocates. Amounts of signal are in seconds at the nominal rates.
 */
#ifndef MULTIRATE_STEERING_H
#define MULTIRATE_STEERING_H

#include <multirate/plan.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_steering mr_steering;

typedef struct mr_steering_options {
    size_t size;
    double latency; /**< The queue's mean length, 0.001 to 60; 0.1 by default. */
    double max_ppm; /**< The plan's; 2,000 by default. */
    /** The most that the sink may take at once to fill a buffer of its own, which is then
     * filled with silence; 0 by default. A sink that takes more has no clock. */
    double sink_buffer;
    /** The sink takes only whole periods of this length, up to 60. It must be given if it
     * is more than 0.05; 0 by default. */
    double sink_period;
} mr_steering_options;

/** The queue at one moment. Its length is unread + waiting. */
typedef struct mr_steering_reading {
    size_t size;
    double time;   /**< Seconds, by any steady clock. */
    double taken;  /**< All that the sink has taken. */
    double unread; /**< Written for the sink, and not yet taken. */
    /** Input not yet converted, plus silence that was advised and is not yet written,
     * less signal that was to be dropped and is not yet. */
    double waiting;
    bool full; /**< There is no room to write more, so the source is being held up. */
} mr_steering_reading;

typedef enum mr_steering_state {
    MR_STEERING_PRIMING = 0, /**< Silence is being queued: convert no input yet. */
    MR_STEERING_TRACKING = 1,
    MR_STEERING_NO_SINK_CLOCK = 2,  /**< The sink takes all that it is given. */
    MR_STEERING_NO_SOURCE_CLOCK = 3 /**< The source gives all that there is room for. */
} mr_steering_state;

typedef struct mr_steering_advice {
    size_t size;
    mr_steering_state state;
    double ppm;      /**< For mr_stream_set_ppm; 0 without two clocks. */
    double estimate; /**< The ppm at which the two clocks would agree. */
    double queue;    /**< The queue's smoothed length. */
    double slip;     /**< Add this much silence now, or if negative drop this much. */
    /** The slips so far. Those that settle the queue in the 3 s after its start, a pause
     * or a flood are not counted apart, unless mr_steering_diagnose finds a fault. */
    uint64_t slips;
} mr_steering_advice;

/** A setting with which the queue cannot be held. */
typedef enum mr_steering_fault {
    MR_STEERING_NO_FAULT = 0,
    MR_STEERING_LATENCY_TOO_SHORT = 1, /**< For the lumps in which the two sides move. */
    MR_STEERING_MAX_PPM_TOO_SMALL = 2  /**< For the difference between the clocks. */
} mr_steering_fault;

MR_API void mr_steering_options_defaults(mr_steering_options* options, size_t size);

/** `options` may be NULL for the defaults. */
MR_API mr_status mr_steering_create(const mr_steering_options* options,
                                    mr_steering** steering,
                                    mr_error* error);

/** NULL is ignored. */
MR_API void mr_steering_destroy(mr_steering* steering);

/** Starts again with an empty queue. The estimate and the count of slips are kept. */
MR_API void mr_steering_restart(mr_steering* steering);

/** Takes a reading, and fills `advice`; pass `sizeof *advice`. */
MR_API mr_status mr_steering_update(mr_steering* steering,
                                    const mr_steering_reading* reading,
                                    mr_steering_advice* advice,
                                    size_t size,
                                    mr_error* error);

/** The fault that the readings show now. `cure`, unless it is NULL, gets a value of that
 * setting that would do, or 0 without a fault. It may be beyond the setting's range. */
MR_API mr_steering_fault mr_steering_diagnose(const mr_steering* steering, double* cure);

#ifdef __cplusplus
}
#endif

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The length of a queue whose two ends move in lumps.
 *
 * Sampling the queue at one side's lumps would not do: where the two sides' periods
 * nearly agree, the samples stand still for minutes while the clocks drift. So the gauge
 * averages over time, which uses the moment of every lump, and over whole periods of the
 * source. A sink may take all that is queued and say so only when it has played it, so
 * between its moves it is taken to play on at the nominal rate. */
#ifndef MR_STEERING_GAUGE_H
#define MR_STEERING_GAUGE_H

#include <multirate/steering.h>

/* Seconds. No sink's period is taken to be longer, unless it is declared. */
#define MR_USUAL_PERIOD 0.05

/* The averages over one stretch of time. */
typedef struct mr_stretch_mean {
    double duration;
    double queue;
    double unread;
    double taken; /* By the sink, in all. */
    double gap;   /* The longest between two arrivals. */
    bool full;    /* At any reading. */
} mr_stretch_mean;

typedef struct mr_gauge {
    double longest_period; /* A sink that moves further at once has taken several. */

    mr_steering_reading last;
    double slipped;  /* Silence advised, less drops. */
    double supplied; /* By the source, in all. */
    double arrival;  /* What of that came with the last reading. */
    bool starved;    /* Before that arrival, the sink had run out. */

    double arrival_time; /* Of the last arrival, */
    double gap;          /* and how long after the one before. */

    double move_time;   /* The sink's last move, */
    double move_length; /* how far it went, */
    double move_unread; /* and what it left. */

    mr_stretch_mean sums;
} mr_gauge;

void mr_gauge_start(mr_gauge* gauge,
                    const mr_steering_reading* reading,
                    double sink_period);
void mr_gauge_read(mr_gauge* gauge, const mr_steering_reading* reading);

/* The queue now, with the sink's lumps smoothed out but not the source's. */
double mr_gauge_queue(const mr_gauge* gauge);

/* Ends the present stretch, if it has lasted `duration` and both sides have moved. */
bool mr_gauge_close(mr_gauge* gauge, double duration, mr_stretch_mean* mean);

#endif

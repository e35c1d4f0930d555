/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Filling an empty queue with silence, at the start and after the sink has run out. */
#ifndef MR_STEERING_PRIMING_H
#define MR_STEERING_PRIMING_H

#include "steering/state.h"

/* For the reading with which input has come. */
void mr_priming_begin(mr_steering* s);

/* For each reading from that one on, until it changes the state. */
void mr_priming_step(mr_steering* s);

/* The silence for the sink's own buffer that still counts as unread. A sink may say that
 * it has taken it only when it has found room for the rest of the queue too. */
double mr_priming_refill_due(const mr_steering* s);

/* For every reading. Learns how much silence the sink will take after a pause. */
void mr_priming_gauge_sink(mr_steering* s);

#endif

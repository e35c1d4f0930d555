/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A short filter for an interpolated stage, that delays an oversampled signal by any
 * fraction of a sample (section VI).
 *
 * Its error is the distance from the ideal delay at the worst fraction and frequency.
 * That bounds a tone's change of gain and all its images together, so it holds at every
 * ratio, whichever of those lines fall on each other. */
#ifndef MR_DESIGN_VARIABLE_DELAY_H
#define MR_DESIGN_VARIABLE_DELAY_H

#include "design/design.h"

typedef struct mr_variable_delay {
    mr_design* design; /* An odd number of taps. Each phase adds up to 1. */
    int phases;
    int order;
    double error;
} mr_variable_delay;

/* For a signal within `band` cycles per sample, at most a third. The caller destroys the
 * design. Fails as infeasible if `error` is below a double's reach. */
mr_status mr_design_variable_delay(double band, double error, mr_variable_delay* delay);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Interpolators built one polyphase filter at a time, each a fractional delay (109). */
#ifndef MR_DESIGN_FRACTIONAL_DELAY_H
#define MR_DESIGN_FRACTIONAL_DELAY_H

#include "design/design.h"

/* A frequency at which the delay is fitted, in radians per input sample. */
typedef struct mr_fit_point {
    double omega;
    double weight; /* Of the squared error. Together they should come to about 1. */
} mr_fit_point;

/* The 2RL + 1 taps whose every phase has the least weighted squared error at the points.
 * What the points leave undecided is as in Lagrange's interpolator, so that is the
 * result for no points. */
mr_status mr_fit_delays(size_t L,
                        size_t R,
                        const mr_fit_point* points,
                        size_t point_count,
                        mr_design** design,
                        mr_error* error);

#endif

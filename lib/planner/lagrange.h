/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Lagrange interpolation between a filter's taps, and what it does to the response.
 *
 * An order is 1 or 3, as in an interpolated stage. Frequencies are in cycles per tap.
 */
#ifndef MR_PLANNER_LAGRANGE_H
#define MR_PLANNER_LAGRANGE_H

#include "design/design.h"

/* The factor by which interpolation scales the taps' periodic response. */
double mr_lagrange_gain(int order, double frequency);

/* The highest frequency whose image is at most `image`. */
double mr_lagrange_image_limit(int order, double image);

/* The highest frequency that loses at most `droop` of its gain. */
double mr_lagrange_droop_limit(int order, double droop);

/* Moving a filter to a higher rate. */
typedef struct mr_stretch {
    double factor; /* The new rate over the old; 1 for no change. */
    int points;    /* Old taps under each polynomial: even, and at most the next. */
} mr_stretch;

enum { MR_MAX_STRETCH_POINTS = 24 };

/* The highest frequency whose droop and images add up to at most `error`. */
double mr_stretch_limit(int points, double error);

/* The new length, which is odd. */
double mr_stretched_length(double count, mr_stretch stretch);

/* The same filter with the same gain, not measured; or NULL if memory is short. */
mr_design* mr_stretched(const mr_design* prototype, mr_stretch stretch, bool symmetric);

#endif

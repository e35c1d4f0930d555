/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The result of every design. */
#ifndef MR_DESIGN_DESIGN_H
#define MR_DESIGN_DESIGN_H

#include <multirate/design.h>

#define MR_PI 3.14159265358979323846

struct mr_design {
    /* Set by mr_scheme_measure(), relative to the scheme's gain. */
    double passband_deviation;
    double stopband_deviation;
    double peak_gain; /* The largest gain between the bands. */

    char warning[240];
    size_t count;
    double taps[];
};

/* A design of `count` zeros, or NULL. */
mr_design* mr_design_allocate(size_t count);

/* Of its taps: the gain at 0. */
double mr_design_sum(const mr_design* design);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Finding the top of a smooth peak by local polynomial fits. */
#ifndef MR_DESIGN_PEAK_H
#define MR_DESIGN_PEAK_H

typedef struct mr_sample {
    double at;
    double value;
} mr_sample;

typedef double mr_curve(const void* context, double at);

/* The highest point found between three samples in rising order of position, of which
 * the middle one is the highest. Stops when a fit promises less than the share
 * `tolerance` of the value. */
mr_sample mr_refine_peak(const mr_sample bracket[3],
                         mr_curve* curve,
                         const void* context,
                         double tolerance);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Measuring a cascade of realised filters against the specification.
 *
 * A tone reaches the output along many paths, one for each choice of image at each step.
 * The wanted path stays below the stopband's edge throughout. Every other one has a last
 * step where it is above the edge, and must lie in that step's stopbands to end up below
 * it. So its gain is at most that stopband's peak, times the most that the steps before
 * can bring there, times the most that the steps after can pass. The transposed cascade
 * has the same paths, backwards.
 */
#ifndef MR_PLANNER_PROOF_H
#define MR_PLANNER_PROOF_H

#include "planner/filter.h"

typedef struct mr_proof {
    double passband_deviation;  /* Or the overshoot beyond the passband, if greater. */
    double leak[MR_MAX_STAGES]; /* The highest unwanted line that each step lets by. */
    double worst_leak;
} mr_proof;

mr_proof mr_prove(const mr_request* request, mr_filter* const* filters, size_t count);

/* The largest |gain - 1| of the filters in the passband, or overshoot beyond it. */
double
mr_passband_deviation(const mr_request* request, mr_filter* const* filters, size_t count);

/* The most that the filters before `step` can bring to its stopbands. */
double mr_reach(const mr_request* request,
                mr_filter* const* earlier,
                size_t count,
                const mr_step* step);

/* The peak of the taps' own response between two frequencies. */
double mr_filter_peak(const mr_filter* filter, double low, double high);

/* The peak of the images that interpolation between the taps leaves. */
double mr_image_peak(const mr_request* request, const mr_filter* filter);

/* What a filter's further images can add to a line that one of its images is on. */
double mr_overlap(const mr_request* request, const mr_filter* filter);

#endif

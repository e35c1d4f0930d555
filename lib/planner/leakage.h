/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What a cascade of realised filters lets through of distant tones, and of noise.
 *
 * Either may take any path, and be lowered a little by each of several steps. So this
 * follows the whole spectrum down the cascade, in cells that widen away from the
 * passband: the mean power of white noise in each, and the most that a far tone can
 * bring there. What a step folds from beyond the stopband's edge to below it is that
 * step's leak. The transposed cascade has the same paths, and so the same figures.
 */
#ifndef MR_PLANNER_LEAKAGE_H
#define MR_PLANNER_LEAKAGE_H

#include "planner/filter.h"

typedef struct mr_step_leakage {
    double far;        /* The highest line from a far tone that is still far here. */
    double folded_far; /* The same for one that earlier steps have folded nearer. */
    double noise;      /* Over the power of the noise that is wanted. */
} mr_step_leakage;

typedef struct mr_leakage {
    mr_step_leakage steps[MR_MAX_STAGES];
    double far; /* 0 if the higher rate holds no far frequency. */
    double noise;
} mr_leakage;

mr_leakage
mr_measure_leakage(const mr_request* request, mr_filter* const* filters, size_t count);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The changes of rate that make up a conversion, from the higher rate to the lower.
 *
 * Every step but one decimates by a whole factor. The one L/M step, if there is one, is
 * the last or the last but one.
 */
#ifndef MR_PLANNER_CASCADE_H
#define MR_PLANNER_CASCADE_H

#include "plan/plan.h"
#include "planner/request.h"

typedef struct mr_step {
    int64_t up;
    int64_t down;
    double to; /* The rate after the step. */
    bool last;
    /* How many of this step's images the last step folds onto one line: 1, unless the
     * step raises the rate by a factor that the last one takes out again. */
    int64_t overlap;
} mr_step;

typedef struct mr_cascade {
    size_t count;
    mr_step steps[MR_MAX_STAGES];
} mr_cascade;

/* The step by `factor` that follows steps whose factors multiply to `done`. */
mr_step mr_step_whole(const mr_request* request, int64_t done, int64_t factor);

/* The step that goes on from there to the whole rate `to`. */
mr_step mr_step_to_rate(const mr_request* request, int64_t done, int64_t to, bool last);

/* The last step from the whole rate `from`. */
mr_step mr_step_last(int64_t from);

/* The rate at which the step's filter runs. */
static inline double mr_step_filter_rate(const mr_step* step)
{
    return step->to * (double)step->down;
}

static inline double mr_step_from(const mr_step* step)
{
    return mr_step_filter_rate(step) / (double)step->up;
}

/* The rate of the samples that the stage takes, once it is transposed if need be. */
static inline double mr_step_input_rate(const mr_request* request, const mr_step* step)
{
    return request->rising ? step->to : mr_step_from(step);
}

/* An early step need only keep aliases out of what the last one passes (126b). */
static inline double mr_step_stopband(const mr_request* request, const mr_step* step)
{
    return step->last ? request->stopband : step->to - request->stopband;
}

#endif

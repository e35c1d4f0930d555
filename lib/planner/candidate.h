/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From a cascade to a plan: sharing out the tolerances, designing and proving.
 *
 * The early filters are short and their estimates poor, so they are designed first. The
 * last one gets whatever ripple they leave, and is designed only for the best candidates.
 */
#ifndef MR_PLANNER_CANDIDATE_H
#define MR_PLANNER_CANDIDATE_H

#include "planner/filter.h"

/* The passband deviation that the early steps have between them. */
typedef struct mr_ripple_split {
    double droop; /* If above 0: this much, which the last step undoes. */
    double bias;  /* Otherwise: their share by cost of the tolerance, times this. */
} mr_ripple_split;

typedef struct mr_candidate {
    const mr_cascade* cascade;
    mr_budget budgets[MR_MAX_STAGES];
    double cost; /* Infinite if the cascade cannot meet the budgets. */
} mr_candidate;

/* The budgets that the search assumes before it knows the cascade. */
void mr_typical_budgets(const mr_request* request,
                        mr_ripple_split split,
                        mr_budget* early,
                        mr_budget* last);

/* Shares out the tolerances and estimates the cost. */
mr_candidate mr_candidate_sketch(const mr_request* request,
                                 const mr_cascade* cascade,
                                 mr_ripple_split split);

/* Designs the early filters and corrects the cost. Fails only for lack of memory. */
mr_status mr_candidate_design(mr_filter_cache* cache, mr_candidate* candidate);

/* Makes a proven plan, whatever its delay, and sets the candidate's cost to the plan's.
 */
mr_status
mr_candidate_finish(mr_filter_cache* cache, mr_candidate* candidate, mr_plan** plan);

#endif

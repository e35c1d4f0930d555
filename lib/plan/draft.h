/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From a chain to a plan: sharing out the tolerances, designing and proving.
 *
 * The early filters are short and their estimates poor, so they are designed first. The
 * last one gets whatever ripple they leave, and is designed only for the best drafts.
 */
#ifndef MR_PLAN_DRAFT_H
#define MR_PLAN_DRAFT_H

#include "plan/filter.h"

/* The passband deviation that the early steps have between them. */
typedef struct mr_sharing {
    double droop; /* If above 0: this much, which the last step undoes. */
    double bias;  /* Otherwise: their share by cost of the tolerance, times this. */
} mr_sharing;

typedef struct mr_draft {
    const mr_chain* chain;
    mr_budget budgets[MR_MAX_STAGES];
    double cost; /* Infinite if the chain cannot meet the budgets. */
} mr_draft;

/* The budgets that the search assumes before it knows the chain. */
void mr_typical_budgets(const mr_request* request,
                        mr_sharing sharing,
                        mr_budget* early,
                        mr_budget* last);

/* Shares out the tolerances and estimates the cost. */
mr_draft
mr_draft_sketch(const mr_request* request, const mr_chain* chain, mr_sharing sharing);

/* Designs the early filters and corrects the cost. Fails only for lack of memory. */
mr_status mr_draft_design(mr_workshop* workshop, mr_draft* draft);

/* Makes a proven plan, whatever its delay, and sets the draft's cost to the plan's. */
mr_status mr_draft_finish(mr_workshop* workshop, mr_draft* draft, mr_plan** plan);

#endif

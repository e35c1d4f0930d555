/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Planning a bank: which channels share a split, and the plan of each. */
#ifndef MR_BANK_CHOICE_H
#define MR_BANK_CHOICE_H

#include <multirate/planner.h>

/* The way from the wide stream to the channels of one rate and width, or back. */
typedef struct mr_route {
    double rate;
    mr_plan_options spec;
    size_t channels;

    /* The result. If the route is shared, the plan's stage at the wide end is the split's
     * prototype, which is the same in all such plans. */
    mr_plan* plan;
    bool shared;
    double cost; /* cycles for each wide sample, of all its channels, without the split */
} mr_route;

/* What the choice rested on, in cycles for each wide sample. */
typedef struct mr_bank_costs {
    size_t factor; /* the split's decimation, or 0 if there is none */
    double split;
    double all_tuned; /* with a tuned stream for every channel */
} mr_bank_costs;

/* The caller destroys the routes' plans, also after a failure. */
mr_status mr_choose_routes(bool combines,
                           double wide_rate,
                           mr_route* routes,
                           size_t count,
                           mr_bank_costs* costs,
                           mr_error* error);

#endif

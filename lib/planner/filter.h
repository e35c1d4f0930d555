/* SPDX-License-Identifier: GPL-3.0-or-later */

/* One step's designed filter, and the store that designs each only once. */
#ifndef MR_PLANNER_FILTER_H
#define MR_PLANNER_FILTER_H

#include "design/meter.h"
#include "planner/recipe.h"

typedef struct mr_filter {
    mr_step step;
    mr_budget budget;
    mr_recipe recipe;  /* With the real length and cost. */
    mr_design* design; /* Of the recipe's scheme; NULL if no recipe met the budget. */

    /* Set by mr_filter_realise(). */
    float* taps;
    mr_meter* meter;
    double rate;

    struct mr_filter* next;
} mr_filter;

typedef struct mr_filter_cache {
    const mr_request* request;
    mr_filter* filters;
    double effort; /* A count that stands for the time spent, so that runs repeat. */
} mr_filter_cache;

/* The cheapest filter for a step that follows the `count` realised filters `earlier`,
 * which matter only if the budget equalises. The cache owns it. */
mr_status mr_cache_filter(mr_filter_cache* cache,
                          const mr_step* step,
                          const mr_budget* budget,
                          mr_filter* const* earlier,
                          size_t count,
                          mr_filter** filter);

void mr_cache_clear(mr_filter_cache* cache);

/* Makes the float taps that a stream will run, and a meter for them. */
mr_status mr_filter_realise(mr_filter_cache* cache, mr_filter* filter);

/* The gain of realised filters in cascade. */
double mr_filters_gain(mr_filter* const* filters, size_t count, double frequency);

#endif

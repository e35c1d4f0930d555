/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Which cascades are worth designing. */
#ifndef MR_PLANNER_SEARCH_H
#define MR_PLANNER_SEARCH_H

#include "planner/recipe.h"

/* The `room` cascades of least estimated cost, cheapest first (V-D). `early` is the
 * budget assumed for each step but the last. */
mr_status mr_search_cascades(const mr_request* request,
                             const mr_budget* early,
                             const mr_budget* last,
                             mr_cascade* cascades,
                             size_t room,
                             size_t* count);

/* The cascades of steps by 2 (V-C, V-E), the preferred one first. Returns how many. */
size_t mr_list_halvings(const mr_request* request, mr_cascade* cascades, size_t room);

#endif

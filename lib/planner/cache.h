/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The plans that were last asked for, shared by all threads. A plan is immutable and
 * follows from its arguments alone, so a caller cannot tell a kept one from a new one. */
#ifndef MR_PLANNER_CACHE_H
#define MR_PLANNER_CACHE_H

#include "planner/request.h"

/* A new handle, or NULL. Keys are compared as bytes, so that no option is overlooked. */
mr_plan* mr_plan_cache_find(const mr_arguments* key);

/* Takes a handle of its own, and drops the least recently used plans to make room. */
void mr_plan_cache_keep(const mr_arguments* key, const mr_plan* plan);

/* For tests and the benchmark. */
void mr_plan_cache_clear(void);

#endif

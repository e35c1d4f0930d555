/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The plans that were last asked for, shared by all threads. A plan is immutable and
 * follows from its arguments alone, so a caller cannot tell a kept one from a new one. */
#ifndef MR_PLANNER_CACHE_H
#define MR_PLANNER_CACHE_H

#include <multirate/planner.h>

/* A call's arguments, compared as bytes so that no option can be overlooked. */
typedef struct mr_plan_key {
    double rates[2];
    int64_t factors[2];
    unsigned char options[sizeof(mr_plan_options)];
} mr_plan_key;

/* `options` is NULL, or a public struct of options whose size has been checked. */
mr_plan_key mr_plan_key_make(
    double in_rate, double out_rate, int64_t first, int64_t second, const void* options);

/* A new handle, or NULL. */
mr_plan* mr_plan_cache_find(const mr_plan_key* key);

/* Takes a handle of its own, and drops the least recently used plans to make room. */
void mr_plan_cache_keep(const mr_plan_key* key, const mr_plan* plan);

/* For tests and the benchmark. */
void mr_plan_cache_clear(void);

#endif

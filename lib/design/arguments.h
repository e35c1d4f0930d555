/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Checks that the public design functions share. Each names the argument it refuses. */
#ifndef MR_DESIGN_ARGUMENTS_H
#define MR_DESIGN_ARGUMENTS_H

#include "core/error.h"
#include "design/design.h"

#include <inttypes.h>
#include <math.h>

/* Fills `error` and yields false. */
#define MR_REFUSE(error, ...) (MR_BAD_ARGUMENT(error, __VA_ARGS__) == MR_OK)

/* Also clears the result, so call it first. */
static inline bool mr_check_result(mr_design** design, mr_error* error)
{
    if (design)
        *design = NULL;
    return design || MR_REFUSE(error, "design is NULL; it must point to the result");
}

static inline bool mr_check_whole(
    const char* name, int64_t value, int64_t least, int64_t most, mr_error* error)
{
    return (value >= least && value <= most) ||
           MR_REFUSE(error,
                     "%s is %" PRId64 "; it must be from %" PRId64 " to %" PRId64,
                     name,
                     value,
                     least,
                     most);
}

static inline bool
mr_check_range(const char* name, double value, double least, double most, mr_error* error)
{
    return (value >= least && value <= most) ||
           MR_REFUSE(error,
                     "%s is %.12g; it must be from %.12g to %.12g",
                     name,
                     value,
                     least,
                     most);
}

static inline bool mr_check_positive(const char* name, double value, mr_error* error)
{
    return (value > 0 && isfinite(value)) ||
           MR_REFUSE(error, "%s is %.12g; it must be positive and finite", name, value);
}

/* Strictly between 0 and a limit, which `limit_name` explains. */
static inline bool mr_check_edge(
    const char* name, double value, const char* limit_name, double limit, mr_error* error)
{
    return (value > 0 && value < limit) ||
           MR_REFUSE(error,
                     "%s is %.12g; it must be above 0 and below %s, %.12g",
                     name,
                     value,
                     limit_name,
                     limit);
}

#endif

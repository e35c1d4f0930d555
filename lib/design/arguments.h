/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Checks that the public design functions share. Each names the argument it refuses. */
#ifndef MR_DESIGN_ARGUMENTS_H
#define MR_DESIGN_ARGUMENTS_H

#include "core/error.h"
#include "design/design.h"

#include <inttypes.h>
#include <math.h>

/* Also clears the result, so call it first. */
static inline bool mr_check_result(mr_design** design, mr_error* error)
{
    if (design)
        *design = NULL;
    else
        mr_set_error(
            error, MR_ERROR_ARGUMENT, "design is NULL; it must point to the result");
    return design != NULL;
}

static inline bool mr_check_whole(
    const char* name, int64_t value, int64_t least, int64_t most, mr_error* error)
{
    if (value >= least && value <= most)
        return true;
    mr_set_error(error,
                 MR_ERROR_ARGUMENT,
                 "%s is %" PRId64 "; it must be from %" PRId64 " to %" PRId64,
                 name,
                 value,
                 least,
                 most);
    return false;
}

static inline bool
mr_check_range(const char* name, double value, double least, double most, mr_error* error)
{
    if (value >= least && value <= most)
        return true;
    mr_set_error(error,
                 MR_ERROR_ARGUMENT,
                 "%s is %.12g; it must be from %.12g to %.12g",
                 name,
                 value,
                 least,
                 most);
    return false;
}

static inline bool mr_check_positive(const char* name, double value, mr_error* error)
{
    if (value > 0 && isfinite(value))
        return true;
    mr_set_error(error,
                 MR_ERROR_ARGUMENT,
                 "%s is %.12g; it must be positive and finite",
                 name,
                 value);
    return false;
}

/* Strictly between 0 and a limit, which `limit_name` explains. */
static inline bool mr_check_edge(
    const char* name, double value, const char* limit_name, double limit, mr_error* error)
{
    if (value > 0 && value < limit)
        return true;
    mr_set_error(error,
                 MR_ERROR_ARGUMENT,
                 "%s is %.12g; it must be above 0 and below %s, %.12g",
                 name,
                 value,
                 limit_name,
                 limit);
    return false;
}

#endif

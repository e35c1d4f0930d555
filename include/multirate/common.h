/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * Errors, limits and the instruction set.
 *
 * The library never prints or aborts. A function that can fail returns an mr_status and,
 * if its last argument is not NULL, describes the failure there.
 *
 * A struct whose first field is `size` may grow in later releases. Fill it with its
 * `_defaults` function, passing `sizeof` the struct, before setting fields.
 */
#ifndef MULTIRATE_COMMON_H
#define MULTIRATE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MR_API __attribute__((visibility("default")))

/** The longest filter. */
#define MR_MAX_TAPS (1 << 24)
/** The largest ratio of the two rates, either way. */
#define MR_MAX_RATIO 10000000
/** The largest interpolation or decimation of a whole plan. */
#define MR_MAX_FACTOR (INT64_C(1) << 53)

#ifdef __cplusplus
extern "C" {
#endif

typedef enum mr_status {
    MR_OK = 0,
    MR_ERROR_ARGUMENT = 1,   /**< A value is outside its valid range. */
    MR_ERROR_INFEASIBLE = 2, /**< The tolerances cannot be met within the limits. */
    MR_ERROR_MEMORY = 3,     /**< An allocation failed. */
    MR_ERROR_STATE = 4       /**< The call is out of order, as input after a flush. */
} mr_status;

typedef struct mr_error {
    mr_status status;
    char message[380]; /**< One line: the argument, its value and its valid range. */
} mr_error;

/** The library's version, as "1.0.0". */
MR_API const char* mr_version(void);

/** The kernels in use: "avx512", "avx2", "neon" or "generic".
 *
 * The environment variable MULTIRATE_ISA, read once, caps the choice.
 */
MR_API const char* mr_isa(void);

#ifdef __cplusplus
}
#endif

#endif

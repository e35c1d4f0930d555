/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Reporting failures to the caller. */
#ifndef MR_CORE_ERROR_H
#define MR_CORE_ERROR_H

#include <multirate/common.h>

/* Fills `error`, which may be NULL. */
void mr_set_error(mr_error* error, mr_status status, const char* format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fills `error` and yields `status`. A macro, so that analysers see the value. */
#define MR_FAIL(error, status, ...) (mr_set_error(error, status, __VA_ARGS__), (status))
#define MR_BAD_ARGUMENT(error, ...) MR_FAIL(error, MR_ERROR_ARGUMENT, __VA_ARGS__)
#define MR_NO_MEMORY(error) MR_FAIL(error, MR_ERROR_MEMORY, "out of memory")

#endif

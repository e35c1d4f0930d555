/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Public structs that begin with their own size, so that later releases can add fields.
 * A new field must start at or past the old sizeof, never in its trailing padding. */
#ifndef MR_CORE_SIZED_H
#define MR_CORE_SIZED_H

#include <multirate/common.h>

/* Copies our struct to the caller's, which is `size` bytes long, and sets its size. */
void mr_sized_export(void* theirs, size_t size, const void* ours, size_t our_size);

/* Lays the caller's struct over ours, which holds the defaults. NULL changes nothing.
 * `name` is the argument's, for the error. */
mr_status mr_sized_import(
    void* ours, size_t our_size, const void* theirs, const char* name, mr_error* error);

#endif

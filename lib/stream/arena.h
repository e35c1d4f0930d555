/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A stream's memory: taken piece by piece while it is made, and given back at once. */
#ifndef MR_STREAM_ARENA_H
#define MR_STREAM_ARENA_H

#include <stddef.h>

typedef struct mr_arena {
    void* newest;
} mr_arena;

/* Zeroed memory that starts on a cache line, or NULL. */
void* mr_arena_take(mr_arena* arena, size_t count, size_t size);

void mr_arena_release(mr_arena* arena);

#endif

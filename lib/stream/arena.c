/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };

/* volk_malloc would do, but it prints when it fails. */
void* mr_arena_take(mr_arena* arena, size_t count, size_t size)
{
    if (count > (SIZE_MAX - CACHE_LINE) / size)
        return NULL;
    void** piece = calloc(1, count * size + CACHE_LINE);
    if (!piece)
        return NULL;
    *piece = arena->newest;
    arena->newest = piece;
    return (char*)piece + (CACHE_LINE - (uintptr_t)piece % CACHE_LINE);
}

void mr_arena_release(mr_arena* arena)
{
    while (arena->newest) {
        void** piece = arena->newest;
        arena->newest = *piece;
        free(piece);
    }
}

// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter.h"

#include <malloc.h>

std::string last_error;

EXPORT const char* bench_error() { return last_error.c_str(); }

EXPORT void bench_destroy(converter* self) { delete self; }

EXPORT size_t bench_granule(const converter* self) { return self->granule(); }

// Converts the same input `calls` times, and returns the output count of them all.
EXPORT size_t bench_process(
    converter* self, void* in, size_t count, void* out, size_t room, size_t calls)
{
    last_error.clear();
    return guarded([&] {
        size_t produced = 0;
        for (size_t call = 0; call < calls; call++)
            produced += self->process(in, count, out, room);
        return produced;
    });
}

EXPORT size_t bench_heap_bytes()
{
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

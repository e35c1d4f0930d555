/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The meter for the processor at hand: its clock. */

#include "meter.h"

#include <math.h>
#include <time.h>

enum { CALL = MR_USUAL_CALL, REPEATS = 3 };

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A multiplication of integers takes three cycles on every processor that
 * matters here. */
static double cycles_per_second(void)
{
    const int count = 200000;
    double best = 0;
    for (int repeat = 0; repeat < 50; repeat++) {
        const double start = seconds();
        uint64_t chain = 3;
        for (int i = 0; i < count; i++) {
            chain *= chain;
            __asm__ volatile("" : "+r"(chain));
        }
        best = fmax(best, 3 * count / (seconds() - start));
    }
    return best;
}

double cycles_per_input(mr_stream* stream,
                        const mr_stage_info* stage,
                        const mr_layout* layout,
                        size_t call)
{
    (void)stage;
    (void)layout;
    static double frequency = 0;
    if (frequency == 0)
        frequency = cycles_per_second();
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = seconds();
        double elapsed = 0;
        size_t total = 0;
        while (elapsed < 4e-4 || total == 0) {
            for (size_t i = 0; i < 4 * (CALL / call < 16 ? CALL / call : 16); i++)
                total += feed(stream, call);
            elapsed = seconds() - start;
        }
        best = fmin(best, elapsed / (double)total);
    }
    return best * frequency;
}

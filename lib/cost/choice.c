/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/choice.h"

#include "core/integer.h"
#include "cost/cost.h"

#include <math.h>

enum { MIN_FFT_DEPTH = 8 };

static mr_layout fft_layout(int in_floats, size_t size)
{
    return (
        mr_layout){ .engine = MR_ENGINE_FFT, .in_floats = in_floats, .fft_size = size };
}

static mr_layout
fastest_direct(const mr_stage_info* stage, int in_floats, double call, double* cost)
{
    mr_layout layouts[MR_MAX_LAYOUTS];
    const size_t count = mr_list_layouts(stage, in_floats, layouts);
    size_t best = 0;
    *cost = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double own = mr_layout_cost(stage, &layouts[i], call);
        if (own < *cost) {
            *cost = own;
            best = i;
        }
    }
    return layouts[best];
}

/* A plan serves real samples too. They cost half as much if they run directly, but here
 * they take a shorter transform or half-empty ones, so weigh that in. */
static double fft_cost(const mr_stage_info* stage, size_t size, double call)
{
    const mr_layout whole = fft_layout(2, size);
    const mr_layout half = fft_layout(2, size / 2);
    const double complex_cost = mr_layout_cost(stage, &whole, call);
    if (stage->complex_taps)
        return complex_cost;
    const double real_cost =
        mr_fft_pairs(stage, size) ? mr_layout_cost(stage, &half, call) / 2 : complex_cost;
    return (complex_cost + real_cost) / 1.5;
}

static mr_layout
fastest(const mr_stage_info* stage, double max_buffering, double call, double* cost)
{
    mr_layout best = fastest_direct(stage, 2, call, cost);
    const int64_t depth = mr_fft_depth(stage);
    if (depth < MIN_FFT_DEPTH)
        return best;
    const size_t longest = (size_t)mr_min((mr_wide)32 * depth, MR_MAX_FFT_SIZE);
    for (size_t size = MR_MIN_FFT_SIZE; size <= longest; size *= 2) {
        if (!mr_fft_size_fits(stage, size) ||
            !(mr_fft_buffering(stage, size) <= max_buffering))
            continue;
        const double own = fft_cost(stage, size, call);
        if (own < *cost) {
            *cost = own;
            best = fft_layout(2, size);
        }
    }
    return best;
}

mr_layout mr_choose_layout(const mr_stage_info* stage, int in_floats, double call)
{
    double cost = 0;
    return stage->fft_size > 0 ? fft_layout(in_floats, stage->fft_size)
                               : fastest_direct(stage, in_floats, call, &cost);
}

size_t mr_choose_fft_size(const mr_stage_info* stage, double max_buffering, double call)
{
    double cost = 0;
    return fastest(stage, max_buffering, call, &cost).fft_size;
}

double mr_stage_cost(const mr_stage_info* stage, double max_buffering, double call)
{
    double cost = 0;
    fastest(stage, max_buffering, call, &cost);
    return cost;
}

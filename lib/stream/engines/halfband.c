/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Runs a symmetric half-band stage, up or down, in the kernels that skip its zeros. */

#include "stream/stage.h"

#include <string.h>

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    (void)layout;
    const size_t centre = stage->filter.tap_count / 2;
    const size_t pairs = (centre + 1) / 2;
    mr_halfband* filter = stage->tables = mr_arena_take(arena, 1, sizeof *filter);
    float* taps = mr_arena_take(arena, pairs, sizeof *taps);
    if (!filter || !taps)
        return false;
    for (size_t k = 0; k < pairs; k++)
        taps[k] = stage->filter.taps[centre - (2 * (pairs - k) - 1)];
    *filter =
        (mr_halfband){ taps, pairs, stage->filter.taps[centre], stage->in_floats, NULL };
    stage->margin = 4 * MR_MAX_LANES + 2;
    stage->batch = 4 * (int64_t)MR_MAX_LANES * stage->filter.interpolation;
    return true;
}

static bool start(mr_stage* stage, mr_arena* arena)
{
    mr_halfband* filter = stage->work = mr_arena_take(arena, 1, sizeof *filter);
    if (!filter)
        return false;
    *filter = *(const mr_halfband*)stage->tables;
    const size_t floats =
        MR_HALFBAND_CHUNK + 4 * filter->pairs + 2 * (size_t)MR_MAX_LANES;
    filter->scratch = mr_arena_take(arena, floats, sizeof(float));
    return filter->scratch != NULL;
}

/* Where output m's outermost pair begins, counted at the higher rate. */
static mr_wide first_tap(const mr_stage* stage, mr_wide m)
{
    const mr_halfband* filter = stage->tables;
    const mr_wide centre = stage->filter.tap_count / 2;
    return m * stage->filter.decimation + stage->advance - centre -
           (2 * filter->pairs - 1);
}

static bool
run_up(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const size_t floats = stage->out_floats;
    bool finite = true;
    while (count > 0) {
        const mr_wide tap = first_tap(stage, first);
        const size_t skipped = tap & 1;
        const float* in = mr_window_at(stage, x, (tap - skipped) / 2);
        size_t done = 1;
        if (skipped > 0 || count == 1) {
            float both[4];
            finite &= stage->kernels->halfband_up(stage->tables, in, both, 1);
            memcpy(y, both + skipped * floats, floats * sizeof *y);
        } else {
            finite &= stage->kernels->halfband_up(stage->tables, in, y, count / 2);
            done = count - count % 2;
        }
        first += done;
        count -= done;
        y += done * floats;
    }
    return finite;
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    if (stage->filter.interpolation == 2)
        return run_up(stage, x, first, count, y);
    const float* in = mr_window_at(stage, x, first_tap(stage, first));
    return stage->kernels->halfband_down(stage->work, in, y, count);
}

const mr_engine mr_halfband_engine = { .create = create, .start = start, .run = run };

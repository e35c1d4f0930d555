/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/stage.h"

#include "plan/timing.h"

#include <string.h>

static const mr_engine* const engines[] = {
    [MR_ENGINE_BANDED] = &mr_banded_engine,
    [MR_ENGINE_HALFBAND] = &mr_halfband_engine,
    [MR_ENGINE_INTERPOLATED] = &mr_interpolated_engine,
    [MR_ENGINE_SCALAR] = &mr_scalar_engine,
    [MR_ENGINE_FFT] = &mr_fft_engine,
    [MR_ENGINE_PARTITIONED] = &mr_partitioned_engine,
};

mr_stage mr_stage_outline(const mr_stage_info* filter, int64_t advance)
{
    const mr_wide up = filter->interpolation;
    const int64_t ticks = mr_stage_ticks(filter);
    return (mr_stage){
        .filter = *filter,
        .advance = advance,
        .ahead = mr_floor_div(advance * up, ticks),
        .behind = mr_floor_div((mr_stage_length(filter) - 1 - advance) * up, ticks),
        .unit = 1,
        .batch = 1,
    };
}

bool mr_stage_create(mr_stage* stage,
                     const mr_stage_info* filter,
                     const mr_layout* layout,
                     int64_t advance,
                     mr_arena* arena)
{
    static const mr_stage_info copy = { .interpolation = 1,
                                        .decimation = 1,
                                        .tap_count = 1 };
    const mr_stage_info* info = filter ? filter : &copy;
    *stage = mr_stage_outline(info, advance);
    stage->in_floats = layout->in_floats;
    stage->out_floats = info->complex_taps ? 2 : layout->in_floats;
    stage->kernels = mr_kernels_for(mr_isa_active());
    stage->engine = filter ? engines[layout->engine] : &mr_copy_engine;
    stage->precise = layout->precise;
    return !stage->engine->create || stage->engine->create(stage, layout, arena);
}

bool mr_stage_start(mr_stage* stage, mr_arena* arena)
{
    if (stage->engine->start && !stage->engine->start(stage, arena))
        return false;
    /* The engines that remember see to non-finite samples themselves. */
    if (stage->engine->forget)
        return true;
    const size_t samples = (size_t)(mr_stage_span(stage) + 2 * stage->margin);
    stage->scratch = mr_arena_take(arena, samples, stage->in_floats * sizeof(float));
    return stage->scratch != NULL;
}

void mr_stage_retime(mr_stage* stage, mr_wide origin, int64_t decimation)
{
    stage->ahead += origin - stage->origin;
    stage->behind -= origin - stage->origin;
    stage->origin = origin;
    stage->filter.decimation = decimation;
}

int64_t mr_stage_span(const mr_stage* stage)
{
    if (stage->unit_window > 0)
        return stage->unit_window;
    const mr_wide width = mr_max(stage->ahead + stage->behind, 0);
    return (int64_t)mr_floor_div(width, stage->filter.interpolation) + 1 +
           stage->lookback;
}

mr_wide mr_stage_needs_from(const mr_stage* stage, mr_wide output)
{
    if (stage->unit_window > 0)
        output -= mr_mod(output, stage->unit);
    return mr_stage_oldest(stage, output) - stage->lookback;
}

mr_wide mr_stage_needs_until(const mr_stage* stage, mr_wide output)
{
    return stage->unit_window > 0
               ? mr_stage_needs_from(stage, output) + stage->unit_window
               : mr_stage_newest(stage, output) + 1;
}

/* An engine pads its taps with zeros, which turn a non-finite sample beyond the filter's
 * reach into NaN. Whether that sample had arrived depends on how the input was cut, so
 * such an output is computed again from its own samples alone. */
static __attribute__((noinline)) void
mend_outputs(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const int floats = stage->in_floats;
    const size_t margin = (size_t)stage->margin * floats;
    mr_wide searched = mr_stage_oldest(stage, first);
    mr_wide culprit = searched - 1;
    for (mr_wide m = first; m < first + count; m++, y += stage->out_floats) {
        if (mr_is_finite(y, stage->out_floats))
            continue;
        const mr_wide oldest = mr_stage_oldest(stage, m);
        const mr_wide end = mr_stage_newest(stage, m) + 1;
        for (searched = mr_max(searched, oldest); searched < end; searched++)
            if (!mr_is_finite(mr_window_at(stage, x, searched), floats))
                culprit = searched;
        if (culprit >= oldest) {
            y[0] = y[stage->out_floats - 1] = NAN;
            continue;
        }
        float* alone = stage->scratch + margin;
        const size_t reached = (size_t)mr_max(end - oldest, 0) * floats;
        memcpy(alone, mr_window_at(stage, x, oldest), reached * sizeof *alone);
        stage->engine->run(stage, (mr_window){ alone, oldest, false }, m, 1, y);
        memset(alone, 0, reached * sizeof *alone);
    }
}

void mr_stage_run(
    const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    if (!stage->engine->run(stage, x, first, count, y))
        mend_outputs(stage, x, first, count, y);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/heterodyne.h"

#include "cost/cost.h"

#include <string.h>

/* Retuning turns every tap, and may happen while samples flow. */
enum { MAX_TURNED_TAPS = 2048 };

struct mr_heterodyne {
    const mr_stage* stage;
    const float* prototype;
    float* taps;
    mr_uwide step;      /* that the taps are turned by */
    mr_oscillator slow; /* at the output rate */
    float* inputs;      /* a copy of the inputs to settle, and zeros after them */
    /* What earlier tunings add to the outputs from kept_first until kept_end. */
    float* kept;
    float* addend;
    mr_wide kept_first;
    mr_wide kept_end;
};

bool mr_heterodyne_pays(const mr_stage_info* filter, int floats, mr_duty duty)
{
    if (filter->interpolation != 1 || filter->complex_taps || filter->fft_size > 0 ||
        filter->phases > 0 || filter->tap_count > MAX_TURNED_TAPS)
        return false;
    mr_stage_info turned = *filter;
    turned.complex_taps = true;
    turned.taps = NULL;
    const mr_layout plain_layout = mr_choose_layout(filter, 2, duty);
    const mr_layout turned_layout = mr_choose_direct(&turned, floats, duty);
    const double spared = 1 - 1 / (double)filter->decimation;
    const double promotion = floats == 1 ? 0.5 : 0; /* real samples need a pass more */
    return turned_layout.engine == MR_ENGINE_BANDED &&
           mr_layout_cost(&turned, &turned_layout, duty.call) <
               mr_layout_cost(filter, &plain_layout, duty.call) +
                   (spared + promotion) * mr_mixing_cost();
}

static void turn_taps(mr_heterodyne* heterodyne, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const mr_phasor turn = mr_phasor_at(-heterodyne->step * k);
        heterodyne->taps[2 * k] = (float)(heterodyne->prototype[k] * turn.real);
        heterodyne->taps[2 * k + 1] = (float)(heterodyne->prototype[k] * turn.imag);
    }
}

mr_heterodyne* mr_heterodyne_create(mr_stage_info* filter, mr_arena* arena)
{
    mr_heterodyne* heterodyne = mr_arena_take(arena, 1, sizeof *heterodyne);
    float* taps = mr_arena_take(arena, filter->tap_count, 2 * sizeof *taps);
    if (!heterodyne || !taps)
        return NULL;
    *heterodyne = (mr_heterodyne){ .prototype = filter->taps, .taps = taps };
    turn_taps(heterodyne, filter->tap_count);
    filter->taps = taps;
    filter->complex_taps = true;
    return mr_oscillator_create(&heterodyne->slow, (mr_ramp){ 0, 0 }, true, arena)
               ? heterodyne
               : NULL;
}

bool mr_heterodyne_attach(mr_heterodyne* heterodyne,
                          const mr_stage* stage,
                          int64_t capacity,
                          mr_arena* arena)
{
    const size_t inputs = (size_t)(capacity + mr_stage_span(stage));
    const size_t margin = (size_t)stage->margin;
    const size_t outputs = inputs / stage->filter.decimation + 2;
    float* memory = mr_arena_take(arena, inputs + 2 * margin, 2 * sizeof(float));
    heterodyne->kept = mr_arena_take(arena, outputs, 4 * sizeof(float));
    if (!memory || !heterodyne->kept)
        return false;
    heterodyne->stage = stage;
    heterodyne->inputs = memory + 2 * margin;
    heterodyne->addend = heterodyne->kept + 2 * outputs;
    return true;
}

void mr_heterodyne_set(mr_heterodyne* heterodyne, mr_ramp ramp)
{
    const mr_stage* stage = heterodyne->stage;
    if (ramp.step != heterodyne->step) {
        heterodyne->step = ramp.step;
        turn_taps(heterodyne, stage->filter.tap_count);
        stage->engine->reload(stage);
    }
    /* The phase where tap 0 falls. */
    const mr_uwide origin = ramp.origin + ramp.step * (mr_uwide)stage->advance;
    mr_oscillator_set(&heterodyne->slow,
                      (mr_ramp){ origin, ramp.step * stage->filter.decimation });
}

void mr_heterodyne_settle(mr_heterodyne* heterodyne,
                          mr_window x,
                          mr_wide next,
                          mr_wide end)
{
    const mr_stage* stage = heterodyne->stage;
    const mr_wide oldest = mr_stage_oldest(stage, next);
    const size_t size = stage->in_floats * sizeof(float);
    const size_t known = (size_t)(end - oldest) * size;
    memcpy(heterodyne->inputs, mr_window_at(stage, x, oldest), known);
    memset((char*)heterodyne->inputs + known, 0, (size_t)mr_stage_span(stage) * size);

    const size_t count = (size_t)(mr_stage_first_past(stage, end) - next);
    mr_heterodyne_run(heterodyne,
                      (mr_window){ heterodyne->inputs, oldest, false },
                      next,
                      count,
                      heterodyne->addend);
    memcpy(heterodyne->kept, heterodyne->addend, 2 * count * sizeof(float));
    heterodyne->kept_first = next;
    heterodyne->kept_end = next + count;
}

void mr_heterodyne_forget(mr_heterodyne* heterodyne)
{
    heterodyne->kept_first = heterodyne->kept_end = 0;
}

void mr_heterodyne_run(
    mr_heterodyne* heterodyne, mr_window x, mr_wide first, size_t count, float* y)
{
    mr_stage_run(heterodyne->stage, x, first, count, y);
    mr_oscillator_apply(&heterodyne->slow, 2, first, y, y, count);
    const mr_wide end = mr_min(first + count, heterodyne->kept_end);
    for (mr_wide m = mr_max(first, heterodyne->kept_first); m < end; m++)
        for (int part = 0; part < 2; part++)
            y[2 * (m - first) + part] +=
                heterodyne->kept[2 * (m - heterodyne->kept_first) + part];
}

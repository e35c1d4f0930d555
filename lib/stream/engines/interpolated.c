/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Runs a stage whose taps are interpolated. Its place is kept in integers, so it never
 * drifts, however large L is. */

#include "plan/timing.h"
#include "stream/stage.h"

/* The inputs under the filter at its widest. */
static int64_t window_length(const mr_stage_info* filter)
{
    return (int64_t)mr_ceil_div(mr_stage_length(filter) - 1, filter->phases);
}

/* Where a time in L-ths of a sample is, if the filter looked `advance` taps ahead. */
static mr_place
place_of(const mr_stage_info* filter, mr_wide time, int64_t advance, mr_wide* sample)
{
    const mr_wide up = filter->interpolation;
    const mr_wide whole = mr_floor_div(time, up);
    const mr_wide part = (time - whole * up) * filter->phases;
    const mr_wide phase = mr_floor_div(part, up) + advance;
    *sample = whole + mr_floor_div(phase, filter->phases);
    return (
        mr_place){ 0, (int64_t)mr_mod(phase, filter->phases), (int64_t)mr_mod(part, up) };
}

/* The Lagrange polynomial from place k of the response to k + 1, highest power first. */
static void fit_polynomial(const mr_stage_info* filter, int64_t k, double* powers)
{
    double h[4];
    for (int i = 0; i < 4; i++) {
        const int64_t tap = k - 1 + i - mr_stage_margin(filter);
        h[i] = tap >= 0 && tap < (int64_t)filter->tap_count ? filter->taps[tap] : 0;
    }
    if (filter->order == 1) {
        powers[0] = h[2] - h[1];
        powers[1] = h[1];
        return;
    }
    powers[0] = (h[3] - h[0]) / 6 + (h[1] - h[2]) / 2;
    powers[1] = (h[0] + h[2]) / 2 - h[1];
    powers[2] = h[2] - h[1] - powers[0] - powers[1];
    powers[3] = h[1];
}

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    (void)layout;
    const mr_stage_info* filter = &stage->filter;
    const int64_t lanes = mr_isa_registers(mr_isa_active()).lanes;
    const int64_t length = window_length(filter);
    const int64_t vectors = (int64_t)mr_ceil_div(length, lanes);
    const int64_t terms = filter->order + 1;
    mr_polynomials* state = stage->tables = mr_arena_take(arena, 1, sizeof *state);
    float* table =
        mr_arena_take(arena, filter->phases * vectors * terms, lanes * sizeof *table);
    if (!state || !table)
        return false;
    for (int64_t phase = 0; phase < filter->phases; phase++) {
        for (int64_t i = 0; i < length; i++) {
            double powers[4];
            fit_polynomial(filter, phase + (length - 1 - i) * filter->phases, powers);
            float* entry =
                table + (phase * vectors + i / lanes) * terms * lanes + i % lanes;
            for (int64_t term = 0; term < terms; term++)
                entry[term * lanes] = (float)powers[term];
        }
    }
    *state = (mr_polynomials){ .table = table,
                               .vectors = vectors,
                               .phases = filter->phases,
                               .modulus = filter->interpolation,
                               .order = filter->order,
                               .channels = stage->in_floats };
    stage->margin = lanes + 2;
    stage->batch = 4;
    return true;
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const mr_stage_info* filter = &stage->filter;
    /* A trimmed stage's step may be another at each call. */
    mr_polynomials taps = *(const mr_polynomials*)stage->tables;
    mr_wide samples = 0;
    taps.step = place_of(filter, filter->decimation, 0, &samples);
    taps.step.sample = (int64_t)samples;

    const mr_wide time = stage->origin + first * filter->decimation;
    mr_wide newest = 0;
    const mr_place place = place_of(filter, time, stage->advance, &newest);
    const float* in = mr_window_at(stage, x, newest - window_length(filter) + 1);
    return stage->precise
               ? stage->kernels->interpolated_precise(&taps, place, in, y, count)
               : stage->kernels->interpolated(&taps, place, in, y, count);
}

const mr_engine mr_interpolated_engine = { .create = create, .run = run };

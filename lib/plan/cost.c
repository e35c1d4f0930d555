/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/cost.h"

#include "core/isa.h"
#include "plan/cost_weights.h"

#include <math.h>

/* Round figures for any recent processor, and for a call from a flowgraph. */
static const double first_cache_bytes = 32768;
static const double second_cache_bytes = 524288;
static const double line_floats = 16;
static const double call_samples = 16384;

static double larger(double a, double b) { return a > b ? a : b; }

/* The share of a table that does not stay in a cache. */
static double beyond(double cache, double bytes) { return larger(0, 1 - cache / bytes); }

static void
count_banded(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const mr_registers registers = mr_isa_registers(mr_isa_active());
    const mr_period period = mr_stage_period(stage);
    const double up = (double)stage->interpolation;
    const double group = layout->group;
    const double floats = layout->in_floats;
    const double summed = stage->complex_taps ? group : group / floats;
    const double rows = registers.lanes / (stage->complex_taps ? 2 * group : group);
    const double inputs = (double)period.inputs * layout->repeats;
    const double outputs = (double)period.outputs * layout->repeats;
    const double blocks = ceil(outputs / rows);
    const double stride = inputs * floats;

    /* The floats under a block, and the steps and loads that cover them. */
    const double extra = (fmin(rows, outputs) - 1) * (double)stage->decimation;
    const double span = ((double)stage->tap_count + extra) / up * floats;
    const bool regular = period.outputs == 1;
    double steps = regular ? ceil(span / group) : (span + group - floats) / group;
    double columns = steps;
    double runs = 1;
    if (layout->slides) {
        const double across = ceil(stride / group);
        const double deep = floor(span / stride);
        const double ragged = ceil((span - deep * stride) / group);
        const double chunks = ceil(deep / registers.depth);
        const double ragged_chunks = ceil((deep + 1) / registers.depth);
        steps += deep * (across - stride / group);
        columns = ragged * ragged_chunks + (across - ragged) * chunks;
        runs = (ragged > 0) * ragged_chunks + (across > ragged) * chunks;
    }
    const double shared = (steps - columns) / registers.periods;
    const double loads = columns + shared;
    const double split = loads * (group - floats) / line_floats;
    const double tap_loads = steps / registers.periods;
    const double bytes = blocks * steps * registers.lanes * sizeof(float);

    const double each = blocks / inputs;
    terms[MR_COST_STEP] = each * steps;
    terms[MR_COST_LOAD] = each * loads;
    terms[MR_COST_SPLIT_LOAD] = each * split;
    terms[MR_COST_EXCESS_LOAD] = each * larger(0, loads + split + tap_loads - steps);
    terms[MR_COST_FAR_TAP] = each * tap_loads * beyond(first_cache_bytes, bytes);
    terms[MR_COST_DISTANT_TAP] = each * tap_loads * beyond(second_cache_bytes, bytes);
    terms[MR_COST_REDUCTION] = each * (1 - 1 / summed);
    terms[MR_COST_SCATTER] = blocks > 1 ? each : 0;
    terms[MR_COST_PARTIAL] = (blocks * rows > outputs) / inputs;
    terms[MR_COST_RUN] = each * runs / registers.periods;
    const double pass = larger(inputs, outputs) * registers.periods / call_samples;
    terms[MR_COST_EDGE_STEP] = each * steps * fmin(pass, 8);
}

static void
count_halfband(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const double lanes = mr_isa_registers(mr_isa_active()).lanes;
    const double vectors = layout->in_floats / lanes / (double)stage->decimation;
    terms[stage->decimation == 2 ? MR_COST_DOWN_VECTOR : MR_COST_UP_VECTOR] = vectors;
    terms[MR_COST_PAIR] = vectors * floor((double)(stage->tap_count + 1) / 4);
}

static void
count_interpolated(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const double lanes = mr_isa_registers(mr_isa_active()).lanes;
    const double outputs = (double)stage->interpolation / (double)stage->decimation;
    const double taps = (double)stage->tap_count + stage->order;
    const double vectors = ceil(taps / stage->phases / lanes);
    const double coefficients = vectors * (stage->order + 1);
    const double bytes = coefficients * stage->phases * lanes * sizeof(float);
    terms[MR_COST_PLACE] = outputs;
    terms[MR_COST_COEFFICIENT] = outputs * coefficients;
    terms[MR_COST_WINDOW] = outputs * vectors * layout->in_floats;
    terms[MR_COST_FAR_COEFFICIENT] =
        outputs * coefficients * beyond(first_cache_bytes, bytes);
    terms[MR_COST_DISTANT_TAP] =
        outputs * coefficients * beyond(second_cache_bytes, bytes);
}

static void count_fft(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const mr_period period = mr_stage_period(stage);
    const double up = (double)period.outputs;
    const double down = (double)period.inputs;
    const double size = (double)layout->fft_size;
    const double inputs = (size - (double)mr_fft_depth(stage) + 1) * down;
    const double points = (up + down) * size / inputs;
    terms[MR_COST_TRANSFORM] = (up + down) / inputs;
    terms[MR_COST_BUTTERFLY] = points * log2(size);
    terms[MR_COST_FAR_BUTTERFLY] =
        points * larger(0, log2(32 * size / first_cache_bytes));
    terms[MR_COST_SPLIT] = ((up > 1) * up + (down > 1) * down) * size / inputs;
    terms[MR_COST_PRODUCT] = up * down * size / inputs;
    terms[MR_COST_DISTANT_TAP] = terms[MR_COST_PRODUCT] / 2 *
                                 beyond(second_cache_bytes, 8 * size * (up + 2) * down);
}

void mr_layout_terms(const mr_stage_info* stage,
                     const mr_layout* layout,
                     double terms[MR_COST_TERMS])
{
    const double outputs = (double)stage->interpolation / (double)stage->decimation;
    for (int i = 0; i < MR_COST_TERMS; i++)
        terms[i] = 0;
    terms[MR_COST_INPUT] = layout->in_floats;
    terms[MR_COST_OUTPUT] = outputs * (stage->complex_taps ? 2 : layout->in_floats);
    switch (layout->engine) {
    case MR_ENGINE_BANDED:
        count_banded(stage, layout, terms);
        break;
    case MR_ENGINE_HALFBAND:
        count_halfband(stage, layout, terms);
        break;
    case MR_ENGINE_INTERPOLATED:
        count_interpolated(stage, layout, terms);
        break;
    case MR_ENGINE_SCALAR:
        terms[MR_COST_SCALAR] =
            outputs * (2 + (double)stage->tap_count / (double)stage->interpolation);
        break;
    case MR_ENGINE_FFT:
        count_fft(stage, layout, terms);
        break;
    }
}

double mr_layout_cost(const mr_stage_info* stage, const mr_layout* layout)
{
    const double* weights = mr_cost_weights[mr_isa_active()];
    double terms[MR_COST_TERMS];
    mr_layout_terms(stage, layout, terms);
    double cost = 0;
    for (int i = 0; i < MR_COST_TERMS; i++)
        cost += weights[i] * terms[i];
    return cost;
}

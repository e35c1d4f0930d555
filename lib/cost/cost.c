/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/cost.h"

#include "core/isa.h"
#include "cost/weights.h"

#include <math.h>

/* Round figures for any recent processor. */
static const double first_cache_bytes = 32768;
static const double second_cache_bytes = 524288;
static const double line_floats = 16;
/* A load across two lines holds up about this many others. */
static const double split_delay = 4;
static const double step_latency = 4;
static const double hidden_pairs = 6;

static double larger(double a, double b) { return a > b ? a : b; }

static double smaller(double a, double b) { return a < b ? a : b; }

/* The share of a table that does not stay in a cache. */
static double beyond(double cache, double bytes) { return larger(0, 1 - cache / bytes); }

/* One block of a banded layout, on average. */
typedef struct block_shape {
    double rows; /* outputs */
    double steps;
    double columns; /* of all its runs */
    double runs;
} block_shape;

static block_shape shape_block(const mr_stage_info* stage, const mr_layout* layout)
{
    const mr_registers registers = mr_layout_registers(layout);
    const mr_period period = mr_stage_period(stage);
    const double group = layout->group;
    const double floats = layout->in_floats;
    const double rows = registers.lanes / (stage->complex_taps ? 2 * group : group);
    const double others = smaller(rows, (double)period.outputs * layout->repeats) - 1;
    const double taps =
        layout->folds ? ceil((double)stage->tap_count / 2)
                      : (double)stage->tap_count + others * (double)stage->decimation;
    const double lead = mr_layout_aligns(stage, layout) ? (group - floats) / 2 : 0;
    const double span = taps / (double)stage->interpolation * floats + lead;
    const double steps = period.outputs == 1 && lead == 0
                             ? ceil(span / group)
                             : (span - lead + group - floats) / group;
    if (!layout->slides) {
        const bool lags = layout->twin && steps <= layout->part;
        const double lag = lags ? (double)mr_twin_lag(stage,
                                                      layout->in_floats,
                                                      layout->group,
                                                      (int64_t)others + 1,
                                                      (int64_t)steps)
                                : 0;
        return (block_shape){ rows, steps - lag, steps, 1 };
    }

    const double stride = (double)period.inputs * layout->repeats * floats;
    const double across = ceil(stride / group);
    const double depth = floor(span / stride);
    const double ragged = ceil((span - depth * stride) / group);
    const double deepest =
        layout->folds ? layout->part : smaller(layout->part, registers.depth);
    const double runs = ceil(depth / deepest);
    const double ragged_runs = ceil((depth + 1) / deepest);
    return (block_shape){ rows,
                          steps + depth * (across - stride / group),
                          ragged * ragged_runs + (across - ragged) * runs,
                          (ragged > 0) * ragged_runs + (across > ragged) * runs };
}

/* `work` is the multiply-adds, or their like, for each input. */
static void count_bare(double work, double* terms)
{
    const double floats = terms[MR_COST_INPUT] + terms[MR_COST_OUTPUT];
    terms[MR_COST_BARE_FLOAT] = floats / (1 + work / floats * line_floats / 2);
}

/* The inner loop of a band that does not fold, for `rate` blocks to each input. */
static void count_steps(const mr_stage_info* stage,
                        const mr_layout* layout,
                        block_shape block,
                        double rate,
                        double* terms)
{
    const mr_registers registers = mr_layout_registers(layout);
    const double steps = rate * (1 + layout->twin) * block.steps;
    const double loads =
        rate * (block.columns + (block.steps - block.columns) / registers.periods);
    const bool whole = layout->group << layout->twin == registers.lanes;
    const bool aligned = mr_layout_aligns(stage, layout);
    const double split =
        aligned ? 0 : loads * (layout->group - layout->in_floats) / line_floats;
    terms[MR_COST_STEP] = steps;
    terms[MR_COST_LOAD] = loads;
    if (!whole && layout->group >= (registers.lanes >> layout->twin == 4 ? 2 : 4))
        terms[MR_COST_SPREAD_LOAD] = loads;
    terms[MR_COST_SPLIT_LOAD] = whole || layout->twin ? split : 0;
    terms[MR_COST_EXCESS_LOAD] =
        larger(0, loads + split_delay * split + steps / registers.periods - steps);
    if (layout->twin && !layout->slides)
        terms[MR_COST_TWIN_FLOAT] = terms[MR_COST_INPUT];
}

/* What a call of `length` periods adds by its narrower passes, and by their taps. */
static void count_passes(const mr_layout* layout,
                         block_shape block,
                         double blocks,
                         double rate,
                         double length,
                         double* terms)
{
    const mr_registers registers = mr_layout_registers(layout);
    const double wide = registers.periods;
    const double narrow = layout->folds ? wide : MR_NARROW_PASS >> layout->twin;
    const double vectors = rate * (1 + layout->twin) * block.steps;
    /* A call ends inside a period, whose blocks then run one at a time. */
    const double singles = length < narrow ? 1 : 1 / length;
    const double passes =
        singles + (length < narrow ? 0 : 1 / (length < wide ? narrow : wide));
    const double bytes = blocks * block.steps * registers.lanes * sizeof(float);
    terms[MR_COST_DIRECT_CALL] = terms[MR_COST_CALL];
    terms[MR_COST_SEAM] = smaller(
        terms[MR_COST_INPUT], terms[MR_COST_SEAM] + wide / length * terms[MR_COST_INPUT]);
    terms[MR_COST_EDGE_STEP] = vectors * smaller(1, wide / length);
    terms[MR_COST_NARROW_STEP] = length < wide / 2 ? vectors : 0;
    terms[MR_COST_FAR_TAP] = vectors * passes * beyond(first_cache_bytes, bytes);
    terms[MR_COST_DISTANT_TAP] = vectors * passes * beyond(second_cache_bytes, bytes);
    if (blocks > 1) {
        terms[MR_COST_SINGLE_STEP] = (vectors + rate * block.steps) / 2 * singles;
        terms[MR_COST_SINGLE_BLOCK] = rate * singles;
    }
}

static void count_banded(const mr_stage_info* stage,
                         const mr_layout* layout,
                         double call,
                         double* terms)
{
    const mr_period period = mr_stage_period(stage);
    const block_shape block = shape_block(stage, layout);
    const double vectors = 1 + layout->twin;
    const double inputs = (double)period.inputs * layout->repeats;
    const double outputs = (double)period.outputs * layout->repeats;
    const double blocks = ceil(outputs / block.rows);
    /* Flat twins skip a half that has no outputs. */
    const bool halves = layout->twin && !layout->slides && block.rows > 1 && blocks > 1;
    const double rate = (halves ? ceil(2 * outputs / block.rows) / 2 : blocks) / inputs;
    if (layout->precise) {
        terms[MR_COST_PRECISE_STEP] = rate * block.steps;
        terms[MR_COST_PRECISE_SUM] = rate;
        return;
    }
    const double parts = block.steps > layout->part ? 1 + block.steps / layout->part : 0;
    if (layout->folds) {
        terms[MR_COST_FOLDED_STEP] = rate * block.steps;
        terms[MR_COST_FOLDED_COLUMN] = rate * block.columns;
        terms[MR_COST_FOLDED_BLOCK] = rate;
    } else {
        count_steps(stage, layout, block, rate, terms);
    }
    if (layout->slides || parts > 0)
        terms[MR_COST_RUN] =
            rate * (block.runs + parts) / mr_layout_registers(layout).periods;
    else
        terms[MR_COST_FLAT_BLOCK] = rate;
    count_passes(layout, block, blocks, rate, call / inputs, terms);
    const double summed =
        (double)layout->group / (stage->complex_taps ? 1 : layout->in_floats);
    count_bare(rate * vectors * block.steps, terms);
    terms[MR_COST_REDUCTION] = rate * vectors * (1 - 1 / summed);
    terms[MR_COST_SCATTER] = blocks > 1 ? rate : 0;
    terms[MR_COST_PARTIAL] = (blocks * block.rows > outputs) / inputs;
    terms[MR_COST_PART] = rate * vectors * parts;
}

static void
count_halfband(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const double lanes = mr_isa_registers(mr_isa_active()).lanes;
    const double vectors = layout->in_floats / lanes / (double)stage->decimation;
    terms[MR_COST_DOWN_VECTOR] = stage->decimation == 2 ? vectors : 0;
    terms[MR_COST_DIRECT_CALL] = terms[MR_COST_CALL];
    terms[MR_COST_PAIR] = vectors * floor((double)(stage->tap_count + 1) / 4);
    terms[MR_COST_SPARE_PAIR] = larger(0, hidden_pairs * vectors - terms[MR_COST_PAIR]);
    count_bare(2 * terms[MR_COST_PAIR], terms);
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
    if (layout->precise) {
        terms[MR_COST_PRECISE_STEP] =
            outputs * (coefficients + vectors * layout->in_floats);
        terms[MR_COST_PRECISE_SUM] = outputs * layout->in_floats;
    }
    terms[MR_COST_WINDOW] = outputs * vectors * layout->in_floats;
    terms[MR_COST_FAR_COEFFICIENT] =
        outputs * coefficients * beyond(first_cache_bytes, bytes);
    terms[MR_COST_DISTANT_TAP] =
        outputs * coefficients * beyond(second_cache_bytes, bytes);
}

/* The work of dealing or collecting so many samples of each of `rows` sequences. */
static void count_split(double rows, double samples, int floats, double* terms)
{
    if (rows > 4 && rows != 8)
        terms[MR_COST_WIDE_SPLIT] += rows * samples;
    else
        terms[MR_COST_SPLIT] += rows * samples * floats;
}

/* Adds `rate` blocks for each input. Each has `parts` products between each two
 * sequences, and `held` parts are kept. */
static void count_blocks(mr_period period,
                         size_t points,
                         double rate,
                         double parts,
                         double held,
                         double* terms)
{
    const double up = (double)period.outputs;
    const double down = (double)period.inputs;
    const double size = (double)points;
    const double transforms = rate * (up + down);
    const double products = rate * size * up * down * parts;
    const double bytes = 8 * size * (up + 1) * down * held;
    terms[MR_COST_TRANSFORM] += transforms;
    terms[MR_COST_POINT] += transforms * size;
    if (__builtin_ctzll(points / mr_transform_size(0, 2)) % 2)
        terms[MR_COST_ODD_POINT] += transforms * size;
    terms[MR_COST_BUTTERFLY] += transforms * size * log2(size);
    terms[MR_COST_FAR_BUTTERFLY] +=
        transforms * size * larger(0, log2(32 * size / first_cache_bytes));
    terms[MR_COST_PRODUCT] += products;
    terms[MR_COST_FAR_PRODUCT] += products * beyond(first_cache_bytes, bytes + 24 * size);
    terms[MR_COST_DISTANT_PRODUCT] += products * beyond(second_cache_bytes, bytes);
}

static void count_fft(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const mr_period period = mr_stage_period(stage);
    const int floats = stage->complex_taps ? 2 : layout->in_floats;
    const mr_fft_shape shape = mr_shape_fft(stage, layout->fft_size);
    const double parts = (double)shape.parts;
    const double hop = (double)(layout->hop > 0 ? layout->hop : shape.hop);
    const double rate = 1 / (hop * (double)period.inputs);
    count_blocks(
        period, mr_transform_size(layout->fft_size, floats), rate, parts, parts, terms);
    if (mr_fft_is_fused(stage, layout)) {
        const double shuffles = period.inputs == 3 ? 2 : 1;
        terms[MR_COST_FUSED_SPLIT] = 2 * shuffles * terms[MR_COST_PRODUCT];
        terms[MR_COST_FUSED_POINT] =
            rate * (double)mr_transform_size(layout->fft_size, floats);
        terms[MR_COST_FUSED_BLOCK] = rate;
        terms[MR_COST_PRODUCT] = terms[MR_COST_TRANSFORM] = 0;
        return;
    }
    if (period.inputs > 1)
        count_split(
            (double)period.inputs, rate * (double)layout->fft_size, floats, terms);
    if (period.outputs > 1)
        count_split((double)period.outputs, rate * hop, floats, terms);
}

static void count_tail(const mr_stage_info* stage, const mr_layout* layout, double* terms)
{
    const mr_period period = mr_stage_period(stage);
    const int floats = stage->complex_taps ? 2 : layout->in_floats;
    const double periods = 1 / (double)period.inputs;
    mr_level levels[MR_MAX_LEVELS];
    const size_t count = mr_partition_levels(stage, layout, levels);
    for (size_t i = 0; i < count; i++) {
        /* The first block of a further level's group gets nothing, and the rest ever
         * more. */
        const double held = (double)levels[i].parts;
        const double share = i == 0 ? 1 : held / (held + 1);
        count_blocks(period,
                     levels[i].block * floats,
                     share * periods / (double)levels[i].block,
                     i == 0 ? held : (held + 1) / 2,
                     held,
                     terms);
    }
    /* The inputs are searched as well as dealt, and the outputs cleared and added. */
    count_split((double)period.inputs, periods, floats, terms);
    if (period.outputs > 1)
        count_split((double)period.outputs, periods, floats, terms);
    terms[MR_COST_SPLIT] += floats * (1 + 2 * periods * (double)period.outputs);
}

void mr_layout_terms(const mr_stage_info* stage,
                     const mr_layout* layout,
                     double call,
                     double terms[MR_COST_TERMS])
{
    const double outputs = (double)stage->interpolation / (double)stage->decimation;
    for (int i = 0; i < MR_COST_TERMS; i++)
        terms[i] = 0;
    terms[MR_COST_CALL] = 1 / larger(call, 1);
    terms[MR_COST_INPUT] = layout->in_floats;
    terms[MR_COST_OUTPUT] = outputs * (stage->complex_taps ? 2 : layout->in_floats);
    const double window = (double)stage->tap_count / (double)stage->interpolation +
                          (double)layout->fft_size * (double)stage->decimation;
    terms[MR_COST_SEAM] = layout->in_floats * smaller(1, window * terms[MR_COST_CALL]);
    switch (layout->engine) {
    case MR_ENGINE_BANDED:
        count_banded(stage, layout, call, terms);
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
    case MR_ENGINE_PARTITIONED: {
        mr_stage_info head = mr_partition_head(stage, layout->block);
        if (layout->triangular)
            head.tap_count = (head.tap_count + 1) / 2;
        count_banded(&head, layout, call, terms);
        count_tail(stage, layout, terms);
        break;
    }
    }
}

double mr_layout_cost(const mr_stage_info* stage, const mr_layout* layout, double call)
{
    const mr_isa_level level = mr_isa_active();
    double terms[MR_COST_TERMS];
    mr_layout_terms(stage, layout, call, terms);
    double sums[4] = { 0 }; /* The planner would wait for a single one. */
#pragma GCC unroll 64
    for (int i = 0; i < MR_COST_TERMS; i++)
        sums[i % 4] += mr_cost_weights[i][level] * terms[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double mr_layout_wait(const mr_stage_info* stage, const mr_layout* layout, double call)
{
    if (layout->engine != MR_ENGINE_BANDED)
        return layout->engine == MR_ENGINE_HALFBAND
                   ? step_latency * (double)stage->tap_count / 4
                   : 0;
    /* A decimator's periods share a pass if each is one block, and else go one by one. */
    const block_shape block = shape_block(stage, layout);
    const bool is_serial = stage->interpolation == 1 && layout->repeats > block.rows;
    const double blocks = call / (double)stage->decimation / block.rows;
    return step_latency * block.steps * (is_serial ? larger(1, blocks / 2) : 1);
}

double mr_mixing_cost(void)
{
    const mr_isa_level level = mr_isa_active();
    const double steps = 2 * 5.0 / mr_isa_registers(level).lanes;
    return steps * mr_cost_weights[MR_COST_STEP][level] +
           2 * (mr_cost_weights[MR_COST_INPUT][level] +
                mr_cost_weights[MR_COST_OUTPUT][level]);
}

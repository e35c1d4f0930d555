/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Lays a stage's taps out as an mr_band, and cuts a request into its blocks. */

#include "stream/stage.h"

#include <string.h>

/* A small call is rounded up to whole passes of the kernel, if a period has no more
 * inputs than this and the call no more periods than that. */
enum { MOST_SLACK_INPUTS = 256, FEW_PERIODS = 32 };

typedef struct banded_tables {
    mr_band band;
    mr_registers registers; /* as in mr_layout_registers */
    int64_t rows;           /* outputs in a full block: a power of two */
    bool slides;
    mr_wide cut;           /* a period leaves out the inputs before this one */
    int64_t part;          /* the most steps in one part of a sum */
    mr_band_block* blocks; /* for two periods, so that one may start at any block */
    mr_band_run* runs;
    float* taps;
} banded_tables;

typedef struct table_writer {
    const mr_stage* stage;
    const banded_tables* tables;
    /* NULL on the first pass, which only counts. */
    mr_band_run* runs;
    float* taps;
    size_t run_count;
    size_t step_count;
    /* The block at hand. */
    int64_t first_output;
    int64_t rows;
    mr_wide first_input;
    int64_t part_steps;
    bool in_parts;
} table_writer;

/* The factor from one float of the block's input to one float of its output. */
static float coefficient(const table_writer* writer, int out, int64_t in)
{
    const mr_stage* stage = writer->stage;
    const mr_stage_info* filter = &stage->filter;
    const int row = out >> (stage->out_floats - 1);
    const mr_wide input = writer->first_input + (in >> (stage->in_floats - 1));
    const mr_wide k = (mr_wide)(writer->first_output + row) * filter->decimation +
                      stage->advance - input * filter->interpolation;
    if (row >= writer->rows || input < writer->tables->cut || k < 0 ||
        k >= filter->tap_count)
        return 0;
    if (!filter->complex_taps)
        return filter->taps[k];
    const float* tap = filter->taps + 2 * k;
    const bool from_imag = in & (stage->in_floats - 1);
    if (out % 2 == 0)
        return from_imag ? -tap[1] : tap[0];
    return from_imag ? tap[0] : tap[1];
}

/* The same for a pair of floats, `in` and its mirror image, and for any of the outputs.
 * The middle of an odd filter is its own image. */
static float folded_coefficient(const table_writer* writer, int64_t in)
{
    const mr_stage* stage = writer->stage;
    const size_t k = (size_t)(in / stage->in_floats);
    if (2 * k >= stage->filter.tap_count)
        return 0;
    return stage->filter.taps[k] * (2 * k + 1 == stage->filter.tap_count ? 0.5F : 1.0F);
}

/* One step, for the first `valid` floats of the group at `offset`. */
static void write_step(table_writer* writer, int64_t offset, int64_t valid)
{
    const int group = writer->tables->band.group;
    const int channels = writer->tables->band.channels;
    const int lanes = writer->tables->registers.lanes;
    float* taps = writer->taps + writer->step_count++ * lanes;
    for (int out = 0; out < lanes / group; out++)
        for (int i = 0; i < group && i < valid; i++)
            taps[out * group + i] = writer->tables->band.fold > 0
                                        ? folded_coefficient(writer, offset + i)
                                        : coefficient(writer, out * channels, offset + i);
}

static void
write_run(table_writer* writer, int64_t column, int64_t columns, int64_t row, int depth)
{
    const int group = writer->tables->band.group;
    const ptrdiff_t stride = writer->tables->band.in_stride;
    if (!writer->taps) {
        writer->run_count++;
        writer->step_count += (size_t)columns * depth;
        return;
    }
    if (writer->part_steps + columns * depth > writer->tables->part) {
        writer->in_parts = writer->runs[writer->run_count - 1].ends_part = true;
        writer->part_steps = 0;
    }
    writer->part_steps += columns * depth;
    const ptrdiff_t lead = writer->stage->lead * writer->stage->in_floats;
    writer->runs[writer->run_count++] = (mr_band_run){
        row * stride + column * group - lead, (int32_t)columns, depth, false
    };
    for (int64_t at = column * group; at < (column + columns) * group; at += group)
        for (int d = 0; d < depth; d++)
            write_step(writer,
                       (row + d) * stride + at,
                       writer->tables->slides ? stride - at : group);
}

/* Covers columns that are `depth` rows deep with runs of about equal size, none longer
 * than a part. */
static void
write_columns(table_writer* writer, int64_t column, int64_t columns, int64_t depth)
{
    const int64_t part = writer->tables->part;
    const int64_t most = writer->tables->band.fold > 0
                             ? part
                             : (int64_t)mr_min(part, writer->tables->registers.depth);
    const int64_t runs = (int64_t)mr_ceil_div(depth, most);
    for (int64_t i = 0; i < runs && columns > 0; i++) {
        const int64_t row = depth * i / runs;
        const int own = (int)(depth * (i + 1) / runs - row);
        // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): no more runs than rows
        const int64_t pieces = (int64_t)mr_ceil_div(columns, part / own);
        for (int64_t k = 0; k < pieces; k++) {
            const int64_t left = columns * k / pieces;
            write_run(writer, column + left, columns * (k + 1) / pieces - left, row, own);
        }
    }
}

static mr_band_block write_block(table_writer* writer, int64_t first_output)
{
    const mr_stage* stage = writer->stage;
    const mr_band* band = &writer->tables->band;
    writer->first_output = first_output;
    writer->part_steps = 0;
    writer->in_parts = false;
    writer->rows = (int64_t)mr_min(writer->tables->rows, stage->unit - first_output);
    writer->first_input = mr_stage_oldest(stage, first_output) - stage->lead;
    const mr_wide end = mr_stage_newest(stage, first_output + writer->rows - 1) + 1;
    const mr_wide samples =
        band->fold > 0 ? (stage->filter.tap_count + 1) / 2 : end - writer->first_input;
    const int64_t span = (int64_t)mr_max(samples, 0) * stage->in_floats;

    mr_band_block block = {
        .taps = writer->taps
                    ? writer->taps + writer->step_count * writer->tables->registers.lanes
                    : NULL,
        .runs = writer->runs ? writer->runs + writer->run_count : NULL,
        .in_offset =
            (ptrdiff_t)(writer->first_input + stage->lead - mr_stage_oldest(stage, 0)) *
            stage->in_floats,
        .width = (int32_t)writer->rows * stage->out_floats,
    };
    const size_t runs_before = writer->run_count;
    const int64_t depth = writer->tables->slides ? span / band->in_stride : 0;
    const int64_t ragged =
        (int64_t)mr_ceil_div(span - depth * band->in_stride, band->group);
    const int64_t across = (int64_t)mr_ceil_div(band->in_stride, band->group);
    const mr_wide left_out = mr_max(writer->tables->cut - writer->first_input, 0);
    const int64_t skipped = (int64_t)left_out * stage->in_floats / band->group;
    write_columns(writer, skipped, ragged - skipped, depth + 1);
    write_columns(writer, ragged, across - ragged, depth);
    block.run_count = (int32_t)(writer->run_count - runs_before);
    block.in_parts = writer->in_parts;
    if (band->twin && skipped == 0)
        block.lag = (int32_t)mr_twin_lag(
            &stage->filter, stage->in_floats, band->group, writer->rows, ragged);
    return block;
}

/* Writes the blocks, or only counts their runs and steps if there is no room for them
 * yet. */
static table_writer write_table(const mr_stage* stage)
{
    const banded_tables* tables = stage->tables;
    table_writer writer = {
        .stage = stage, .tables = tables, .runs = tables->runs, .taps = tables->taps
    };
    const size_t count = tables->band.block_count;
    for (size_t i = 0; i < count; i++) {
        tables->blocks[i] = tables->blocks[count + i] =
            write_block(&writer, (int64_t)i * tables->rows);
        tables->blocks[count + i].in_offset += tables->band.in_stride;
    }
    return writer;
}

static void reload(const mr_stage* stage) { write_table(stage); }

static bool make_table(const mr_stage* stage, banded_tables* tables, mr_arena* arena)
{
    tables->blocks =
        mr_arena_take(arena, 2 * tables->band.block_count, sizeof *tables->blocks);
    if (!tables->blocks)
        return false;
    tables->band.blocks = tables->blocks;
    const table_writer sizes = write_table(stage);
    tables->runs = mr_arena_take(arena, sizes.run_count, sizeof *tables->runs);
    tables->taps =
        mr_arena_take(arena, sizes.step_count, tables->registers.lanes * sizeof(float));
    if (!tables->runs || !tables->taps)
        return false;
    write_table(stage);
    mr_band* band = &tables->band;
    band->flat = band->fold == 0;
    for (size_t i = 0; i < band->block_count; i++)
        band->flat &= band->blocks[i].run_count == 1 && band->blocks[i].runs->depth == 1;
    return true;
}

static bool create(mr_stage* stage, const mr_layout* layout, mr_arena* arena)
{
    banded_tables* tables = stage->tables = mr_arena_take(arena, 1, sizeof *tables);
    if (!tables)
        return false;
    const mr_registers registers = tables->registers = mr_layout_registers(layout);
    const mr_period period = mr_stage_period(&stage->filter);
    const int channels = stage->filter.complex_taps ? 1 : stage->in_floats;
    tables->rows = registers.lanes * channels / layout->group / stage->out_floats;
    tables->slides = layout->slides;
    tables->part = layout->part;
    tables->cut =
        layout->triangular ? mr_stage_newest(stage, 0) + 1 : mr_stage_oldest(stage, 0);
    stage->unit = period.outputs * layout->repeats;
    stage->batch = registers.periods;
    if (mr_layout_aligns(&stage->filter, layout))
        stage->lead =
            (int64_t)mr_mod(mr_stage_oldest(stage, 0), layout->group / stage->in_floats);
    const mr_wide other_rows = mr_min(tables->rows, stage->unit) - 1;
    stage->margin = (int64_t)mr_ceil_div(other_rows * period.inputs, period.outputs) +
                    layout->group / stage->in_floats;
    tables->band = (mr_band){
        .block_count = (size_t)mr_ceil_div(stage->unit, tables->rows),
        .in_stride = period.inputs * layout->repeats * stage->in_floats,
        .out_stride = stage->unit * stage->out_floats,
        .fold = layout->folds ? (ptrdiff_t)stage->filter.tap_count * stage->in_floats : 0,
        .group = layout->group,
        .channels = channels,
        .twin = layout->twin
    };
    const int64_t inputs = period.inputs * layout->repeats;
    if (tables->band.block_count == 1 && !layout->precise && inputs <= MOST_SLACK_INPUTS)
        stage->slack = stage->batch * inputs;
    return make_table(stage, tables, arena);
}

/* Runs `blocks` blocks from `block` on; x is that block's first input. */
static bool run_blocks(const mr_stage* stage,
                       size_t block,
                       size_t blocks,
                       size_t periods,
                       const float* x,
                       float* y)
{
    mr_band part = ((const banded_tables*)stage->tables)->band;
    part.blocks += block;
    part.block_count = blocks;
    return stage->precise ? stage->kernels->banded_precise(&part, x, y, periods)
                          : stage->kernels->banded(&part, x, y, periods);
}

/* A pass takes nearly as long for one period as for several, since each step waits for
 * the last. So one pass that computes too much beats a few that compute just enough. */
static bool
run_few(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const mr_band* band = &((const banded_tables*)stage->tables)->band;
    const size_t skipped = (size_t)mr_mod(first, stage->unit);
    const size_t batch = (size_t)stage->batch;
    const size_t narrow = band->fold > 0 ? batch : (size_t)MR_NARROW_PASS >> band->twin;
    size_t periods = (size_t)mr_ceil_div(skipped + count, stage->unit);
    if (periods > 1 && periods < batch)
        periods = periods <= narrow ? narrow : 2 * periods > batch ? batch : batch / 2;
    float whole[FEW_PERIODS * MR_MAX_LANES];
    const float* in = mr_window_at(stage, x, mr_stage_oldest(stage, first - skipped));
    const bool finite = run_blocks(stage, 0, 1, periods, in, whole);
    memcpy(y, whole + skipped * stage->out_floats, count * stage->out_floats * sizeof *y);
    return finite;
}

static __attribute__((noinline)) bool
run_any(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    const banded_tables* tables = stage->tables;
    const mr_band* band = &tables->band;
    const size_t floats = stage->out_floats;
    const size_t unit = stage->unit;
    const size_t rows = tables->rows;
    bool finite = true;
    while (count > 0) {
        const size_t phase = (size_t)mr_mod(first, stage->unit);
        const size_t block = phase >> __builtin_ctzll(rows);
        const size_t skipped = phase - block * rows;
        const size_t width = (size_t)band->blocks[block].width >> (floats - 1);
        const float* in = mr_window_at(stage, x, mr_stage_oldest(stage, first - skipped));
        size_t done = 0;
        if (skipped > 0 || count < width) {
            float whole[MR_MAX_LANES];
            finite &= run_blocks(stage, block, 1, 1, in, whole);
            done = (size_t)mr_min(count, width - skipped);
            memcpy(y, whole + skipped * floats, done * floats * sizeof *y);
        } else if (count >= unit) {
            finite &= run_blocks(stage, block, band->block_count, count / unit, in, y);
            done = count - count % unit;
        } else {
            const bool to_end = count >= unit - phase;
            const size_t blocks = to_end ? band->block_count - block : count / rows;
            finite &= run_blocks(stage, block, blocks, 1, in, y);
            done = to_end ? unit - phase : blocks * rows;
        }
        first += done;
        count -= done;
        y += done * floats;
    }
    return finite;
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    if (x.has_slack && stage->slack > 0 &&
        count <= (FEW_PERIODS - 1) * (size_t)stage->unit)
        return run_few(stage, x, first, count, y);
    return run_any(stage, x, first, count, y);
}

const mr_engine mr_banded_engine = { .create = create, .run = run, .reload = reload };

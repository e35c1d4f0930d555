/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/row_filters.h"

#include "bank/tuner.h"
#include "plan/timing.h"
#include "stream/stage.h"

#include <string.h>

/* The outputs of a step that share their taps. */
typedef struct branch_run {
    const mr_branch* branch;
    size_t input; /* floats from the buffer's start to the first one's oldest row */
    size_t count;
} branch_run;

struct mr_row_stage {
    mr_stage reach; /* without an engine */
    size_t span;    /* the most rows under the filter */
    /* The terms of each of its L phases. An interpolated stage has too many, and works
     * out those of a step's outputs instead. */
    mr_term* terms;
    mr_branch* branches;
    float* taps; /* one output's, by row */

    /* A group's buffer lies at `offset`, and holds the inputs from `base` until `end`. */
    size_t offset;
    mr_wide base;
    mr_wide end;
    mr_wide next; /* output */

    /* The step at hand. */
    branch_run* runs;
    size_t run_count;
    size_t inputs;
    size_t outputs;
    size_t dropped;
};

static float tap_at(const mr_stage_info* filter, int64_t k)
{
    return (size_t)k < filter->tap_count ? filter->taps[k] : 0;
}

/* Lagrange's weights for the order + 1 taps around a place `fraction` past one. */
static void interpolation_weights(int order, double fraction, double* weights)
{
    const int before = order / 2;
    for (int i = 0; i <= order; i++) {
        weights[i] = 1;
        for (int j = 0; j <= order; j++)
            if (j != i)
                weights[i] *= (fraction + before - j) / (i - j);
    }
}

/* Writes an output's tap for each of its rows, and returns how many they are. */
static size_t write_taps(const mr_stage* reach, mr_wide output, float* taps)
{
    const mr_stage_info* filter = &reach->filter;
    const mr_wide up = filter->interpolation;
    const int64_t ticks = mr_stage_ticks(filter);
    const mr_wide oldest = mr_stage_oldest(reach, output);
    const int64_t rows = (int64_t)(mr_stage_newest(reach, output) + 1 - oldest);
    const mr_wide place = (output * filter->decimation - oldest * up) * ticks;
    const int64_t first = (int64_t)mr_floor_div(place, up) + reach->advance -
                          mr_stage_margin(filter) - filter->order / 2;
    double weights[4];
    interpolation_weights(filter->order, (double)mr_mod(place, up) / (double)up, weights);
    for (int64_t row = 0; row < rows; row++) {
        double tap = 0;
        for (int i = 0; i <= filter->order; i++)
            tap += weights[i] * tap_at(filter, first - row * ticks + i);
        taps[row] = (float)tap;
    }
    return (size_t)mr_max(rows, 0);
}

static mr_term take_term(float* taps, size_t row)
{
    const mr_term term = { (int32_t)row * MR_ROW_FLOATS, taps[row] };
    taps[row] = 0;
    return term;
}

static bool starts_chain(const float* taps, size_t length, size_t step)
{
    for (size_t row = 0; row < length * step; row += step)
        if (taps[row] == 0)
            return false;
    return true;
}

/* Makes branch `index` that of an output. Taps of zero are left out. */
static void write_branch(const mr_row_stage* stage, size_t index, mr_wide output)
{
    const size_t down = (size_t)stage->reach.filter.decimation;
    const size_t rows = write_taps(&stage->reach, output, stage->taps);
    mr_term* terms = stage->terms + index * stage->span;
    mr_branch* branch = &stage->branches[index];
    *branch = (mr_branch){
        .terms = terms,
        .in_step = down * MR_ROW_FLOATS,
        .out_step = (size_t)stage->reach.filter.interpolation * MR_ROW_FLOATS,
    };
    for (size_t length = MR_LONGEST_CHAIN; length > 0; length--) {
        for (size_t row = 0; row + (length - 1) * down < rows; row++) {
            if (!starts_chain(stage->taps + row, length, down))
                continue;
            for (size_t link = 0; link < length; link++)
                *terms++ = take_term(stage->taps, row + link * down);
            branch->chains[length]++;
        }
    }
}

static bool is_interpolated(const mr_row_stage* stage)
{
    return stage->reach.filter.phases > 0;
}

static bool make_terms(mr_row_stage* stage, size_t most_outputs, mr_arena* arena)
{
    const size_t phases =
        is_interpolated(stage) ? most_outputs : (size_t)stage->reach.filter.interpolation;
    stage->terms = mr_arena_take(arena, phases * stage->span, sizeof *stage->terms);
    stage->branches = mr_arena_take(arena, phases, sizeof *stage->branches);
    stage->taps = mr_arena_take(arena, stage->span, sizeof *stage->taps);
    stage->runs = mr_arena_take(arena, phases, sizeof *stage->runs);
    if (!stage->terms || !stage->branches || !stage->taps || !stage->runs)
        return false;
    for (size_t phase = 0; phase < phases && !is_interpolated(stage); phase++)
        write_branch(stage, phase, phase);
    return true;
}

/* Such a stage has finished with a row before it writes the output of that number. */
static bool works_in_place(const mr_row_stage* stage)
{
    const mr_stage_info* filter = &stage->reach.filter;
    return filter->interpolation == 1 && filter->decimation > 1;
}

static size_t outlet_floats(const mr_row_filters* filters)
{
    return (filters->most_outputs + MR_MAX_LANES) * MR_ROW_FLOATS;
}

/* A group's buffers lie the last stage's first. So where a stage works in place, the next
 * one's inputs run on over its spent rows, which are still in the first cache. */
bool mr_rows_create(mr_row_filters* filters,
                    const mr_plan* plan,
                    size_t first,
                    size_t count,
                    bool align,
                    mr_row_load load,
                    mr_arena* arena)
{
    *filters = (mr_row_filters){ .count = count };
    filters->stages = mr_arena_take(arena, count, sizeof *filters->stages);
    if (!filters->stages)
        return false;
    size_t most = load.tile + 2; /* a step's rows, and those that wait from the last */
    for (size_t i = 0; i < count; i++) {
        mr_row_stage* stage = &filters->stages[i];
        const mr_stage_info* filter = &plan->stages[first + i];
        stage->reach = mr_stage_outline(filter, align ? plan->advance[first + i] : 0);
        stage->span = (size_t)mr_stage_span(&stage->reach);
        const mr_wide period = mr_ceil_div(filter->decimation, filter->interpolation);
        const size_t rows = stage->span + 2 * (size_t)period + MR_MAX_LANES +
                            (i > 0 && works_in_place(stage - 1) ? 0 : most);
        for (size_t earlier = 0; earlier < i; earlier++)
            filters->stages[earlier].offset += rows * MR_ROW_FLOATS;
        filters->group_floats += rows * MR_ROW_FLOATS;
        most = (size_t)((mr_wide)most * filter->interpolation / filter->decimation) + 2;
        if (!make_terms(stage, most, arena))
            return false;
    }
    filters->most_outputs = most;
    filters->groups =
        mr_arena_take(arena, load.groups, filters->group_floats * sizeof(float));
    filters->outlets =
        mr_arena_take(arena, load.outlets, outlet_floats(filters) * sizeof(float));
    return filters->groups && filters->outlets;
}

static float* buffer_of(const mr_row_filters* filters, size_t group, size_t stage)
{
    return filters->groups + group * filters->group_floats +
           filters->stages[stage].offset;
}

static size_t held(const mr_row_stage* stage)
{
    return (size_t)(stage->end - stage->base);
}

/* Where a stage's next input goes. */
static float* inlet(const mr_row_filters* filters, size_t group, size_t stage)
{
    return buffer_of(filters, group, stage) +
           held(&filters->stages[stage]) * MR_ROW_FLOATS;
}

float* mr_rows_input(const mr_row_filters* filters, size_t group)
{
    return inlet(filters, group, 0);
}

float* mr_rows_output(const mr_row_filters* filters, size_t outlet)
{
    return filters->outlets + outlet * outlet_floats(filters);
}

void mr_rows_reset(mr_row_filters* filters, mr_wide input, mr_wide output)
{
    for (size_t i = 0; i < filters->count; i++) {
        mr_row_stage* stage = &filters->stages[i];
        stage->next = i + 1 < filters->count
                          ? mr_stage_first_reaching(&stage->reach, input)
                          : output;
        stage->end = input;
        stage->base = mr_min(mr_stage_oldest(&stage->reach, stage->next), input);
        input = stage->next;
        for (size_t group = 0; group < filters->groups_used; group++)
            memset(buffer_of(filters, group, i),
                   0,
                   held(stage) * MR_ROW_FLOATS * sizeof(float));
    }
}

void mr_rows_clear_slot(mr_row_filters* filters, size_t slot)
{
    filters->groups_used = (size_t)mr_max(filters->groups_used, slot / MR_GROUP + 1);
    for (size_t i = 0; i < filters->count; i++) {
        float* rows = buffer_of(filters, slot / MR_GROUP, i) + slot % MR_GROUP;
        for (size_t part = 0; part < 2 * held(&filters->stages[i]); part++)
            rows[part * MR_GROUP] = 0;
    }
}

void mr_rows_copy_slot(const mr_row_filters* filters, size_t to, size_t from)
{
    for (size_t i = 0; i < filters->count; i++)
        mr_copy_column(buffer_of(filters, to / MR_GROUP, i),
                       to % MR_GROUP,
                       buffer_of(filters, from / MR_GROUP, i),
                       from % MR_GROUP,
                       held(&filters->stages[i]));
}

static void list_runs(mr_row_stage* stage)
{
    const mr_stage* reach = &stage->reach;
    const size_t up = (size_t)reach->filter.interpolation;
    stage->run_count = (size_t)mr_min(stage->outputs, up);
    for (size_t i = 0; i < stage->run_count; i++) {
        const mr_wide output = stage->next + i;
        const size_t phase = is_interpolated(stage) ? i : (size_t)mr_mod(output, up);
        if (is_interpolated(stage))
            write_branch(stage, phase, output);
        stage->runs[i] = (branch_run){
            .branch = &stage->branches[phase],
            .input =
                (size_t)(mr_stage_oldest(reach, output) - stage->base) * MR_ROW_FLOATS,
            .count = (stage->outputs - i - 1) / up + 1,
        };
    }
}

void mr_rows_begin(mr_row_filters* filters, size_t inputs, size_t outputs)
{
    for (size_t i = 0; i < filters->count; i++) {
        mr_row_stage* stage = &filters->stages[i];
        const mr_wide end = stage->end + inputs;
        stage->inputs = inputs;
        stage->outputs = inputs =
            i + 1 < filters->count
                ? (size_t)(mr_stage_first_reaching(&stage->reach, end) - stage->next)
                : outputs;
        const mr_wide needed = mr_stage_oldest(&stage->reach, stage->next + inputs);
        stage->dropped = (size_t)(mr_min(needed, end) - stage->base);
        if (filters->groups_used > 0)
            list_runs(stage);
    }
}

void mr_rows_run(const mr_row_filters* filters, size_t group, size_t outlet)
{
    const mr_bank_kernels* kernels = &mr_kernels_for(mr_isa_active())->bank;
    for (size_t i = 0; i < filters->count; i++) {
        const mr_row_stage* stage = &filters->stages[i];
        const float* x = buffer_of(filters, group, i);
        float* y = i + 1 < filters->count ? inlet(filters, group, i + 1)
                                          : mr_rows_output(filters, outlet);
        for (const branch_run* run = stage->runs; run < stage->runs + stage->run_count;
             run++, y += MR_ROW_FLOATS)
            kernels->filter(run->branch, x + run->input, y, run->count);
    }
    /* The last first, since its rows may lie where an earlier stage's history goes. */
    for (size_t i = filters->count; i-- > 0;) {
        const mr_row_stage* stage = &filters->stages[i];
        float* x = buffer_of(filters, group, i);
        const size_t kept = held(stage) + stage->inputs - stage->dropped;
        if (stage->dropped > 0)
            kernels->move_rows(x, x + stage->dropped * MR_ROW_FLOATS, kept);
    }
}

void mr_rows_finish(mr_row_filters* filters)
{
    for (size_t i = 0; i < filters->count; i++) {
        mr_row_stage* stage = &filters->stages[i];
        stage->base += stage->dropped;
        stage->end += stage->inputs;
        stage->next += stage->outputs;
    }
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Stages that run for many channels side by side, from one copy of their taps.
 *
 * Channels are in groups, and a group's sample is a row. All groups move in step, so a
 * step is worked out once, is then run for each group on any thread, and is finished. */
#ifndef MR_BANK_ROW_FILTERS_H
#define MR_BANK_ROW_FILTERS_H

#include "plan/plan.h"
#include "stream/arena.h"

typedef struct mr_row_stage mr_row_stage;

typedef struct mr_row_filters {
    mr_row_stage* stages;
    size_t count;
    size_t most_outputs; /* of a step */
    size_t group_floats;
    float* groups;
    float* outlets;
    size_t groups_used; /* the most so far; the others' memory is untouched */
} mr_row_filters;

typedef struct mr_row_load {
    size_t tile; /* the most input rows of a step, with any from before the first input */
    size_t groups;
    size_t outlets; /* buffers of output, which groups may take in turn */
} mr_row_load;

/* Runs `count` of the plan's stages from `first` on. False if memory ran out. */
bool mr_rows_create(mr_row_filters* filters,
                    const mr_plan* plan,
                    size_t first,
                    size_t count,
                    bool align,
                    mr_row_load load,
                    mr_arena* arena);

/* Drops all history, and sets the numbers of the next input and output. */
void mr_rows_reset(mr_row_filters* filters, mr_wide input, mr_wide output);

/* Slots are the rows' columns, numbered across the groups. Clear one before its first
 * use. */
void mr_rows_clear_slot(mr_row_filters* filters, size_t slot);
void mr_rows_copy_slot(const mr_row_filters* filters, size_t to, size_t from);

/* Where a group's next input rows go, and an outlet's rows. Both have room for a batch
 * more than a step needs. */
float* mr_rows_input(const mr_row_filters* filters, size_t group);
float* mr_rows_output(const mr_row_filters* filters, size_t outlet);

/* Works out a step that takes `inputs` rows and gives `outputs`, which they must allow.
 * They may yield more than that only as far as their last row does. */
void mr_rows_begin(mr_row_filters* filters, size_t inputs, size_t outputs);
void mr_rows_run(const mr_row_filters* filters, size_t group, size_t outlet);
void mr_rows_finish(mr_row_filters* filters);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* One stage, ready to run: which inputs each output needs, and an engine to compute it.
 *
 * Samples are named by their absolute index, which is negative before the stream's start.
 * A stage needs no history: any outputs can be computed from a window on its input. It
 * may remember what it has worked out, so outputs go in order until it is made to forget.
 */
#ifndef MR_STREAM_STAGE_H
#define MR_STREAM_STAGE_H

#include "core/integer.h"
#include "cost/layout.h"
#include "kernels/kernels.h"
#include "stream/arena.h"

#include <math.h>

/* Input in memory: `samples` points to the one numbered `index`. Only distances from
 * that matter, so its low bits do, and the window is passed in two registers. */
typedef struct mr_window {
    const float* samples;
    uint64_t index : 63;
    uint64_t has_slack : 1; /* the stage's slack may be read too */
} mr_window;

typedef struct mr_stage mr_stage;

typedef struct mr_engine {
    /* Optional: sets the stage's tables, margin and unit. False if memory ran out. */
    bool (*create)(mr_stage* stage, const mr_layout* layout, mr_arena* arena);
    bool (*start)(mr_stage* stage, mr_arena* arena); /* optional: sets its work */
    /* False if an output may be non-finite that the caller should look at. */
    bool (*run)(
        const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y);
    /* Optional: the first input that it has yet to read for the outputs from this one on.
     */
    mr_wide (*first_unread)(const mr_stage* stage, mr_wide output);
    void (*forget)(const mr_stage* stage); /* optional: the input is to change */
    void (*reload)(const mr_stage* stage); /* banded only: the taps have changed */
} mr_engine;

extern const mr_engine mr_banded_engine;
extern const mr_engine mr_halfband_engine;
extern const mr_engine mr_interpolated_engine;
extern const mr_engine mr_scalar_engine;
extern const mr_engine mr_fft_engine;
extern const mr_engine mr_partitioned_engine;
extern const mr_engine mr_copy_engine;

struct mr_stage {
    mr_stage_info filter;
    int64_t advance; /* in taps: y[m] is the sum of h[mM + advance - rL] x[r] */
    /* Output m reaches the inputs r with -behind <= rL - mM <= ahead. */
    mr_wide ahead;
    mr_wide behind;
    mr_wide origin; /* added to mM; 0 but in a trimmed stage, and counted in those two */
    int in_floats;  /* per sample */
    int out_floats;
    const mr_kernels* kernels;
    const mr_engine* engine;
    bool precise; /* sums are in double precision */
    void* tables; /* which running leaves as they are, so that streams can share them */
    void* work;

    /* The engine may read this many samples on either side of those that it needs. Their
     * values do not matter. */
    int64_t margin;
    /* Its loads begin this many samples before the oldest that an output needs. */
    int64_t lead;
    /* It is quicker on a few outputs if it may read this many more after them. */
    int64_t slack;
    /* It is fastest on multiples of `batch` units, each of `unit` outputs. */
    int64_t unit;
    int64_t batch;
    /* If not 0, it computes only whole units, each from this many inputs. */
    int64_t unit_window;
    /* It needs this many inputs before those that the filter reaches. */
    int64_t lookback;
    /* Of its span, it reads this many inputs only after it has forgotten. */
    int64_t remembered;
    float* scratch;
};

/* What a filter reaches, in a stage that has no engine and can't be run. */
mr_stage mr_stage_outline(const mr_stage_info* filter, int64_t advance);

/* `filter` NULL makes a stage that copies. Its taps must outlive the stage. False if
 * memory ran out. */
bool mr_stage_create(mr_stage* stage,
                     const mr_stage_info* filter,
                     const mr_layout* layout,
                     int64_t advance,
                     mr_arena* arena);

/* Gives a stage, or a copy of one, the memory that it runs in. False if that ran out. */
bool mr_stage_start(mr_stage* stage, mr_arena* arena);

/* Puts an interpolated stage's output m at (origin + m decimation) / L. */
void mr_stage_retime(mr_stage* stage, mr_wide origin, int64_t decimation);

/* Computes outputs from `first` on. One whose taps reach a non-finite sample is NaN. */
void mr_stage_run(
    const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y);

static inline bool mr_is_finite(const float* sample, int floats)
{
    return isfinite(sample[0]) && isfinite(sample[floats - 1]);
}

static inline const float* mr_window_at(const mr_stage* stage, mr_window x, mr_wide index)
{
    const int64_t distance = (int64_t)(((uint64_t)index - (uint64_t)x.index) << 1) >> 1;
    return x.samples + distance * stage->in_floats;
}

/* What the filter reaches, whatever the engine. */

static inline mr_wide mr_stage_oldest(const mr_stage* stage, mr_wide output)
{
    return mr_ceil_div(output * stage->filter.decimation - stage->behind,
                       stage->filter.interpolation);
}

static inline mr_wide mr_stage_newest(const mr_stage* stage, mr_wide output)
{
    return mr_floor_div(output * stage->filter.decimation + stage->ahead,
                        stage->filter.interpolation);
}

/* The first output that reaches `input` or later. */
static inline mr_wide mr_stage_first_reaching(const mr_stage* stage, mr_wide input)
{
    return mr_ceil_div(input * stage->filter.interpolation - stage->ahead,
                       stage->filter.decimation);
}

/* The first output that reaches nothing before `input`. */
static inline mr_wide mr_stage_first_past(const mr_stage* stage, mr_wide input)
{
    return mr_floor_div((input - 1) * stage->filter.interpolation + stage->behind,
                        stage->filter.decimation) +
           1;
}

/* What the engine needs. */

/* The first input for an output, and one past the last. */
mr_wide mr_stage_needs_from(const mr_stage* stage, mr_wide output);
mr_wide mr_stage_needs_until(const mr_stage* stage, mr_wide output);

/* The first input that must be kept for the outputs from this one on. */
static inline mr_wide mr_stage_keeps_from(const mr_stage* stage, mr_wide output)
{
    if (stage->engine->first_unread)
        return stage->engine->first_unread(stage, output);
    return stage->unit_window > 0 ? mr_stage_needs_from(stage, output)
                                  : mr_stage_oldest(stage, output);
}

/* One past the last output that the inputs before `end` allow. */
static inline mr_wide mr_stage_ready(const mr_stage* stage, mr_wide end)
{
    if (stage->unit_window == 0)
        return mr_stage_first_reaching(stage, end);
    const mr_wide too_late =
        mr_stage_first_past(stage, end + stage->lookback - stage->unit_window + 1);
    return mr_ceil_div(too_late, stage->unit) * stage->unit;
}

/* The most inputs that one output needs. */
int64_t mr_stage_span(const mr_stage* stage);

#endif

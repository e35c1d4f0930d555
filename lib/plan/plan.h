/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inside of a plan, and how the planner assembles one. */
#ifndef MR_PLAN_PLAN_H
#define MR_PLAN_PLAN_H

#include "core/integer.h"
#include "cost/choice.h"

#include <multirate/plan.h>

#include <stdatomic.h>

enum { MR_MAX_STAGES = 32 };

/* A stage's factors may exceed the plan's: it makes up for the other stages' factors. */
#define MR_MAX_STAGE_FACTOR (INT64_C(1) << 58)

/* An exact time, in L-ths of an input sample, L being the whole plan's interpolation. */
typedef struct mr_time {
    mr_wide numerator;
    mr_wide denominator;
} mr_time;

/* What a stream has worked out from a stage, which the plan keeps for later streams. */
typedef struct mr_plan_tables {
    void (*destroy)(struct mr_plan_tables* tables);
} mr_plan_tables;

struct mr_plan {
    mr_plan_info info;
    mr_stage_info stages[MR_MAX_STAGES];
    /* How many taps each stage looks ahead in an aligned stream. */
    int64_t advance[MR_MAX_STAGES];
    /* The delay left in the output, indexed by `align`. */
    mr_time delay[2];
    /* By stage, floats in a sample less one, and `align`. Each is set at most once. */
    _Atomic(mr_plan_tables*) tables[MR_MAX_STAGES][2][2];
    atomic_size_t handles;
};

/* No stages, no shifts, and NaN for the rates and the specification. */
mr_plan_info mr_plan_info_blank(void);

mr_duty mr_plan_duty(const mr_plan* plan, size_t stage);

/* Checks the stages, copies their taps, and works out the costs and delays.
 *
 * Of `info` it reads the ratio, stage_count, signal, the shifts, the specification and
 * the achieved figures; of a stage, all but the fft_size, costs and delay. It chooses
 * fast convolution where that is faster for the `samples` that the stages will get, and
 * holds back at most `max_buffering` inputs in all. The maker may set info.achieved_*
 * until it hands the plan out.
 *
 * Designed stages carry their gain: L, or `phases` for an interpolated stage. A real
 * plan that shifts by other than half a cycle runs complex inside, so one of its stages
 * must make up the half that taking the real part loses. The output shift's phase is 0
 * at the time of input 0, so a causal stream is the aligned one delayed; but a real
 * shift by half a cycle is plain (-1)^m. */
mr_status mr_plan_assemble(const mr_plan_info* info,
                           const mr_stage_info* stages,
                           mr_signal samples,
                           double max_buffering,
                           mr_plan** plan,
                           mr_error* error);

/* The plan of `info` that has the stages of `part`, and `count` more before the one at
 * `place`. Each keeps its fft_size. */
mr_status mr_plan_join(mr_plan_info info,
                       const mr_plan* part,
                       size_t place,
                       const mr_stage_info* more,
                       size_t count,
                       mr_plan** plan,
                       mr_error* error);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A trimmed stage and the stages that raise the rate after it, run as one stage.
 *
 * A change of ratio must hold from the next output on, but a rise looks ahead and back.
 * So no sample between these stages outlives a run: each run computes all that its
 * outputs reach, along the line that those outputs are on. To the rest of the stream, the
 * whole is then an interpolated stage with a longer filter.
 *
 * The rise's filters span a fixed count of outputs, and so a longer time at a lower
 * ratio. The zeros at both ends of the trimmed stage's taps make room for that, so the
 * whole reaches no further than the plan says, and a causal stream stays causal. */
#ifndef MR_STREAM_RISE_H
#define MR_STREAM_RISE_H

#include "plan/plan.h"
#include "stream/stage.h"

/* Makes the plan's trimmed stage, once started, into that whole. Does nothing if no stage
 * follows it. False if memory ran out. */
bool mr_rise_attach(mr_stage* stage, const mr_plan* plan, bool align, mr_arena* arena);

#endif

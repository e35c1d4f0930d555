/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A plan's stages are tabulated once, for all its streams. Several channels then keep one
 * copy of the taps in the cache, and a further stream is quick to make. */
#ifndef MR_STREAM_SHARED_H
#define MR_STREAM_SHARED_H

#include "plan/plan.h"
#include "stream/stage.h"

/* mr_stage_create for the plan's stage `index`, in its fastest layout. The tables last as
 * long as the plan. Any number of threads may call it at once. */
bool mr_stage_share(
    mr_stage* stage, const mr_plan* plan, size_t index, int in_floats, bool align);

/* The same in any layout, with tables of its own. `filter` stands in for the plan's. */
bool mr_stage_of_plan(mr_stage* stage,
                      const mr_plan* plan,
                      size_t index,
                      mr_stage_info filter,
                      const mr_layout* layout,
                      bool align,
                      mr_arena* arena);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Making a chain for a plan: its ports, stages and buffers. */
#ifndef MR_STREAM_ASSEMBLE_H
#define MR_STREAM_ASSEMBLE_H

#include "plan/plan.h"
#include "stream/chain.h"

/* Whether the last stage gives complex samples. */
bool mr_chain_ends_complex(const mr_plan* plan, const mr_stream_options* options);

/* The plan's shift of the complex samples on one side. */
mr_ramp mr_planned_ramp(const mr_plan* plan, bool align, mr_side side);

/* `chain` must be zeroed, and `layouts` is NULL for the fastest. `sibling`, unless NULL,
 * was made from the same arguments and lends its tables. False if memory ran out. */
bool mr_chain_create(mr_chain* chain,
                     const mr_plan* plan,
                     const mr_stream_options* options,
                     const mr_layout* layouts,
                     const mr_chain* sibling,
                     mr_arena* arena);

#endif

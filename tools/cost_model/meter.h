/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Between measure.c and its meter, which is timed.c or neon/counted.c. */
#ifndef MR_COST_MODEL_METER_H
#define MR_COST_MODEL_METER_H

#include "cost/layout.h"

#include <multirate/stream.h>

/* Makes one call with `count` samples of noise, and returns how many were taken. */
size_t feed(mr_stream* stream, size_t count);

/* What a new stream of this stage and layout takes, in calls of `call` samples. */
double cycles_per_input(mr_stream* stream,
                        const mr_stage_info* stage,
                        const mr_layout* layout,
                        size_t call);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A way past the cost model, for the tests and for tools/fit_cost. */
#ifndef MR_STREAM_LAYOUT_OVERRIDE_H
#define MR_STREAM_LAYOUT_OVERRIDE_H

#include "cost/layout.h"

#include <multirate/stream.h>

/* mr_stream_create with a layout for each stage, or NULL for the fastest. */
mr_status mr_stream_create_with(const mr_plan* plan,
                                const mr_stream_options* options,
                                const mr_layout* layouts,
                                mr_stream** stream,
                                mr_error* error);

#endif

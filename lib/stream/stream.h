/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inside of a stream. */
#ifndef MR_STREAM_STREAM_H
#define MR_STREAM_STREAM_H

#include "plan/plan.h"
#include "stream/chain.h"
#include "stream/trim.h"

struct mr_stream {
    mr_plan* plan;
    mr_stream_options options;
    mr_arena arena;
    mr_chain chain;
    mr_trim* trim;    /* NULL unless the plan has max_ppm */
    mr_wide consumed; /* the index of the next input */
    bool flushing;
};

/* The index of the next output. */
static inline mr_wide mr_stream_produced(const mr_stream* stream)
{
    return stream->chain.links[stream->chain.count - 1].next;
}

/* The most input for which both sides' indices fit 63 bits. */
mr_wide mr_stream_input_limit(const mr_stream* stream);

#endif

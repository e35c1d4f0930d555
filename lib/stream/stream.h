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
    /* The caller holds the first channel's stream, and each has the next. All are taken
     * through the same steps, so the first answers for their counts. If they are
     * interleaved, it also has `planes`, for each channel's part of a step. */
    mr_stream* next_channel;
    float* planes;
};

/* The index of the next output. */
static inline mr_wide mr_stream_produced(const mr_stream* stream)
{
    return stream->chain.links[stream->chain.count - 1].next;
}

/* The most input for which both sides' indices fit 63 bits. */
mr_wide mr_stream_input_limit(const mr_stream* stream);

/* Cuts a call's input and room down to what it consumes and produces. */
void mr_stream_fit(const mr_stream* stream, size_t* inputs, size_t* outputs);

/* Takes one channel through such a call, or through part of a flush. */
void mr_stream_advance(
    mr_stream* stream, const void* in, size_t inputs, void* out, size_t outputs);

/* The same for interleaved channels. Preparing is false if memory ran out. */
bool mr_interleaved_prepare(mr_stream* stream);
void mr_interleaved_advance(
    mr_stream* stream, const char* in, size_t inputs, char* out, size_t outputs);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Samples in and out: process, flush, reset and seek. */

#include "core/error.h"
#include "kernels/float_mode.h"
#include "stream/stream.h"

#include <inttypes.h>

static mr_status refuse_null(const char* name, mr_error* error)
{
    return MR_BAD_ARGUMENT(error, "%s is NULL; it must not be", name);
}

/* The last stage runs along one line at a time, so a glide's end cuts a call in two. */
static void pull(mr_stream* stream, const mr_source* source, char* out, size_t count)
{
    const mr_wide next = mr_stream_produced(stream);
    if (stream->trim && stream->trim->knee <= next + count) {
        const size_t gliding = (size_t)(stream->trim->knee - next);
        mr_chain_pull(&stream->chain, source, out, gliding);
        mr_trim_settle(stream->trim);
        out += gliding * mr_format_bytes(stream->options.out_format);
        count -= gliding;
    }
    mr_chain_pull(&stream->chain, source, out, count);
}

void mr_stream_fit(const mr_stream* stream, size_t* inputs, size_t* outputs)
{
    const size_t due = mr_stream_output_count(stream, *inputs);
    if (due <= *outputs)
        *outputs = due;
    else
        *inputs = mr_stream_input_count(stream, *outputs);
}

void mr_stream_advance(
    mr_stream* stream, const void* in, size_t inputs, void* out, size_t outputs)
{
    const mr_source source = { in, stream->consumed, stream->consumed + inputs };
    const mr_float_mode mode = mr_float_mode_enter();
    mr_chain_push(&stream->chain, &source, outputs > 0);
    pull(stream, &source, out, outputs);
    if (!stream->flushing)
        mr_chain_absorb(&stream->chain, &source);
    mr_float_mode_leave(mode);
    stream->consumed = source.end;
}

static void
advance_all(mr_stream* stream, const void* in, size_t inputs, void* out, size_t outputs)
{
    if (stream->options.planar) {
        const void* const* x = in;
        void* const* y = out;
        for (mr_stream* own = stream; own; own = own->next_channel)
            mr_stream_advance(
                own, inputs ? *x++ : NULL, inputs, outputs ? *y++ : NULL, outputs);
    } else if (stream->next_channel) {
        mr_interleaved_advance(stream, in, inputs, out, outputs);
    } else {
        mr_stream_advance(stream, in, inputs, out, outputs);
    }
}

static inline mr_status check_buffer(const mr_stream* stream,
                                     const char* name,
                                     const void* buffer,
                                     size_t count,
                                     mr_error* error)
{
    if (count == 0)
        return MR_OK;
    if (!buffer)
        return refuse_null(name, error);
    for (int k = 0; stream->options.planar && k < stream->options.channels; k++)
        if (!((const void* const*)buffer)[k])
            return MR_BAD_ARGUMENT(error, "%s[%d] is NULL; it must not be", name, k);
    return MR_OK;
}

mr_status mr_stream_process(mr_stream* stream,
                            const void* in,
                            size_t in_count,
                            void* out,
                            size_t out_count,
                            size_t* consumed,
                            size_t* produced,
                            mr_error* error)
{
    if (!consumed || !produced)
        return refuse_null(consumed ? "produced" : "consumed", error);
    *consumed = *produced = 0;
    if (!stream)
        return refuse_null("stream", error);
    if (check_buffer(stream, "in", in, in_count, error) ||
        check_buffer(stream, "out", out, out_count, error))
        return MR_ERROR_ARGUMENT;
    if (stream->flushing)
        return MR_FAIL(
            error, MR_ERROR_STATE, "the stream has been flushed; reset it first");
    if (stream->consumed + in_count > mr_stream_input_limit(stream))
        return MR_BAD_ARGUMENT(
            error,
            "in_count is %zu; only %" PRId64 " more samples fit a stream's 2^63 indices",
            in_count,
            (int64_t)(mr_stream_input_limit(stream) - stream->consumed));

    *consumed = in_count;
    *produced = out_count;
    mr_stream_fit(stream, consumed, produced);
    advance_all(stream, in, *consumed, out, *produced);
    return MR_OK;
}

mr_status mr_stream_flush(
    mr_stream* stream, void* out, size_t out_count, size_t* produced, mr_error* error)
{
    if (!produced)
        return refuse_null("produced", error);
    *produced = 0;
    if (!stream)
        return refuse_null("stream", error);
    if (check_buffer(stream, "out", out, out_count, error))
        return MR_ERROR_ARGUMENT;
    for (mr_stream* own = stream; own; own = own->next_channel) {
        own->flushing = true;
        mr_chain_close(&own->chain, own->consumed);
    }
    *produced = (size_t)mr_min(mr_stream_flush_count(stream, 0), out_count);
    advance_all(stream, NULL, 0, out, *produced);
    return MR_OK;
}

int64_t mr_stream_first_input(const mr_stream* stream, int64_t output_index)
{
    const mr_plan_info* info = &stream->plan->info;
    const mr_wide output = mr_max(output_index, 0);
    /* A short filter may start past the output's own time, and so past the
     * input's end. */
    const mr_wide own_time = stream->trim
                                 ? mr_trim_undelayed_at(stream->trim, output)
                                 : output * info->decimation / info->interpolation;
    if (own_time > INT64_MAX)
        return INT64_MAX;
    const mr_chain* chain = &stream->chain;
    const mr_stage* last = stream->trim ? mr_trim_stage_at(stream->trim, output)
                                        : &chain->links[chain->count - 1].stage;
    return (int64_t)mr_min(mr_chain_first_input(chain, last, output), own_time);
}

static void restart(mr_stream* own, int64_t output)
{
    mr_chain_restart(&own->chain, output);
    own->consumed = mr_stream_first_input(own, output);
    own->flushing = false;
}

int64_t mr_stream_replay(mr_stream* stream)
{
    const int64_t output = mr_stream_position(stream, MR_SIDE_OUTPUT);
    for (mr_stream* own = stream; own; own = own->next_channel)
        restart(own, output);
    return mr_stream_position(stream, MR_SIDE_INPUT);
}

static void seek(mr_stream* own, int64_t output_index)
{
    if (own->trim)
        mr_trim_rewind(own->trim);
    restart(own, output_index);
    for (int side = MR_SIDE_INPUT; side <= MR_SIDE_OUTPUT; side++) {
        const mr_ramp from_zero = { 0, own->chain.ports[side].oscillator.tuned.step };
        mr_chain_tune(&own->chain, (mr_side)side, from_zero, 0);
    }
}

mr_status mr_stream_seek(mr_stream* stream,
                         int64_t output_index,
                         int64_t* input_index,
                         mr_error* error)
{
    if (!stream || !input_index)
        return refuse_null(stream ? "input_index" : "stream", error);
    const mr_plan_info* info = &stream->plan->info;
    const mr_wide last = mr_stream_input_limit(stream) * info->interpolation /
                         info->decimation / (stream->trim ? 2 : 1);
    if (output_index < 0 || output_index > last)
        return MR_BAD_ARGUMENT(error,
                               "output_index is %" PRId64
                               "; it must be from 0 to %" PRId64,
                               output_index,
                               (int64_t)last);
    for (mr_stream* own = stream; own; own = own->next_channel)
        seek(own, output_index);
    *input_index = (int64_t)stream->consumed;
    return MR_OK;
}

void mr_stream_reset(mr_stream* stream)
{
    int64_t start = 0;
    mr_stream_seek(stream, 0, &start, NULL);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* How many samples come out for how many that go in. */

#include "stream/stream.h"

typedef mr_wide (*stage_map)(const mr_stage*, mr_wide);

static mr_wide forwards(const mr_stream* stream, stage_map map, mr_wide index)
{
    const size_t fixed = stream->chain.count - (stream->trim != NULL);
    for (size_t i = 0; i < fixed; i++)
        index = map(&stream->chain.links[i].stage, index);
    return stream->trim ? mr_trim_map(stream->trim, map, index) : index;
}

/* For a map to one past the last input, so from one past the last output. */
static mr_wide backwards(const mr_stream* stream, stage_map map, mr_wide end)
{
    if (stream->trim)
        end = map(mr_trim_stage_at(stream->trim, end - 1), end - 1);
    for (size_t i = stream->chain.count - (stream->trim != NULL); i-- > 0;)
        end = map(&stream->chain.links[i].stage, end - 1);
    return end;
}

static mr_wide past_oldest(const mr_stage* stage, mr_wide output)
{
    return mr_stage_oldest(stage, output) + 1;
}

static bool counts_as_upfirdn(const mr_stream* stream)
{
    return stream->options.tail && !stream->options.align;
}

/* The outputs whose times are before the inputs' end: ceil(nL/M), if not trimmed. */
static mr_wide nominal(const mr_stream* stream, mr_wide inputs)
{
    if (stream->trim)
        return inputs > 0 ? mr_trim_output_from(stream->trim, inputs) : 0;
    const mr_plan_info* info = &stream->plan->info;
    return mr_ceil_div(inputs * info->interpolation, info->decimation);
}

/* The fewest inputs for which that is `outputs`. */
static mr_wide nominal_inputs(const mr_stream* stream, mr_wide outputs)
{
    if (stream->trim)
        return mr_max(mr_trim_input_at(stream->trim, outputs - 1, NULL) + 1, 1);
    const mr_plan_info* info = &stream->plan->info;
    return mr_floor_div((outputs - 1) * info->decimation, info->interpolation) + 1;
}

/* A time offset leaves the count as it is, unless it is a longer delay than the filters'
 * look-ahead can make up: there is nowhere else to hold the input back. */
static bool keeps_count(const mr_stream* stream)
{
    return stream->trim && mr_trim_delay(stream->trim) <= stream->plan->info.delay;
}

/* The outputs of a stream that ends after `inputs`. */
static mr_wide total(const mr_stream* stream, mr_wide inputs)
{
    if (counts_as_upfirdn(stream))
        return inputs > 0 ? forwards(stream, mr_stage_first_past, inputs) : 0;
    if (stream->options.tail && !keeps_count(stream))
        return nominal(stream, inputs);
    const mr_wide within = mr_min(nominal(stream, inputs),
                                  forwards(stream, mr_stage_first_reaching, inputs));
    return stream->options.tail
               ? mr_max(within, mr_trim_undelayed_from(stream->trim, inputs))
               : within;
}

/* The outputs that are due while the input may go on. They never outnumber the total. */
static mr_wide due(const mr_stream* stream, mr_wide inputs)
{
    const mr_wide ready =
        mr_min(forwards(stream, mr_stage_ready, inputs), nominal(stream, inputs));
    return counts_as_upfirdn(stream) ? mr_min(ready, total(stream, inputs)) : ready;
}

/* The fewest inputs for which `outputs` are due. */
static mr_wide needed(const mr_stream* stream, mr_wide outputs)
{
    const mr_wide inputs = mr_max(backwards(stream, mr_stage_needs_until, outputs),
                                  nominal_inputs(stream, outputs));
    return counts_as_upfirdn(stream)
               ? mr_max(inputs, backwards(stream, past_oldest, outputs))
               : inputs;
}

static size_t as_count(mr_wide count)
{
    return (size_t)mr_min(mr_max(count, 0), SIZE_MAX);
}

mr_wide mr_stream_input_limit(const mr_stream* stream)
{
    const mr_plan_info* info = &stream->plan->info;
    const mr_wide most = stream->trim ? INT64_MAX / 2 : INT64_MAX;
    return info->interpolation <= info->decimation
               ? most
               : most * info->decimation / info->interpolation;
}

static mr_wide after(const mr_stream* stream, size_t in_count)
{
    return stream->flushing
               ? stream->consumed
               : mr_min(stream->consumed + in_count, mr_stream_input_limit(stream));
}

size_t mr_stream_output_count(const mr_stream* stream, size_t in_count)
{
    return as_count(due(stream, after(stream, in_count)) - mr_stream_produced(stream));
}

size_t mr_stream_input_count(const mr_stream* stream, size_t out_count)
{
    const mr_wide outputs = mr_stream_produced(stream) + out_count;
    if (out_count == 0)
        return 0;
    if (outputs > nominal(stream, mr_stream_input_limit(stream)))
        return SIZE_MAX;
    return as_count(needed(stream, outputs) - stream->consumed);
}

size_t mr_stream_flush_count(const mr_stream* stream, size_t in_count)
{
    return as_count(total(stream, after(stream, in_count)) - mr_stream_produced(stream));
}

int64_t mr_stream_position(const mr_stream* stream, mr_side side)
{
    const mr_wide index =
        side == MR_SIDE_INPUT ? stream->consumed : mr_stream_produced(stream);
    return (int64_t)mr_min(index, INT64_MAX);
}

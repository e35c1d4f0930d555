/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Interleaved channels. Each has a stream of its own, from the plan's one set of tables,
 * and all are taken through the same steps. So the first answers for their counts. */

#include "stream/stream.h"

#include <string.h>

/* Samples of all channels in a step: its frames stay in the second cache, and each
 * channel's part is still worth a call. */
enum { STEP_SAMPLES = 1 << 16, LEAST_FRAMES = 1 << 11 };

static size_t step_frames(const mr_stream* stream)
{
    return (size_t)mr_max(STEP_SAMPLES / stream->options.channels, LEAST_FRAMES);
}

bool mr_interleaved_prepare(mr_stream* stream)
{
    stream->planes =
        mr_arena_take(&stream->arena, 2 * step_frames(stream), 2 * sizeof(float));
    return stream->planes != NULL;
}

static inline __attribute__((always_inline)) void copy_sized(char* to,
                                                             size_t to_step,
                                                             const char* from,
                                                             size_t from_step,
                                                             size_t size,
                                                             size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_step * size, from + i * from_step * size, size);
}

/* Steps are in samples. Each size gets a loop of plain moves. */
static void copy_samples(char* to,
                         size_t to_step,
                         const char* from,
                         size_t from_step,
                         size_t size,
                         size_t count)
{
    if (size == 2)
        copy_sized(to, to_step, from, from_step, 2, count);
    else if (size == 4)
        copy_sized(to, to_step, from, from_step, 4, count);
    else
        copy_sized(to, to_step, from, from_step, 8, count);
}

void mr_interleaved_advance(
    mr_stream* stream, const char* in, size_t inputs, char* out, size_t outputs)
{
    const size_t channels = (size_t)stream->options.channels;
    const size_t frames = step_frames(stream);
    const size_t in_size = mr_format_bytes(stream->options.in_format);
    const size_t out_size = mr_format_bytes(stream->options.out_format);
    char* x = stream->planes;
    char* y = x + frames * 2 * sizeof(float);
    size_t consumed = 0;
    size_t produced = 0;
    do {
        size_t taken = (size_t)mr_min(inputs - consumed, frames);
        size_t given = (size_t)mr_min(outputs - produced, frames);
        if (!stream->flushing)
            mr_stream_fit(stream, &taken, &given);
        size_t k = 0;
        for (mr_stream* own = stream; own; own = own->next_channel, k++) {
            if (taken > 0)
                copy_samples(x,
                             1,
                             in + (consumed * channels + k) * in_size,
                             channels,
                             in_size,
                             taken);
            mr_stream_advance(own, x, taken, y, given);
            if (given > 0)
                copy_samples(out + (produced * channels + k) * out_size,
                             channels,
                             y,
                             1,
                             out_size,
                             given);
        }
        consumed += taken;
        produced += given;
    } while (consumed < inputs || produced < outputs);
}

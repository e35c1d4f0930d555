/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Interleaved channels, which are dealt into planes and collected a step at a time. */

#include "stream/stream.h"

#include <string.h>

/* Samples of all channels in a step: they stay in the second cache, and each channel's
 * part is still worth a call. */
enum { STEP_SAMPLES = 1 << 15, LEAST_FRAMES = 1 << 11 };

static size_t step_frames(const mr_stream* stream)
{
    return (size_t)mr_max(STEP_SAMPLES / stream->options.channels, LEAST_FRAMES);
}

/* In floats; no power of two, to spread the rows in the cache. */
static size_t plane_pitch(const mr_stream* stream)
{
    return 2 * step_frames(stream) + MR_MAX_LANES;
}

bool mr_interleaved_prepare(mr_stream* stream)
{
    const size_t rows = 2 * (size_t)stream->options.channels;
    stream->planes =
        mr_arena_take(&stream->arena, rows, plane_pitch(stream) * sizeof(float));
    return stream->planes != NULL;
}

/* One side of a step: a row for each channel. The kernels move any samples that are whole
 * floats in size, and its `floats` is 0 for the others. */
typedef struct planes {
    mr_sequences rows;
    size_t size; /* of a sample */
    const mr_kernels* kernels;
} planes;

static planes planes_for(const mr_stream* stream, mr_side side, mr_format format)
{
    const size_t rows = (size_t)stream->options.channels;
    const size_t pitch = plane_pitch(stream);
    const size_t size = mr_format_bytes(format);
    float* first = stream->planes + side * rows * pitch;
    return (planes){ { first, rows, pitch, (int)(size / sizeof(float)) },
                     size,
                     stream->chain.links->stage.kernels };
}

static char* plane(const planes* p, size_t channel)
{
    return (char*)(p->rows.first + channel * p->rows.pitch);
}

/* Steps are in bytes. The shortest samples get a loop of plain moves. */
static void copy_samples(char* to,
                         size_t to_step,
                         const char* from,
                         size_t from_step,
                         size_t size,
                         size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (size == 2)
            memcpy(to + i * to_step, from + i * from_step, 2);
        else
            memcpy(to + i * to_step, from + i * from_step, size);
}

static void split(const planes* p, const char* in, size_t frames)
{
    const size_t frame = p->rows.rows * p->size;
    const bool suits = p->rows.floats > 0 && (uintptr_t)in % sizeof(float) == 0;
    const size_t dealt = suits ? frames - frames % MR_DEALT_AT_ONCE : 0;
    if (suits)
        p->kernels->deal(&p->rows, (const float*)in, p->rows.floats, dealt);
    for (size_t k = 0; k < p->rows.rows && dealt < frames; k++)
        copy_samples(plane(p, k) + dealt * p->size,
                     p->size,
                     in + dealt * frame + k * p->size,
                     frame,
                     p->size,
                     frames - dealt);
}

static void merge(const planes* p, char* out, size_t frames)
{
    if (p->rows.floats > 0) {
        p->kernels->collect(&p->rows, (float*)out, frames);
        return;
    }
    for (size_t k = 0; k < p->rows.rows; k++)
        copy_samples(out + k * p->size,
                     p->rows.rows * p->size,
                     plane(p, k),
                     p->size,
                     p->size,
                     frames);
}

void mr_interleaved_advance(
    mr_stream* stream, const char* in, size_t inputs, char* out, size_t outputs)
{
    const size_t channels = (size_t)stream->options.channels;
    const size_t frames = step_frames(stream);
    const planes x = planes_for(stream, MR_SIDE_INPUT, stream->options.in_format);
    const planes y = planes_for(stream, MR_SIDE_OUTPUT, stream->options.out_format);
    size_t consumed = 0;
    size_t produced = 0;
    do {
        size_t taken = (size_t)mr_min(inputs - consumed, frames);
        size_t given = (size_t)mr_min(outputs - produced, frames);
        if (!stream->flushing)
            mr_stream_fit(stream, &taken, &given);
        if (taken > 0)
            split(&x, in + consumed * channels * x.size, taken);
        size_t k = 0;
        for (mr_stream* own = stream; own; own = own->next_channel, k++)
            mr_stream_advance(own, plane(&x, k), taken, plane(&y, k), given);
        if (given > 0)
            merge(&y, out + produced * channels * y.size, given);
        consumed += taken;
        produced += given;
    } while (consumed < inputs || produced < outputs);
}

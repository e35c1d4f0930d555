/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The meter under QEMU. It marks a span of calls for block_counter.c, and reports it as
 * one cycle, for emulation.py to scale. */

#include "../meter.h"

#include <sched.h>

/* Short calls differ in where they cut the periods, so a span takes several. */
enum { LEAST_SPAN = 4096, WARM_UP = 512 };

/* The inputs after which the transforms' work repeats, or 0 if there are none. */
static size_t transform_cycle(const mr_stage_info* stage, const mr_layout* layout)
{
    const size_t periods = layout->engine == MR_ENGINE_FFT
                               ? mr_shape_fft(stage, layout->fft_size).hop
                               : layout->fft_size / 2;
    return periods * (size_t)mr_stage_period(stage).inputs;
}

static void feed_all(mr_stream* stream, size_t count, size_t call)
{
    while (count > 0)
        count -= feed(stream, count < call ? count : call);
}

static size_t round_up(size_t count, size_t unit)
{
    return (count + unit - 1) / unit * unit;
}

double cycles_per_input(mr_stream* stream,
                        const mr_stage_info* stage,
                        const mr_layout* layout,
                        size_t call)
{
    const size_t cycle = transform_cycle(stage, layout);
    const size_t calls = 4 * call < LEAST_SPAN ? 4 * call : round_up(LEAST_SPAN, call);
    const size_t span = cycle > 0 ? round_up(calls, cycle) : calls;
    /* Until its first output is due, fast convolution does no work. */
    const size_t held = (size_t)mr_fft_buffering(stage, layout->fft_size);
    feed_all(
        stream, (held > cycle ? held : cycle) + (call < WARM_UP ? call : WARM_UP), call);
    sched_yield();
    feed_all(stream, span, call);
    sched_yield();
    return 1 / (double)span;
}

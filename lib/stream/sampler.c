/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The interpolated kernel without a stream around it. A stage cannot do this job: its
 * response has no steps at the ends, and its position follows from a fixed ratio. */

#include <multirate/sampler.h>

#include "core/error.h"
#include "core/integer.h"
#include "kernels/float_mode.h"
#include "kernels/kernels.h"
#include "stream/arena.h"

#include <math.h>
#include <string.h>

enum { TILE = 512 }; /* outputs of the taps' imaginary part at a time */

struct mr_sampler {
    mr_arena arena;
    const mr_kernels* kernels;
    mr_polynomials parts[2]; /* of the taps; the imaginary one may have no table */
    size_t depth;            /* samples under the filter */
    size_t reach;            /* samples that the kernel reads */
    float* padded;           /* room for twice that many */
    float* imaginary;
};

static mr_status
check_arguments(const float* taps, size_t tap_count, size_t phases, mr_error* error)
{
    if (!taps || tap_count < 1 || tap_count > MR_MAX_TAPS)
        return MR_BAD_ARGUMENT(error,
                               "taps has %zu values; it must have from 1 to %d",
                               taps ? tap_count : 0,
                               MR_MAX_TAPS);
    if (phases < 1 || phases > MR_SAMPLER_MAX_PHASES)
        return MR_BAD_ARGUMENT(error,
                               "phases is %zu; it must be from 1 to %d",
                               phases,
                               MR_SAMPLER_MAX_PHASES);
    return MR_OK;
}

/* `taps` are `stride` floats apart. False if memory ran out. */
static bool fill_table(mr_sampler* filter,
                       mr_polynomials* part,
                       const float* taps,
                       size_t count,
                       size_t stride)
{
    const size_t lanes = filter->reach / part->vectors, phases = (size_t)part->phases;
    float* table =
        mr_arena_take(&filter->arena, phases * filter->reach, 2 * sizeof *table);
    if (!table)
        return false;
    for (size_t k = 0; k < count; k++) {
        const size_t i = filter->depth - 1 - k / phases;
        float* entry = table + (k % phases * part->vectors + i / lanes) * 2 * lanes;
        const float tap = taps[k * stride];
        entry[i % lanes] = k + 1 < count ? taps[(k + 1) * stride] - tap : 0;
        entry[lanes + i % lanes] = tap;
    }
    part->table = table;
    return true;
}

mr_status mr_sampler_create(const float* taps,
                            size_t tap_count,
                            bool complex_taps,
                            size_t phases,
                            bool complex_samples,
                            mr_sampler** filter,
                            mr_error* error)
{
    if (!filter)
        return MR_BAD_ARGUMENT(error, "filter is NULL; it must point to a handle");
    *filter = NULL;
    if (complex_taps && !complex_samples)
        return MR_BAD_ARGUMENT(error, "complex_taps is set, but complex_samples is not");
    if (check_arguments(taps, tap_count, phases, error) != MR_OK)
        return MR_ERROR_ARGUMENT;

    mr_arena arena = { NULL };
    mr_sampler* made = mr_arena_take(&arena, 1, sizeof *made);
    if (!made)
        return MR_NO_MEMORY(error);
    const size_t lanes = (size_t)mr_isa_registers(mr_isa_active()).lanes;
    const size_t depth = (size_t)mr_ceil_div(tap_count, phases);
    const mr_polynomials shape = { .vectors = (size_t)mr_ceil_div(depth, lanes),
                                   .phases = (int64_t)phases,
                                   .modulus = MR_SAMPLER_TAP,
                                   .order = 1,
                                   .channels = complex_samples ? 2 : 1 };
    *made = (mr_sampler){ .arena = arena,
                          .kernels = mr_kernels_for(mr_isa_active()),
                          .parts = { shape, shape },
                          .depth = depth,
                          .reach = shape.vectors * lanes };
    made->padded = mr_arena_take(&made->arena, 2 * made->reach, 2 * sizeof(float));
    made->imaginary = mr_arena_take(&made->arena, TILE, 2 * sizeof(float));
    bool filled = made->padded && made->imaginary;
    const size_t parts = complex_taps ? 2 : 1;
    for (size_t i = 0; i < parts && filled; i++)
        filled = fill_table(made, &made->parts[i], taps + i, tap_count, parts);
    if (!filled) {
        mr_sampler_destroy(made);
        return MR_NO_MEMORY(error);
    }
    *filter = made;
    return MR_OK;
}

void mr_sampler_destroy(mr_sampler* filter)
{
    if (!filter)
        return;
    mr_arena arena = filter->arena;
    mr_arena_release(&arena);
}

static mr_place place_at(const mr_polynomials* part, uint64_t position)
{
    const int64_t tap = (int64_t)(position / MR_SAMPLER_TAP);
    return (mr_place){ tap / part->phases,
                       tap % part->phases,
                       (int64_t)(position % MR_SAMPLER_TAP) };
}

/* Runs on a copy of the samples from the first output's to the last's, and zeros. */
static bool run_padded(const mr_sampler* filter,
                       const mr_polynomials* part,
                       const float* in,
                       mr_place first,
                       int64_t last_sample,
                       float* out,
                       size_t count)
{
    const size_t size = (size_t)part->channels * sizeof *in;
    const size_t known = (size_t)(last_sample - first.sample) + filter->depth;
    memcpy(filter->padded, in + first.sample * part->channels, known * size);
    memset(
        (char*)filter->padded + known * size, 0, (filter->reach - filter->depth) * size);
    first.sample = 0;
    return filter->kernels->interpolated(part, first, filter->padded, out, count);
}

/* The kernel reads past the filter's end, with taps of 0. So the last outputs run on a
 * copy, and so does any that a non-finite sample there may have spoilt. */
static void run_part(const mr_sampler* filter,
                     mr_polynomials part,
                     const float* in,
                     uint64_t start,
                     uint64_t step,
                     float* out,
                     size_t count)
{
    const size_t floats = (size_t)part.channels;
    part.step = place_at(&part, step);
    const int64_t last = place_at(&part, start + (count - 1) * step).sample;
    const mr_wide unsafe =
        (mr_wide)(last + 1 - (int64_t)(filter->reach - filter->depth)) * part.phases *
        MR_SAMPLER_TAP;
    const size_t safe =
        (size_t)mr_min(mr_max(mr_ceil_div(unsafe - start, mr_max(step, 1)), 0), count);

    bool finite =
        filter->kernels->interpolated(&part, place_at(&part, start), in, out, safe);
    if (safe < count) {
        const mr_place rest = place_at(&part, start + safe * step);
        finite &=
            run_padded(filter, &part, in, rest, last, out + safe * floats, count - safe);
    }
    for (size_t m = 0; !finite && m < count; m++) {
        float* y = out + m * floats;
        const mr_place place = place_at(&part, start + m * step);
        if (!isfinite(y[0]) || !isfinite(y[floats - 1]))
            run_padded(filter, &part, in, place, place.sample, y, 1);
    }
}

void mr_sampler_run(mr_sampler* filter,
                    const float* in,
                    uint64_t start,
                    uint64_t step,
                    float* out,
                    size_t count)
{
    if (count == 0)
        return;
    const mr_float_mode mode = mr_float_mode_enter();
    run_part(filter, filter->parts[0], in, start, step, out, count);
    for (size_t done = 0; filter->parts[1].table && done < count; done += TILE) {
        const size_t tile = (size_t)mr_min(count - done, TILE);
        float* other = filter->imaginary;
        run_part(filter, filter->parts[1], in, start + done * step, step, other, tile);
        for (size_t m = 0; m < tile; m++) {
            out[2 * (done + m)] -= other[2 * m + 1];
            out[2 * (done + m) + 1] += other[2 * m];
        }
    }
    mr_float_mode_leave(mode);
}

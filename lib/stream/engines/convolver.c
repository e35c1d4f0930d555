/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/engines/convolver.h"

#include <string.h>

mr_transform mr_transform_create(const mr_stage* stage, size_t length, mr_arena* arena)
{
    const size_t size = mr_transform_size(length, stage->out_floats);
    float* twiddles = mr_arena_take(arena, mr_twiddle_floats(size), sizeof *twiddles);
    if (twiddles)
        mr_twiddle_fill(twiddles, size);
    return (mr_transform){ twiddles, size, stage->out_floats, false, false };
}

mr_sequences
mr_sequences_create(const mr_stage* stage, size_t rows, size_t floats, mr_arena* arena)
{
    /* No power of two, to spread the rows in the cache. */
    const size_t pitch = floats + MR_MAX_LANES;
    return (mr_sequences){
        mr_arena_take(arena, rows, pitch * sizeof(float)), rows, pitch, stage->out_floats
    };
}

/* Sets a polynomial's coefficient of z^e. A negative power wraps around, times -j for
 * complex samples and times -1 for real ones. */
static void
place_tap(const mr_transform* t, float* polynomial, int64_t e, float real, float imag)
{
    const int64_t size = (int64_t)t->size;
    if (t->floats == 1) {
        polynomial[e < 0 ? e + 2 * size : e] = e < 0 ? -real : real;
        return;
    }
    float* point = polynomial + 2 * (e < 0 ? e + size : e);
    point[0] = e < 0 ? imag : real;
    point[1] = e < 0 ? -real : imag;
}

/* One part of a filter between two sequences, whose lag 0 is tap `tap`. */
static void write_part(const mr_stage_info* filter,
                       const mr_transform* t,
                       const mr_parts* parts,
                       mr_wide tap,
                       float* polynomial)
{
    const mr_wide apart = (mr_wide)mr_stage_period(filter).outputs * filter->decimation;
    const float scale = 1.0F / (float)t->size;
    memset(polynomial, 0, 2 * t->size * sizeof *polynomial);
    for (int64_t e = parts->lowest; e <= parts->highest; e++) {
        const mr_wide k = tap + e * apart;
        if (k < parts->first_tap || k >= filter->tap_count)
            continue;
        if (filter->complex_taps)
            place_tap(t,
                      polynomial,
                      e,
                      scale * filter->taps[2 * k],
                      scale * filter->taps[2 * k + 1]);
        else
            place_tap(t, polynomial, e, scale * filter->taps[k], 0);
    }
}

static void make_responses(const mr_convolver* c,
                           const mr_stage* stage,
                           const mr_parts* parts,
                           float* responses,
                           float* work)
{
    const mr_stage_info* filter = &stage->filter;
    const mr_period period = mr_stage_period(filter);
    const mr_transform whole = { .twiddles = c->transform.twiddles,
                                 .size = c->transform.size / c->channels,
                                 .floats =
                                     c->transform.paired ? 1 : c->transform.floats };
    float* polynomial = work + 2 * whole.size;
    for (int64_t out = 0; out < period.outputs; out++) {
        float* response = responses + out * c->response_floats;
        for (size_t part = 0; part < parts->count; part++) {
            const mr_wide lag = parts->lag - (mr_wide)part * parts->hop;
            for (int64_t in = 0; in < period.inputs; in++, response += c->leaf) {
                const mr_wide input = parts->origin + in - lag * period.inputs;
                const mr_wide tap = (mr_wide)out * filter->decimation + stage->advance -
                                    input * filter->interpolation;
                write_part(filter, &whole, parts, tap, polynomial);
                c->kernels->forward(&whole, polynomial, response, c->pitch, work);
            }
        }
    }
}

bool mr_convolver_create(mr_convolver* convolver,
                         const mr_stage* stage,
                         mr_transform transform,
                         const mr_parts* parts,
                         mr_arena* arena)
{
    const mr_period period = mr_stage_period(&stage->filter);
    const size_t rows = parts->count * (size_t)period.inputs;
    const size_t leaf = 2 * mr_transform_size(0, 2);
    transform.paired = transform.padded && transform.floats == 2 &&
                       !stage->filter.complex_taps && transform.size >= leaf;
    const size_t channels = transform.paired ? 2 : 1;
    const size_t floats = rows * 2 * transform.size / channels;
    mr_arena temporary = { 0 };
    float* responses = mr_arena_take(arena, period.outputs * floats, sizeof(float));
    float* work = mr_arena_take(&temporary, 4 * transform.size, sizeof(float));
    *convolver = (mr_convolver){ .kernels = stage->kernels,
                                 .transform = transform,
                                 .inputs = period.inputs,
                                 .parts = parts->count,
                                 .channels = channels,
                                 .leaf = leaf,
                                 .pitch = rows * leaf,
                                 .floats = channels * floats,
                                 .response_floats = floats,
                                 .responses = responses };
    const bool made = transform.twiddles && responses && work;
    if (made)
        make_responses(convolver, stage, parts, responses, work);
    mr_arena_release(&temporary);
    return made;
}

void mr_collect(
    const mr_stage* stage, mr_sequences from, size_t first, size_t count, float* y)
{
    while (count > 0) {
        const size_t row = first % from.rows;
        const bool whole = row == 0 && count >= from.rows;
        mr_sequences some = from;
        some.first += row * from.pitch + first / from.rows * from.floats;
        some.rows = whole ? from.rows : (size_t)mr_min(count, from.rows - row);
        const size_t length = whole ? count / from.rows : 1;
        stage->kernels->collect(&some, y, length);
        first += length * some.rows;
        count -= length * some.rows;
        y += length * some.rows * from.floats;
    }
}

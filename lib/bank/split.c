/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/split.h"

#include <string.h>

/* A step's wide samples should stay in the second cache beside the channels' rows. */
enum { TILE_SAMPLES = 1 << 15, LEAST_TILE = 32, MOST_TILE = 512 };

static size_t band_count(const mr_split* split) { return 2 * split->shape.factor; }

static size_t strip_count(const mr_split* split) { return 2 * split->shape.strips; }

static size_t history_floats(const mr_split* split)
{
    return (split->combines ? strip_count(split) : split->lines) * split->shape.pitch;
}

/* The floats that round a line up to whole vectors. */
static size_t padding(const mr_split* split)
{
    return split->shape.strips * split->batch - 2 * split->shape.factor;
}

static bool make_pass(mr_radix_pass* pass, size_t length, mr_arena* arena)
{
    const size_t radix = mr_next_radix(length);
    float* twiddles = mr_arena_take(arena, length, 2 * sizeof *twiddles);
    *pass = (mr_radix_pass){ radix, length / radix, twiddles };
    for (size_t j = 0; twiddles && j < pass->span; j++) {
        for (size_t k = 1; k < radix; k++) {
            const mr_phasor w =
                mr_phasor_at(-mr_cycles_of_fraction((int64_t)(j * k), (int64_t)length));
            *twiddles++ = (float)w.real;
            *twiddles++ = (float)w.imag;
        }
    }
    return twiddles != NULL;
}

static bool make_transform(mr_polyphase* shape, mr_arena* arena)
{
    const size_t bands = 2 * shape->factor;
    for (size_t left = bands; left > 1; left = shape->passes[shape->pass_count++].span)
        if (!make_pass(&shape->passes[shape->pass_count], left, arena))
            return false;
    int32_t* places = mr_arena_take(arena, bands, sizeof *places);
    for (size_t band = 0; places && band < bands; band++) {
        size_t digits = band;
        for (size_t i = 0; i < shape->pass_count; digits /= shape->passes[i++].radix)
            places[band] +=
                (int32_t)(digits % shape->passes[i].radix * shape->passes[i].span);
    }
    shape->places = places;
    return places != NULL;
}

/* A channelizer's lines run from the oldest, and a combiner's from the newest. Either
 * way, the zeros that fill the last line up face the past. */
static bool lay_out_taps(mr_split* split, const mr_stage_info* prototype, mr_arena* arena)
{
    mr_polyphase* shape = &split->shape;
    const size_t lanes = split->batch;
    float* taps =
        mr_arena_take(arena, shape->strips * shape->depth, lanes * sizeof *taps);
    for (size_t k = 0; taps && k < prototype->tap_count; k++) {
        const size_t i = split->combines ? k : shape->depth * shape->factor - 1 - k;
        const size_t line = i / shape->factor;
        const size_t at =
            2 * (i % shape->factor) + (split->combines ? 0 : padding(split));
        float* pair = taps + (at / lanes * shape->depth + line) * lanes + at % lanes;
        pair[0] = pair[1] = prototype->taps[k];
    }
    shape->taps = taps;
    return taps != NULL;
}

/* Also enough for a batch of whole lines. */
static size_t batch_floats(const mr_split* split)
{
    return 2 * split->batch * (band_count(split) + split->batch);
}

bool mr_split_create(mr_split* split,
                     const mr_stage_info* prototype,
                     int64_t advance,
                     size_t workers,
                     mr_arena* arena)
{
    const size_t factor = (size_t)(prototype->interpolation * prototype->decimation);
    const size_t lanes = (size_t)mr_isa_registers(mr_isa_active()).lanes;
    const size_t depth = (size_t)mr_ceil_div(prototype->tap_count, factor);
    const mr_wide fitting = mr_min(mr_max(TILE_SAMPLES / factor, LEAST_TILE), MOST_TILE);
    /* Waking threads takes time, so they get more to do at once. */
    const size_t tile =
        (size_t)mr_ceil_div(fitting, MR_GROUP) * MR_GROUP * (workers > 1 ? 4 : 1);
    const bool combines = prototype->interpolation > 1;
    const bool crowded = mr_lines_crowd(factor);
    /* An odd number keeps strips off each other's cache sets. A channelizer's lines hold
     * the past, what a short batch reads before that, and the batches that are copied. */
    const size_t fresh = combines || crowded ? tile : depth + lanes;
    const size_t lines = (depth + fresh + 2 * lanes + 2) | 1;
    const size_t line_pitch = 2 * factor + (crowded ? MR_MAX_LANES : 0);
    *split = (mr_split){
        .shape = { .factor = factor,
                   .depth = depth,
                   .strips = (size_t)mr_ceil_div((mr_wide)2 * factor, lanes),
                   .pitch = combines ? lines * lanes : line_pitch },
        .kernels = &mr_kernels_for(mr_isa_active())->bank,
        .combines = combines,
        .batch = lanes,
        .tile = tile,
        .advance = advance,
        .centre = (int64_t)prototype->tap_count / 2,
        .lines = lines,
    };
    split->history = mr_arena_take(arena, history_floats(split), sizeof(float));
    split->points = mr_arena_take(arena, workers, batch_floats(split) * sizeof(float));
    split->selected = mr_arena_take(arena, band_count(split), sizeof *split->selected);
    return split->history && split->points && split->selected &&
           make_transform(&split->shape, arena) && lay_out_taps(split, prototype, arena);
}

/* A channelizer's line t ends with the newest input of frame t. A combiner's begins with
 * the first output that frame t reaches. This is a wide sample's distance from the start
 * of line 0. */
static mr_wide along_lines(const mr_split* split, mr_wide index)
{
    return split->combines ? index + split->advance
                           : index - split->advance + split->shape.factor - 1;
}

static mr_wide line_of(const mr_split* split, mr_wide index)
{
    return mr_floor_div(along_lines(split, index), split->shape.factor);
}

static float* line_at(const mr_split* split, mr_wide line)
{
    return split->history + (size_t)(line - split->base) * split->batch;
}

/* The first line that a channelizer's next step may read, padding included. */
static mr_wide oldest_read(const mr_split* split)
{
    return split->frame - split->shape.depth - split->batch;
}

void mr_split_reset(mr_split* split, mr_wide index)
{
    memset(split->history, 0, history_floats(split) * sizeof(float));
    split->frame = line_of(split, index) - (split->combines ? split->shape.depth - 1 : 0);
    split->base = split->combines ? split->frame : oldest_read(split);
}

mr_wide mr_split_time(const mr_split* split, mr_wide frame)
{
    const int64_t delay = split->centre - split->advance;
    return frame * split->shape.factor + (split->combines ? delay : -delay);
}

mr_tap_point mr_split_tap(const mr_split* split, mr_ramp ramp)
{
    /* The band that is nearest to minus the ramp's frequency. A combiner's is the
     * opposite one, which it reaches by running the same forward transform. */
    const int64_t bands = (int64_t)band_count(split);
    const mr_uwide scaled = (-ramp.step >> 64) * (mr_uwide)bands + ((mr_uwide)1 << 63);
    const int64_t band = (int64_t)(scaled >> 64) % bands;
    /* The transform's phases count from the first tap as laid out, not the middle. */
    const int64_t taps = (int64_t)(split->shape.depth * split->shape.factor);
    const int64_t middle = split->combines ? split->centre : taps - 1 - split->centre;
    const mr_uwide origin = ramp.origin + ramp.step * (mr_uwide)mr_split_time(split, 0) +
                            mr_cycles_of_fraction(band * middle, bands);
    const int32_t point = split->combines ? (int32_t)band : split->shape.places[band];
    return (mr_tap_point){ point * 2 * (int32_t)split->batch,
                           { origin, ramp.step * split->shape.factor } };
}

static float* points_of(const mr_split* split, size_t worker)
{
    return split->points + worker * batch_floats(split);
}

void mr_split_select_none(mr_split* split)
{
    memset(split->selected, 0, band_count(split) * sizeof *split->selected);
}

void mr_split_select(mr_split* split, int32_t place)
{
    const size_t point = (size_t)place / (2 * split->batch);
    const size_t radix = split->shape.passes[split->shape.pass_count - 1].radix;
    split->selected[point - point % radix] = true;
}

/* Both by a sample's distance from the start of line 0. */
static float* in_history(const mr_split* split, mr_wide at)
{
    const size_t factor = split->shape.factor;
    const size_t offset = (size_t)(at - split->base * factor);
    return split->history + offset / factor * split->shape.pitch + 2 * (offset % factor);
}

static const float* in_step(const mr_split* split, mr_wide at)
{
    return split->step.x + 2 * (size_t)(at - split->step.start);
}

/* The start of the oldest line that a frame needs. */
static mr_wide window_start(const mr_split* split, mr_wide frame)
{
    return (frame + 1 - split->shape.depth) * split->shape.factor;
}

static mr_wide first_frame_of(const mr_split* split, size_t batch)
{
    const mr_split_step* step = &split->step;
    return split->frame + step->frames - (step->batches - batch) * split->batch;
}

/* Copies the step's samples from `start` until `end` into the history. */
static void keep_samples(const mr_split* split, mr_wide start, mr_wide end)
{
    const size_t width = 2 * split->shape.factor;
    const float* x = in_step(split, start);
    float* y = in_history(split, start);
    size_t room = width - (size_t)(y - split->history) % split->shape.pitch;
    for (size_t left = 2 * (size_t)(end - start); left > 0; room = width) {
        const size_t floats = left < room ? left : room;
        memcpy(y, x, floats * sizeof *y);
        y += floats + (split->shape.pitch - width);
        x += floats;
        left -= floats;
    }
}

/* Moves what the next frame needs of the history to its front. */
static void drop_spent_lines(mr_split* split)
{
    const mr_wide start = window_start(split, split->frame);
    const float* from = in_history(split, start);
    const float* end = in_history(split, split->step.start);
    split->base = oldest_read(split);
    memmove(in_history(split, start), from, (size_t)(end - from) * sizeof *from);
}

size_t mr_split_feed(mr_split* split, mr_wide index, const float* x, size_t count)
{
    mr_split_step* step = &split->step;
    const size_t frames = (size_t)(line_of(split, index + count) - split->frame);
    *step = (mr_split_step){ .x = x,
                             .start = along_lines(split, index),
                             .count = count,
                             .frames = frames,
                             .batches = (frames + split->batch - 1) / split->batch };
    if (mr_lines_crowd(split->shape.factor))
        step->buffered = step->batches;
    while (step->buffered < step->batches &&
           window_start(split, first_frame_of(split, step->buffered)) <
               step->start + padding(split) / 2)
        step->buffered++;
    const mr_wide end = step->buffered < step->batches
                            ? first_frame_of(split, step->buffered) * split->shape.factor
                            : step->start + count;
    if (end > (split->base + split->lines) * split->shape.factor)
        drop_spent_lines(split);
    keep_samples(split, step->start, end);
    return frames;
}

size_t mr_split_batch_start(const mr_split* split, size_t batch)
{
    return batch > 0 ? (size_t)(first_frame_of(split, batch) - split->frame) : 0;
}

const float* mr_split_analyse(const mr_split* split, size_t batch, size_t worker)
{
    const mr_wide start = window_start(split, first_frame_of(split, batch));
    const float* lines =
        batch < split->step.buffered ? in_history(split, start) : in_step(split, start);
    float* points = points_of(split, worker);
    split->kernels->analyse(&split->shape, lines, split->selected, points);
    return points;
}

void mr_split_finish(mr_split* split)
{
    const mr_split_step* step = &split->step;
    split->frame += step->frames;
    if (step->buffered < step->batches) {
        split->base = oldest_read(split);
        keep_samples(split, window_start(split, split->frame), step->start + step->count);
    }
}

/* Drops old lines if there is no room for a batch that starts at line `last`. */
static void make_room(mr_split* split, mr_wide last)
{
    if (last + split->batch <= split->base + split->lines)
        return;
    const mr_wide base = split->frame - split->shape.depth;
    const float* kept = line_at(split, base);
    const size_t bytes = (split->shape.depth + 1) * split->batch * sizeof(float);
    for (size_t at = 0; at < strip_count(split) * split->shape.pitch;
         at += split->shape.pitch)
        memmove(split->history + at, kept + at, bytes);
    split->base = base;
}

size_t mr_split_expect(mr_split* split, mr_wide end)
{
    const mr_wide last = line_of(split, end - 1);
    make_room(split, last);
    return (size_t)(last + 1 - split->frame);
}

float* mr_split_clear(const mr_split* split, size_t worker)
{
    return memset(points_of(split, worker), 0, batch_floats(split) * sizeof(float));
}

void mr_split_synthesise(const mr_split* split, size_t offset, size_t worker)
{
    split->kernels->synthesise(
        &split->shape, points_of(split, worker), line_at(split, split->frame + offset));
}

size_t mr_split_output_batches(const mr_split* split, mr_wide first, mr_wide end)
{
    return (size_t)(line_of(split, end - 1) - line_of(split, first)) / split->batch + 1;
}

void mr_split_write(const mr_split* split,
                    mr_wide first,
                    mr_wide end,
                    size_t batch,
                    size_t worker,
                    float* y)
{
    const mr_polyphase* shape = &split->shape;
    const mr_wide line = line_of(split, first) + (mr_wide)batch * split->batch;
    float* lines = points_of(split, worker);
    split->kernels->overlap_add(shape, line_at(split, line), lines);

    const ptrdiff_t width = (ptrdiff_t)shape->factor;
    const ptrdiff_t count = (ptrdiff_t)(end - first);
    ptrdiff_t start = (ptrdiff_t)(line * width - along_lines(split, first));
    for (size_t t = 0; t < split->batch && start < count; t++, start += width) {
        const ptrdiff_t skipped = start < 0 ? -start : 0;
        const ptrdiff_t length = count - start < width ? count - start : width;
        memcpy(y + 2 * (start + skipped),
               lines + t * shape->strips * split->batch + 2 * skipped,
               2 * (size_t)(length - skipped) * sizeof *y);
    }
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/chain.h"

#include <string.h>

static const mr_wide never = (mr_wide)1 << 120;

/* The buffer's first sample if `first` is to be kept. Wherever the stage's period allows,
 * its loads then start on cache lines. */
static mr_wide base_for(const mr_link* link, mr_wide first)
{
    const mr_wide start = mr_stage_oldest(&link->stage, 0) - link->stage.lead;
    return first - ((first - start) & (MR_LINE_SAMPLES - 1));
}

mr_wide mr_chain_first_input(const mr_chain* chain, const mr_stage* last, mr_wide output)
{
    for (size_t i = chain->count; i-- > 0;) {
        const mr_link* link = &chain->links[i];
        const mr_stage* stage = i + 1 == chain->count ? last : &link->stage;
        output = mr_max(mr_stage_needs_from(stage, output), link->live_first);
    }
    return output;
}

void mr_chain_restart(mr_chain* chain, mr_wide output)
{
    for (size_t i = chain->count; i-- > 0;) {
        mr_link* link = &chain->links[i];
        if (link->stage.engine->forget)
            link->stage.engine->forget(&link->stage);
        if (link->heterodyne)
            mr_heterodyne_forget(link->heterodyne);
        link->next = output;
        link->end = mr_stage_needs_from(&link->stage, output);
        link->base = base_for(link, link->end);
        link->live_end = never;
        output = mr_max(link->end, link->live_first);
    }
}

void mr_chain_close(mr_chain* chain, mr_wide end)
{
    for (size_t i = 0; i < chain->count; i++) {
        chain->links[i].live_end = end;
        end = mr_stage_first_past(&chain->links[i].stage, end);
    }
}

static float* slot(const mr_link* link, mr_wide index)
{
    return link->buffer + (ptrdiff_t)(index - link->base) * link->stage.in_floats;
}

static size_t bytes(const mr_link* link, mr_wide samples)
{
    return (size_t)samples * link->stage.in_floats * sizeof(float);
}

/* Drops the inputs that the next output has passed, if that is cheap or room is short. */
static void make_room(mr_link* link)
{
    const mr_wide first = mr_stage_keeps_from(&link->stage, link->next);
    const mr_wide base = base_for(link, first);
    const mr_wide kept = link->end - first;
    if (kept <= 0) {
        link->end = first;
    } else {
        const mr_wide room = link->base + link->capacity - link->end;
        if (base == link->base || (room > link->tile / 2 && base - link->base < 2 * kept))
            return;
        memmove(slot(link, link->base + (first - base)),
                slot(link, first),
                bytes(link, kept));
    }
    link->base = base;
}

static void add_zeros(mr_link* link, mr_wide until)
{
    if (until > link->end) {
        memset(slot(link, link->end), 0, bytes(link, until - link->end));
        link->end = until;
    }
}

/* Shortens the outputs from `first` until `end` to whole batches, or else whole units. */
static mr_wide trim(const mr_stage* stage, mr_wide first, mr_wide end, int64_t batch)
{
    const mr_wide start = mr_ceil_div(first, stage->unit);
    mr_wide units = mr_floor_div(end, stage->unit) - start;
    if (units > batch)
        units -= mr_mod(units, batch);
    return units > 0 ? (start + units) * stage->unit : end;
}

static const void*
source_at(const mr_chain* chain, const mr_source* source, mr_wide index)
{
    const size_t size = mr_format_bytes(chain->ports[MR_SIDE_INPUT].format);
    return (const char*)source->samples + (size_t)(index - source->first) * size;
}

static void
produce(mr_chain* chain, size_t i, const mr_source* source, float* y, mr_wide until);

/* Fills link i's buffer, to `until` at most. True if more input may be had. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are stages
static bool refill(mr_chain* chain, size_t i, const mr_source* source, mr_wide until)
{
    mr_link* link = &chain->links[i];
    make_room(link);
    const mr_wide full = link->base + link->capacity;
    add_zeros(link, mr_min(link->live_first, full));
    mr_wide wanted =
        mr_min(mr_min(full, link->live_end), until > link->end ? until : never);
    if (link->end < wanted && i > 0) {
        mr_link* before = link - 1;
        before->next = link->end;
        if (wanted == full)
            wanted = trim(&before->stage, link->end, wanted, before->stage.batch);
        produce(chain, i - 1, source, slot(link, link->end), wanted);
        link->end = before->next;
    } else if (link->end < wanted && link->end < source->end) {
        const size_t count = (size_t)(mr_min(wanted, source->end) - link->end);
        const void* samples = source_at(chain, source, link->end);
        mr_port_read(&chain->ports[MR_SIDE_INPUT],
                     link->end,
                     samples,
                     slot(link, link->end),
                     count);
        link->end += count;
    }
    /* A seam at a time, for a short signal needs far fewer than would fit. */
    if (link->end >= link->live_end)
        add_zeros(link, mr_min(full, link->end + link->seam));
    return link->end >= wanted;
}

/* Computes the link's outputs until `end`, and returns where the next would go. */
static float* run_until(mr_link* link, mr_window x, mr_wide end, float* y)
{
    const size_t count = (size_t)(end - link->next);
    if (link->heterodyne)
        mr_heterodyne_run(link->heterodyne, x, link->next, count, y);
    else
        mr_stage_run(&link->stage, x, link->next, count, y);
    link->next = end;
    return y + count * link->stage.out_floats;
}

/* The first stage reads a long call's samples where they lie; only those near the call's
 * ends go through its buffer. This is how many of them must, or `never` if all. */
static mr_wide seam_length(const mr_chain* chain, const mr_source* source)
{
    const mr_wide seam = chain->links[0].seam;
    const bool usable = source->end - source->first >= 2 * seam &&
                        mr_port_is_transparent(&chain->ports[MR_SIDE_INPUT]);
    return usable ? seam : never;
}

/* Computes link i's outputs until `until`, or as far as the source allows. */
// NOLINTNEXTLINE(misc-no-recursion)
static void
produce(mr_chain* chain, size_t i, const mr_source* source, float* y, mr_wide until)
{
    mr_link* link = &chain->links[i];
    const mr_stage* stage = &link->stage;
    const mr_wide seam = i == 0 ? seam_length(chain, source) : never;
    while (link->next < until) {
        const mr_wide first = seam < never ? mr_stage_keeps_from(stage, link->next) : 0;
        if (seam < never && first - stage->margin >= source->first &&
            first + seam <= source->end) {
            const mr_wide ready = mr_stage_ready(stage, source->end - stage->margin);
            const mr_wide end = mr_min(until, trim(stage, link->next, ready, 1));
            if (end > link->next) {
                y = run_until(
                    link, (mr_window){ source->samples, source->first, false }, end, y);
                continue;
            }
        }
        mr_wide ready = mr_stage_ready(stage, link->end);
        bool more = true;
        if (ready < until) {
            more = refill(chain, i, source, source->first + seam);
            ready = mr_stage_ready(stage, link->end);
        }
        if (ready < until && more)
            ready = trim(stage, link->next, ready, stage->batch);
        if (ready > link->next)
            y = run_until(link,
                          (mr_window){ link->buffer, link->base, true },
                          mr_min(ready, until),
                          y);
        if (!more)
            return;
    }
}

/* Whether the buffer can be made to take the inputs from `first` until `end`. */
static bool has_room(mr_link* link, mr_wide first, mr_wide end)
{
    if (end > link->base + link->capacity)
        make_room(link);
    return link->end == first && end <= link->base + link->capacity;
}

void mr_chain_push(mr_chain* chain, const mr_source* source, bool onwards)
{
    mr_link* link = chain->links;
    const size_t count = (size_t)(source->end - source->first);
    if (count == 0 || count >= (size_t)mr_min(2 * link->seam, link->tile / 2) ||
        !has_room(link, source->first, source->end))
        return;
    mr_port_read(&chain->ports[MR_SIDE_INPUT],
                 link->end,
                 source->samples,
                 slot(link, link->end),
                 count);
    link->end = source->end;
    for (mr_link* after = link + 1; onwards && after < chain->links + chain->count;
         link = after++) {
        const mr_wide ready = mr_stage_ready(&link->stage, link->end);
        if (ready <= link->next || !has_room(after, link->next, ready))
            return;
        run_until(link,
                  (mr_window){ link->buffer, link->base, true },
                  ready,
                  slot(after, after->end));
        after->end = ready;
    }
}

void mr_chain_pull(mr_chain* chain, const mr_source* source, void* out, size_t count)
{
    const size_t last = chain->count - 1;
    const mr_link* link = &chain->links[last];
    const mr_port* port = &chain->ports[MR_SIDE_OUTPUT];
    const mr_wide end = link->next + count;
    if (mr_port_is_transparent(port)) {
        produce(chain, last, source, out, end);
        return;
    }
    for (mr_wide first = link->next; first < end;) {
        const mr_wide room = first + chain->out_tile_length;
        const mr_wide until =
            room >= end ? end : trim(&link->stage, first, room, link->stage.batch);
        produce(chain, last, source, chain->out_tile, until);
        mr_port_write(port, first, chain->out_tile, out, (size_t)(until - first));
        out = (char*)out + (size_t)(until - first) * mr_format_bytes(port->format);
        first = until;
    }
}

void mr_chain_absorb(mr_chain* chain, const mr_source* source)
{
    for (size_t i = chain->count; i-- > 0 && chain->links[0].end < source->end;)
        refill(chain, i, source, never);
}

/* A heterodyne's buffer holds samples not yet mixed, which must keep their old phase. */
static void settle_input(mr_link* link, mr_wide consumed)
{
    const mr_wide first = mr_stage_needs_from(&link->stage, link->next);
    if (consumed <= mr_max(first, 0))
        return;
    const mr_window held = { link->buffer, link->base, true };
    mr_heterodyne_settle(link->heterodyne, held, link->next, consumed);
    memset(slot(link, first), 0, bytes(link, consumed - first));
}

void mr_chain_tune(mr_chain* chain, mr_side side, mr_ramp tuned, mr_wide consumed)
{
    mr_port* port = &chain->ports[side];
    if (port->folded)
        settle_input(chain->links, consumed);
    mr_oscillator_set(&port->oscillator, tuned);
    if (port->folded)
        mr_heterodyne_set(chain->links->heterodyne,
                          mr_oscillator_ramp(&port->oscillator));
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Taking, tuning and giving up a slot. */

#include "bank/bank.h"
#include "stream/assemble.h"

#include <math.h>

static double as_cycles(mr_uwide step) { return ldexp((double)(mr_wide)step, -128); }

void mr_slot_tune(const mr_bank* bank, mr_route* route, size_t slot, mr_chirp tuning)
{
    mr_slot* own = &route->slots[slot];
    own->tuning = tuning;
    own->gain = bank->combines ? 1 : own->channel->gain;
    const mr_side side = bank->combines ? MR_SIDE_OUTPUT : MR_SIDE_INPUT;
    if (route->path.shared) {
        const mr_ramp shift =
            mr_planned_ramp(route->path.plan, bank->options.align, side);
        const mr_ramp both = { tuning.ramp.origin + shift.origin,
                               tuning.ramp.step + shift.step };
        mr_tuner_set(&route->tuners[slot / MR_GROUP],
                     slot % MR_GROUP,
                     mr_split_tap(bank->split, both),
                     own->gain,
                     bank->split->frame);
        route->slots_changed = true;
        return;
    }
    const int64_t next = mr_stream_position(own->stream, side);
    const mr_uwide phase = mr_chirp_phase(tuning, next);
    mr_stream_sweep(own->stream,
                    side,
                    as_cycles(mr_chirp_step(tuning, next)),
                    2 * as_cycles(tuning.bend),
                    NULL);
    mr_stream_set_phase(own->stream, side, ldexp((double)(phase >> 75), -53), NULL);
}

size_t mr_slot_begin(const mr_bank* bank,
                     mr_route* route,
                     mr_channel* channel,
                     mr_chirp tuning,
                     int64_t output)
{
    const size_t slot = route->slot_count++;
    int64_t input = 0;
    if (route->path.shared)
        mr_rows_clear_slot(&route->filters, slot);
    else
        mr_stream_seek(route->slots[slot].stream, output, &input, NULL);
    route->slots[slot].channel = channel;
    mr_slot_tune(bank, route, slot, tuning);
    return slot;
}

void mr_slot_end(mr_route* route, size_t* slot)
{
    const size_t hole = *slot;
    *slot = MR_NO_SLOT;
    route->slots_changed |= hole != MR_NO_SLOT;
    if (hole == MR_NO_SLOT || hole == --route->slot_count)
        return;
    const size_t last = route->slot_count;
    const mr_slot moved = route->slots[last];
    route->slots[last] = route->slots[hole];
    route->slots[hole] = moved;
    mr_channel* channel = moved.channel;
    *(channel->route == route && channel->heard == last ? &channel->heard
                                                        : &channel->primed) = hole;
    if (route->path.shared) {
        mr_rows_copy_slot(&route->filters, hole, last);
        mr_tuner_copy(&route->tuners[hole / MR_GROUP],
                      hole % MR_GROUP,
                      &route->tuners[last / MR_GROUP],
                      last % MR_GROUP);
    }
}

/* A stream that has just begun may be behind the route's input, and then takes zeros, or
 * need none of it yet. */
void mr_slot_run(const mr_bank* bank,
                 const mr_route* route,
                 const mr_slot* slot,
                 const float* x,
                 size_t count,
                 float* y)
{
    const int64_t first = route->position[MR_SIDE_INPUT];
    const int64_t end = first + (int64_t)route->inputs;
    size_t room = y ? route->outputs : 0;
    size_t consumed = 0;
    size_t produced = 0;
    do {
        const int64_t at = mr_stream_position(slot->stream, MR_SIDE_INPUT);
        const bool given = at >= first && at < first + (int64_t)count;
        const mr_wide offered =
            given ? first + count - at
                  : mr_min(mr_max((at < first ? first : end) - at, 0), MR_ZERO_SAMPLES);
        if (offered == 0 && room == 0)
            return;
        mr_stream_process(slot->stream,
                          given ? x + (at - first) * bank->wide_floats : bank->zeros,
                          (size_t)offered,
                          y,
                          room,
                          &consumed,
                          &produced,
                          NULL);
        room -= produced;
        y = y ? y + 2 * produced : NULL;
    } while (consumed > 0 || produced > 0);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A voice's life, as a lane or as a tuned stream. */

#include "bank/bank.h"
#include "stream/assemble.h"

#include <math.h>

void mr_voice_tune(const mr_bank* bank, mr_family* family, size_t voice)
{
    mr_voice* v = &family->voices[voice];
    v->ramp = v->channel->ramp;
    const mr_side side = bank->combines ? MR_SIDE_OUTPUT : MR_SIDE_INPUT;
    if (family->route.shared) {
        const mr_ramp shift =
            mr_planned_ramp(family->route.plan, bank->options.align, side);
        const mr_ramp both = { v->ramp.origin + shift.origin, v->ramp.step + shift.step };
        mr_tuner_set(&family->tuners[voice / MR_GROUP],
                     voice % MR_GROUP,
                     mr_split_tap(bank->split, both),
                     bank->split->frame);
        family->voices_changed = true;
        return;
    }
    const mr_uwide phase =
        v->ramp.origin + v->ramp.step * (mr_uwide)mr_stream_position(v->stream, side);
    mr_stream_tune(v->stream, side, v->channel->frequency, NULL);
    mr_stream_set_phase(v->stream, side, ldexp((double)(phase >> 75), -53), NULL);
}

size_t mr_voice_begin(const mr_bank* bank, mr_channel* channel, int64_t output)
{
    mr_family* family = channel->family;
    const size_t voice = family->voice_count++;
    int64_t input = 0;
    if (family->route.shared)
        mr_rows_clear_lane(&family->cascade, voice);
    else
        mr_stream_seek(family->voices[voice].stream, output, &input, NULL);
    family->voices[voice].channel = channel;
    mr_voice_tune(bank, family, voice);
    return voice;
}

void mr_voice_end(mr_family* family, size_t* voice)
{
    const size_t hole = *voice;
    *voice = MR_NO_VOICE;
    family->voices_changed |= hole != MR_NO_VOICE;
    if (hole == MR_NO_VOICE || hole == --family->voice_count)
        return;
    const size_t last = family->voice_count;
    const mr_voice moved = family->voices[last];
    family->voices[last] = family->voices[hole];
    family->voices[hole] = moved;
    *(moved.channel->heard == last ? &moved.channel->heard : &moved.channel->primed) =
        hole;
    if (family->route.shared) {
        mr_rows_copy_lane(&family->cascade, hole, last);
        mr_tuner_copy(&family->tuners[hole / MR_GROUP],
                      hole % MR_GROUP,
                      &family->tuners[last / MR_GROUP],
                      last % MR_GROUP);
    }
}

/* A stream that has just begun may be behind the family's input, and then takes zeros, or
 * need none of it yet. */
void mr_voice_run(
    const mr_bank* bank, const mr_voice* voice, const float* x, size_t count, float* y)
{
    const mr_family* family = voice->channel->family;
    const int64_t first = family->position[MR_SIDE_INPUT];
    const int64_t end = first + (int64_t)family->inputs;
    size_t room = y ? family->outputs : 0;
    size_t consumed = 0;
    size_t produced = 0;
    do {
        const int64_t at = mr_stream_position(voice->stream, MR_SIDE_INPUT);
        const bool given = at >= first && at < first + (int64_t)count;
        const mr_wide offered =
            given ? first + count - at
                  : mr_min(mr_max((at < first ? first : end) - at, 0), MR_ZERO_SAMPLES);
        if (offered == 0 && room == 0)
            return;
        mr_stream_process(voice->stream,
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

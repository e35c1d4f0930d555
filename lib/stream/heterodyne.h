/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The input's oscillator folded into the first stage: the bandpass decimator of II-D.
 *
 * Mixing and then decimating equals decimating with the taps turned by the oscillator,
 * and then mixing at the lower rate. The taps become complex, so this pays where a stage
 * has few of them for each input. The transpose, for an interpolator, measures no faster
 * than mixing its output, because that is in the cache already. */
#ifndef MR_STREAM_HETERODYNE_H
#define MR_STREAM_HETERODYNE_H

#include "cost/choice.h"
#include "stream/oscillator.h"
#include "stream/stage.h"

typedef struct mr_heterodyne mr_heterodyne;

/* Whether to fold the oscillator into this stage, whose input would then have
 * `floats` per sample. */
bool mr_heterodyne_pays(const mr_stage_info* filter, int floats, mr_duty duty);

/* Replaces `filter` with one whose taps the heterodyne turns. NULL if memory ran out. */
mr_heterodyne* mr_heterodyne_create(mr_stage_info* filter, mr_arena* arena);

/* Joins it to the stage made from that filter. `capacity` is the most input that the
 * stage holds at a time. False if memory ran out. */
bool mr_heterodyne_attach(mr_heterodyne* heterodyne,
                          const mr_stage* stage,
                          int64_t capacity,
                          mr_arena* arena);

/* Sets the phase of the input samples. */
void mr_heterodyne_set(mr_heterodyne* heterodyne, mr_ramp ramp);

/* Call before a change of phase. Works out what the inputs before `end` add
 * to the outputs from `next` on, and keeps it for them; the caller then zeroes those
 * inputs. */
void mr_heterodyne_settle(mr_heterodyne* heterodyne,
                          mr_window x,
                          mr_wide next,
                          mr_wide end);

/* Drops what was kept. */
void mr_heterodyne_forget(mr_heterodyne* heterodyne);

/* mr_stage_run, with the mixing. */
void mr_heterodyne_run(
    mr_heterodyne* heterodyne, mr_window x, mr_wide first, size_t count, float* y);

#endif

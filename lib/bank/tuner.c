/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/tuner.h"

/* Frames between exact phasors. Rounding adds up to some 10^-13 meanwhile. */
enum { EXACT_PERIOD = 1024 * MR_TUNER_RUN };

static void store(double* row, size_t lane, mr_uwide phase)
{
    const mr_phasor value = mr_phasor_at(phase);
    row[lane] = value.real;
    row[lane + MR_GROUP] = value.imag;
}

static void start_run(mr_tuner* tuner, size_t lane, mr_wide frame)
{
    const mr_ramp ramp = tuner->ramps[lane];
    store(tuner->phasors, lane, ramp.origin + ramp.step * (mr_uwide)frame);
    for (size_t at = lane; at < MR_ROW_FLOATS; at += MR_GROUP)
        tuner->factor[at] = (float)tuner->phasors[at];
}

void mr_tuner_set(mr_tuner* tuner, size_t lane, mr_tap_point tap, mr_wide frame)
{
    tuner->places[lane] = tap.place;
    tuner->ramps[lane] = tap.ramp;
    for (size_t t = 0; t < MR_TUNER_RUN; t++) {
        const mr_phasor value = mr_phasor_at(tap.ramp.step * t);
        tuner->table[t][lane] = (float)value.real;
        tuner->table[t][lane + MR_GROUP] = (float)value.imag;
    }
    store(tuner->steps, lane, tap.ramp.step * MR_TUNER_RUN);
    start_run(tuner, lane, mr_floor_div(frame - 1, MR_TUNER_RUN) * MR_TUNER_RUN);
}

void mr_tuner_copy(mr_tuner* to, size_t lane, const mr_tuner* from, size_t from_lane)
{
    to->places[lane] = from->places[from_lane];
    to->ramps[lane] = from->ramps[from_lane];
    for (size_t t = 0; t < MR_TUNER_RUN; t++)
        mr_copy_lane(to->table[t], lane, from->table[t], from_lane, 1);
    mr_copy_lane(to->factor, lane, from->factor, from_lane, 1);
    for (size_t part = 0; part < MR_ROW_FLOATS; part += MR_GROUP) {
        to->phasors[part + lane] = from->phasors[part + from_lane];
        to->steps[part + lane] = from->steps[part + from_lane];
    }
}

static void next_run(mr_tuner* tuner, const mr_bank_kernels* kernels, mr_wide frame)
{
    if ((mr_uwide)frame % EXACT_PERIOD == 0) {
        for (size_t lane = 0; lane < MR_GROUP; lane++)
            start_run(tuner, lane, frame);
    } else {
        kernels->step_phasors(tuner->phasors, tuner->steps, tuner->factor);
    }
}

void mr_tuner_turn(mr_tuner* tuner,
                   const mr_bank_kernels* kernels,
                   mr_wide frame,
                   float* rows,
                   size_t count)
{
    while (count > 0) {
        const size_t place = (size_t)frame % MR_TUNER_RUN;
        if (place == 0)
            next_run(tuner, kernels, frame);
        const size_t done = count < MR_TUNER_RUN - place ? count : MR_TUNER_RUN - place;
        kernels->turn(rows, tuner->table[place], tuner->factor, done);
        rows += done * MR_ROW_FLOATS;
        frame += done;
        count -= done;
    }
}

mr_shifter* mr_shifter_create(mr_ramp ramp, size_t tile, mr_arena* arena)
{
    mr_shifter* shifter = mr_arena_take(
        arena, 1, sizeof *shifter + (tile + 1) * MR_ROW_FLOATS * sizeof(float));
    if (shifter)
        shifter->ramp = ramp;
    return shifter;
}

void mr_shifter_begin(mr_shifter* shifter,
                      const mr_bank_kernels* kernels,
                      mr_wide first,
                      size_t count)
{
    for (size_t lane = 0; lane < MR_GROUP && first == 0; lane++)
        mr_tuner_set(&shifter->tuner, lane, (mr_tap_point){ 0, shifter->ramp }, 0);
    for (size_t i = 0; i < (count + 1) * MR_ROW_FLOATS; i++)
        shifter->rows[i] = i % MR_ROW_FLOATS < MR_GROUP ? 1 : 0;
    mr_tuner_turn(&shifter->tuner, kernels, first, shifter->rows + MR_ROW_FLOATS, count);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/tuner.h"

/* Frames between exact phasors. Rounding adds up to some 10^-13 meanwhile. */
enum { EXACT_PERIOD = 1024 * MR_TUNER_RUN };

static void store(double* row, size_t column, mr_uwide phase)
{
    const mr_phasor value = mr_phasor_at(phase);
    row[column] = value.real;
    row[column + MR_GROUP] = value.imag;
}

static void start_run(mr_tuner* tuner, size_t column, mr_wide frame)
{
    const mr_ramp ramp = tuner->ramps[column];
    store(tuner->phasors, column, ramp.origin + ramp.step * (mr_uwide)frame);
    for (size_t at = column; at < MR_ROW_FLOATS; at += MR_GROUP)
        tuner->factor[at] = (float)tuner->phasors[at];
}

void mr_tuner_set(
    mr_tuner* tuner, size_t column, mr_tap_point tap, double gain, mr_wide frame)
{
    tuner->places[column] = tap.place;
    tuner->ramps[column] = tap.ramp;
    for (size_t t = 0; t < MR_TUNER_RUN; t++) {
        const mr_phasor value = mr_phasor_at(tap.ramp.step * t);
        tuner->table[t][column] = (float)(gain * value.real);
        tuner->table[t][column + MR_GROUP] = (float)(gain * value.imag);
    }
    store(tuner->steps, column, tap.ramp.step * MR_TUNER_RUN);
    start_run(tuner, column, mr_floor_div(frame - 1, MR_TUNER_RUN) * MR_TUNER_RUN);
}

void mr_tuner_copy(mr_tuner* to, size_t column, const mr_tuner* from, size_t from_column)
{
    to->places[column] = from->places[from_column];
    to->ramps[column] = from->ramps[from_column];
    for (size_t t = 0; t < MR_TUNER_RUN; t++)
        mr_copy_column(to->table[t], column, from->table[t], from_column, 1);
    mr_copy_column(to->factor, column, from->factor, from_column, 1);
    for (size_t part = 0; part < MR_ROW_FLOATS; part += MR_GROUP) {
        to->phasors[part + column] = from->phasors[part + from_column];
        to->steps[part + column] = from->steps[part + from_column];
    }
}

static void next_run(mr_tuner* tuner, const mr_bank_kernels* kernels, mr_wide frame)
{
    if ((mr_uwide)frame % EXACT_PERIOD == 0) {
        for (size_t column = 0; column < MR_GROUP; column++)
            start_run(tuner, column, frame);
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

void mr_tuner_skip(mr_tuner* tuner,
                   const mr_bank_kernels* kernels,
                   mr_wide frame,
                   mr_wide end)
{
    const mr_wide exact = mr_floor_div(end - 1, EXACT_PERIOD) * EXACT_PERIOD;
    frame = mr_max(mr_ceil_div(frame, MR_TUNER_RUN) * MR_TUNER_RUN, exact);
    for (; frame < end; frame += MR_TUNER_RUN)
        next_run(tuner, kernels, frame);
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
    for (size_t column = 0; column < MR_GROUP && first == 0; column++)
        mr_tuner_set(&shifter->tuner, column, (mr_tap_point){ 0, shifter->ramp }, 1, 0);
    for (size_t i = 0; i < (count + 1) * MR_ROW_FLOATS; i++)
        shifter->rows[i] = i % MR_ROW_FLOATS < MR_GROUP ? 1 : 0;
    mr_tuner_turn(&shifter->tuner, kernels, first, shifter->rows + MR_ROW_FLOATS, count);
}

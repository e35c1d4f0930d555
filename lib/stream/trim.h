/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The time axis of a stream whose plan has max_ppm (the paper's section VI).
 *
 * The chain's last stage is the plan's trimmed one, with any rise after it (rise.h), so
 * it can give an output at any time. Times are whole ticks, about 2^58 to each of that
 * stage's input samples, and the outputs' times lie on a line: origin + step m. A change
 * of ppm turns the line about the next output. A change of time_offset moves it, and the
 * outputs glide to it along the steepest line that max_ppm allows. The stage always holds
 * the line that the next output is on. */
#ifndef MR_STREAM_TRIM_H
#define MR_STREAM_TRIM_H

#include "plan/plan.h"
#include "stream/chain.h"

typedef struct mr_line {
    mr_wide origin;
    int64_t step;
} mr_line;

typedef struct mr_trim {
    const mr_plan_info* plan;
    mr_stage* stage;
    mr_oscillator* oscillator; /* the output's, whose planned shift follows the axis */
    mr_ramp shift;             /* that shift, at the nominal ratio */
    int64_t nominal_step;

    double ppm;
    double time_offset;
    mr_line undelayed; /* where ppm alone has put the outputs */
    /* The glide's end: from this output on, the stage is `settled`. */
    mr_wide knee;
    mr_stage settled;
} mr_trim;

/* The trimmed stage's filter, with its ticks for L, and for M those between two of the
 * stream's outputs. */
mr_stage_info mr_trim_filter(const mr_plan* plan);

/* `plan` and `chain` must outlive the result. NULL if memory ran out. */
mr_trim* mr_trim_create(const mr_plan_info* plan, mr_chain* chain, mr_arena* arena);

/* As though the settings had held since output 0. */
void mr_trim_rewind(mr_trim* trim);

/* Takes settings that are in range, from the output `next` on. */
void mr_trim_set(mr_trim* trim, mr_wide next, double ppm, double time_offset);

/* Ends the glide, when the next output is the knee. */
void mr_trim_settle(mr_trim* trim);

/* The stage as it is for an output. */
static inline const mr_stage* mr_trim_stage_at(const mr_trim* trim, mr_wide output)
{
    return output < trim->knee ? trim->stage : &trim->settled;
}

/* One of stage.h's maps from an input of the stage to an output, across the knee. */
mr_wide
mr_trim_map(const mr_trim* trim, mr_wide (*map)(const mr_stage*, mr_wide), mr_wide input);

/* The first output whose time is not before that of one of the stream's inputs: with
 * the time offset, or as it would be without. */
mr_wide mr_trim_output_from(const mr_trim* trim, mr_wide input);
mr_wide mr_trim_undelayed_from(const mr_trim* trim, mr_wide input);

/* The stream's last input whose time is not after an output's, likewise. Unless it is
 * NULL, `fraction` receives the difference, in input samples. */
mr_wide mr_trim_input_at(const mr_trim* trim, mr_wide output, double* fraction);
mr_wide mr_trim_undelayed_at(const mr_trim* trim, mr_wide output);

/* The time offset in input samples. */
double mr_trim_delay(const mr_trim* trim);

/* The time offset that the next output has, in the setting's unit. */
double mr_trim_offset_at(const mr_trim* trim, mr_wide next);

#endif

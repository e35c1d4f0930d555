/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/trim.h"

#include "plan/trimming.h"

#include <math.h>

static const mr_wide never = (mr_wide)1 << 120;

/* A ratio is trimmed by whole parts in this many. */
static const int64_t TRIM_PARTS = 1000000000000000;

mr_stage_info mr_trim_filter(const mr_plan* plan)
{
    mr_stage_info filter = plan->stages[mr_trimmed_index(&plan->info, plan->stages)];
    const int64_t rise = mr_rise_factor(&plan->info, plan->stages);
    const int64_t common = (int64_t)mr_gcd(rise, filter.decimation);
    filter.interpolation *= rise / common;
    filter.decimation /= common;
    while (filter.interpolation <= MR_MAX_STAGE_FACTOR / 2) {
        filter.interpolation *= 2;
        filter.decimation *= 2;
    }
    return filter;
}

mr_trim* mr_trim_create(const mr_plan_info* plan, mr_chain* chain, mr_arena* arena)
{
    mr_trim* trim = mr_arena_take(arena, 1, sizeof *trim);
    if (!trim)
        return NULL;
    trim->plan = plan;
    trim->stage = &chain->links[chain->count - 1].stage;
    trim->oscillator = &chain->ports[MR_SIDE_OUTPUT].oscillator;
    trim->shift = trim->oscillator->planned;
    trim->nominal_step = trim->stage->filter.decimation;
    trim->settled = *trim->stage;
    return trim;
}

/* Rounded up, so that a whole number of outputs on paper is not one more here. */
static int64_t step_for(const mr_trim* trim, double ppm)
{
    const int64_t parts = TRIM_PARTS + llround(ppm * 1e-6 * (double)TRIM_PARTS);
    return (int64_t)mr_ceil_div((mr_wide)trim->nominal_step * TRIM_PARTS, parts);
}

static mr_wide time_on(mr_line line, mr_wide output)
{
    return line.origin + output * line.step;
}

static mr_line line_through(mr_wide output, mr_wide time, int64_t step)
{
    return (mr_line){ time - output * step, step };
}

static mr_line line_of(const mr_stage* stage)
{
    return (mr_line){ stage->origin, stage->filter.decimation };
}

static double input_rate(const mr_trim* trim)
{
    return isnan(trim->plan->in_rate) ? 1 : trim->plan->in_rate;
}

static double ticks_per_second(const mr_trim* trim)
{
    return input_rate(trim) * (double)trim->plan->interpolation /
           (double)trim->plan->decimation * (double)trim->nominal_step;
}

double mr_trim_delay(const mr_trim* trim) { return trim->time_offset * input_rate(trim); }

double mr_trim_offset_at(const mr_trim* trim, mr_wide next)
{
    const mr_wide gap =
        time_on(line_of(&trim->settled), next) - time_on(line_of(trim->stage), next);
    return trim->time_offset + (double)gap / ticks_per_second(trim);
}

static mr_line delayed_line(const mr_trim* trim)
{
    const mr_wide ticks = (mr_wide)(trim->time_offset * ticks_per_second(trim));
    return (mr_line){ trim->undelayed.origin - ticks, trim->undelayed.step };
}

/* The phase that the plan's output shift turns through in so many ticks. */
static mr_uwide shift_over(const mr_trim* trim, mr_wide ticks)
{
    const mr_wide whole = mr_floor_div(ticks, trim->nominal_step);
    const double part =
        (double)(ticks - whole * trim->nominal_step) / (double)trim->nominal_step;
    const double cycles =
        (double)trim->plan->output_shift / (double)trim->plan->shift_period;
    return trim->shift.step * (mr_uwide)whole + mr_cycles(cycles * part);
}

/* Puts the outputs from `next` on along `line`. */
static void follow(mr_trim* trim, mr_wide next, mr_line line)
{
    mr_stage_retime(trim->stage, line.origin, line.step);
    if (trim->shift.step == 0)
        return;
    const mr_uwide step = shift_over(trim, line.step);
    const mr_uwide phase = trim->shift.origin + shift_over(trim, time_on(line, next));
    mr_oscillator_replan(trim->oscillator, (mr_ramp){ phase - step * next, step });
}

static void aim(mr_trim* trim, mr_line undelayed)
{
    trim->undelayed = undelayed;
    const mr_line goal = delayed_line(trim);
    mr_stage_retime(&trim->settled, goal.origin, goal.step);
}

static void settle_at(mr_trim* trim, mr_wide next)
{
    trim->knee = never;
    follow(trim, next, line_of(&trim->settled));
}

void mr_trim_settle(mr_trim* trim) { settle_at(trim, trim->knee); }

void mr_trim_rewind(mr_trim* trim)
{
    aim(trim, (mr_line){ 0, step_for(trim, trim->ppm) });
    settle_at(trim, 0);
}

void mr_trim_set(mr_trim* trim, mr_wide next, double ppm, double time_offset)
{
    if (ppm == trim->ppm && time_offset == trim->time_offset)
        return;
    trim->ppm = ppm;
    trim->time_offset = time_offset;
    aim(trim, line_through(next, time_on(trim->undelayed, next), step_for(trim, ppm)));

    const mr_wide time = time_on(line_of(trim->stage), next);
    const mr_wide gap = time_on(line_of(&trim->settled), next) - time;
    if (gap == 0) {
        settle_at(trim, next);
        return;
    }
    const int sign = gap > 0 ? 1 : -1;
    const int64_t step = step_for(trim, -sign * trim->plan->max_ppm);
    const int64_t gain = sign * (step - trim->undelayed.step);
    /* Where ppm is at the end of the range, the glide waits for it to leave. */
    trim->knee = gain > 0 ? next + mr_ceil_div(sign * gap, gain) : never;
    follow(trim, next, line_through(next, time, step));
}

mr_wide
mr_trim_map(const mr_trim* trim, mr_wide (*map)(const mr_stage*, mr_wide), mr_wide input)
{
    const mr_wide output = map(trim->stage, input);
    return output < trim->knee ? output : mr_max(map(&trim->settled, input), trim->knee);
}

/* The time of an input, rounded up. At the nominal ratio it is that of output nL/M. */
static mr_wide time_of_input(const mr_trim* trim, mr_wide input)
{
    const int64_t down = trim->plan->decimation;
    const mr_wide scaled = input * trim->plan->interpolation;
    const mr_wide whole = mr_floor_div(scaled, down);
    return whole * trim->nominal_step +
           mr_ceil_div((scaled - whole * down) * trim->nominal_step, down);
}

static mr_wide first_from(mr_line line, mr_wide time)
{
    return mr_ceil_div(time - line.origin, line.step);
}

static mr_wide stage_first_from(const mr_stage* stage, mr_wide time)
{
    return first_from(line_of(stage), time);
}

mr_wide mr_trim_output_from(const mr_trim* trim, mr_wide input)
{
    return mr_trim_map(trim, stage_first_from, time_of_input(trim, input));
}

mr_wide mr_trim_undelayed_from(const mr_trim* trim, mr_wide input)
{
    return first_from(trim->undelayed, time_of_input(trim, input));
}

static mr_wide input_at_time(const mr_trim* trim, mr_wide time, double* fraction)
{
    const int64_t up = trim->plan->interpolation;
    const int64_t down = trim->plan->decimation;
    const int64_t step = trim->nominal_step;
    const mr_wide whole = mr_floor_div(time, step);
    const mr_wide part = (time - whole * step) * down;
    const mr_wide scaled = whole * down + mr_floor_div(part, step); /* in L-ths */
    const mr_wide input = mr_floor_div(scaled, up);
    if (fraction)
        *fraction =
            ((double)(scaled - input * up) + (double)mr_mod(part, step) / (double)step) /
            (double)up;
    return input;
}

mr_wide mr_trim_input_at(const mr_trim* trim, mr_wide output, double* fraction)
{
    const mr_line line = line_of(mr_trim_stage_at(trim, output));
    return input_at_time(trim, time_on(line, output), fraction);
}

mr_wide mr_trim_undelayed_at(const mr_trim* trim, mr_wide output)
{
    return input_at_time(trim, time_on(trim->undelayed, output), NULL);
}

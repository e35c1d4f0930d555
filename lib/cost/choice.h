/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The cheapest way to run a stage. */
#ifndef MR_COST_CHOICE_H
#define MR_COST_CHOICE_H

#include "cost/layout.h"

/* What a plan asks of one of its stages. */
typedef struct mr_duty {
    double call;     /* the inputs that it gets in a usual call */
    double rounding; /* the most that it may add, as in rounding.h; may be infinite */
} mr_duty;

/* The fastest layout that holds nothing back, unless the stage has an fft_size. */
mr_layout mr_choose_layout(const mr_stage_info* stage, int in_floats, mr_duty duty);

/* The same for a stage that does not interpolate, and may hold back outputs until a whole
 * `portion` of them has its inputs. */
mr_layout mr_choose_for_portions(const mr_stage_info* stage,
                                 int in_floats,
                                 size_t portion,
                                 mr_duty duty);

/* The fastest layout with no transforms at all. */
mr_layout mr_choose_direct(const mr_stage_info* stage, int in_floats, mr_duty duty);

/* The fastest transform length for such samples that holds back at most `max_buffering`
 * of the stage's inputs; or 0 if holding nothing back is faster. */
size_t mr_choose_fft_size(const mr_stage_info* stage,
                          mr_signal signal,
                          double max_buffering,
                          mr_duty duty);

/* Processor cycles per input sample of the stage, run the fastest way that holds
 * back at most `max_buffering` of its input samples. It is a model, the same on every
 * run, and takes a few microseconds.
 *
 * `taps` may be NULL, to cost a filter before designing it: the kind then tells whether
 * it is a half-band filter. `fft_size` is ignored. */
double mr_stage_cost(const mr_stage_info* stage,
                     mr_signal signal,
                     double max_buffering,
                     mr_duty duty);

#endif

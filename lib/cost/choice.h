/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The cheapest way to run a stage. */
#ifndef MR_COST_CHOICE_H
#define MR_COST_CHOICE_H

#include "cost/layout.h"

/* A `max_buffering` that rules out fast convolution, as any negative one does. */
#define MR_DIRECT_ONLY (-1.0)

/* The fastest layout without fast convolution, unless the stage has an fft_size. */
mr_layout mr_choose_layout(const mr_stage_info* stage, int in_floats, double call);

/* The fastest transform length, for real and complex samples together, that holds back
 * at most `max_buffering` of the stage's inputs; or 0 if a direct layout is faster. */
size_t mr_choose_fft_size(const mr_stage_info* stage, double max_buffering, double call);

/* Processor cycles per complex input sample of the stage, run the fastest way that holds
 * back at most `max_buffering` of its input samples. It is a model, the same on every
 * run, and takes about a microsecond.
 *
 * `taps` may be NULL, to cost a filter before designing it: the kind then tells whether
 * it is a half-band filter. `fft_size` is ignored. */
double mr_stage_cost(const mr_stage_info* stage, double max_buffering, double call);

#endif

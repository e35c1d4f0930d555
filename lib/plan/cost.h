/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What a stage costs in the kernels of the active instruction set. */
#ifndef MR_PLAN_COST_H
#define MR_PLAN_COST_H

#include <multirate/plan.h>

/* Processor cycles per complex input sample of the stage, run the fastest way that holds
 * back at most `max_buffering` of its input samples. It is a model, the same on every
 * run, and takes about a microsecond.
 *
 * `taps` may be NULL, to cost a filter before designing it: the kind then tells whether
 * it is a half-band filter. `fft_size` is ignored. */
double mr_stage_cost(const mr_stage_info* stage, double max_buffering);

#endif

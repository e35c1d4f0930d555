/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Exact silence, for the two engines of fast convolution.
 *
 * A transform spreads its rounding over a whole block, also over outputs whose taps meet
 * only zeros. An FM detector heeds no amplitude, and would make a full-scale click of
 * that. So those outputs are set to +0, which is what a direct filter gives. */
#ifndef MR_STREAM_ENGINES_SILENCE_H
#define MR_STREAM_ENGINES_SILENCE_H

#include "stream/stage.h"

/* Before any input that a search can come to. */
static const mr_wide mr_long_ago = -((mr_wide)1 << 120);

typedef struct mr_silence {
    mr_stage reach;   /* an outline of the filter, without the zeros at its ends */
    int64_t shortest; /* the fewest inputs under it */
    mr_wide searched; /* the inputs before this one */
    int64_t zeros;    /* that those end with */
} mr_silence;

/* The search lags by the zeros that the taps begin with, up to `most_lag` of them. */
mr_silence mr_silence_create(const mr_stage* stage, int64_t most_lag);

/* Call before the first outputs, and whenever the input is to change. */
void mr_silence_forget(mr_silence* silence);

/* Clears the silent ones among these outputs, which go in order. Reads only the inputs
 * that earlier outputs did not reach. */
void mr_silence_restore(
    mr_silence* silence, mr_window x, mr_wide first, size_t count, float* y);

#endif

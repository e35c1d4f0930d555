/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * A sampler: a polyphase filter read at any position, with no history and no fixed ratio.
 *
 * It is the filter of GNU Radio's pfb_arb_resampler, for callers that keep the position
 * themselves. To convert between two rates, a plan and a stream are simpler and faster.
 *
 * The taps h sample a response `phases` times per input sample. It is a straight line
 * from each tap to the next, level for one step after the last, and 0 elsewhere. With
 * K = ceil(tap_count / phases), the output at the position p, counted in taps, is the
 * sum over k < K of h(p mod phases + k phases) x[floor(p / phases) + K - 1 - k].
 */
#ifndef MULTIRATE_SAMPLER_H
#define MULTIRATE_SAMPLER_H

#include <multirate/common.h>

/** Positions are fixed-point numbers, in which this is one tap. */
#define MR_SAMPLER_TAP (UINT64_C(1) << 32)
#define MR_SAMPLER_MAX_PHASES 4096

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_sampler mr_sampler;

/** `taps` holds `tap_count` floats, or as many (real, imaginary) pairs; it is copied.
 * Complex taps need complex samples. */
MR_API mr_status mr_sampler_create(const float* taps,
                                   size_t tap_count,
                                   bool complex_taps,
                                   size_t phases,
                                   bool complex_samples,
                                   mr_sampler** filter,
                                   mr_error* error);

/** NULL is ignored. */
MR_API void mr_sampler_destroy(mr_sampler* filter);

/** Writes the `count` outputs at the positions start, start + step and so on, which must
 * stay below 2^64. It reads `in` up to the last sample under the last output.
 *
 * It does not allocate. One thread at a time may use a filter. */
MR_API void mr_sampler_run(mr_sampler* filter,
                           const float* in,
                           uint64_t start,
                           uint64_t step,
                           float* out,
                           size_t count);

#ifdef __cplusplus
}
#endif

#endif

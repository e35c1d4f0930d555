/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * A bank: many channels of one wide stream. A channelizer takes them out of it, and a
 * combiner adds them into it.
 *
 * Channel k of a channelizer is input n times exp(-j 2 pi center_freqs[k] n / in_rate),
 * converted as mr_plan_create specifies. A combiner converts each channel, multiplies
 * output m by exp(+j 2 pi center_freqs[k] m / out_rate), and sums. Channels are complex
 * floats. Counts, alignment and flushing are those of stream.h, and the output is
 * bit-identical however the samples are cut into calls and shared among threads.
 *
 * One thread at a time may use a bank. It takes all its memory when it is made: to
 * process, flush, tune, enable or reset never allocates or frees, and locks only to hand
 * work to the bank's own threads.
 */
#ifndef MULTIRATE_BANK_H
#define MULTIRATE_BANK_H

#include <multirate/planner.h>
#include <multirate/stream.h>

/** The most threads of a bank. */
#define MR_MAX_THREADS 64

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_bank mr_bank;

typedef struct mr_bank_options {
    size_t size;
    mr_format in_format; /**< A channelizer's; MR_FORMAT_FC32 by default. */
    bool align;          /**< As in mr_stream_options; true by default. */
    bool tail;           /**< As in mr_stream_options; true by default. */
    int threads;         /**< That share the work, the caller's included; 1 by default. */
    /* Each is NULL, or has a value in Hz for every channel, which takes the place of the
     * one for all. An edge of 0 is the default for that channel's rate. */
    const double* rates;
    const double* passbands;
    const double* stopbands;
} mr_bank_options;

MR_API void mr_bank_options_defaults(mr_bank_options* options, size_t size);

/** Plans and makes a channelizer, with all `count` channels on.
 *
 * Centres lie from -in_rate / 2 to in_rate / 2, and may overlap. `spec` and `options` may
 * be NULL for the defaults. The bank keeps no pointer to any argument.
 */
MR_API mr_status mr_channelizer_create(double in_rate,
                                       double out_rate,
                                       const double* center_freqs,
                                       size_t count,
                                       const mr_plan_options* spec,
                                       const mr_bank_options* options,
                                       mr_bank** bank,
                                       mr_error* error);

/** The same for a combiner, whose centres lie within half of `out_rate`. */
MR_API mr_status mr_combiner_create(double in_rate,
                                    double out_rate,
                                    const double* center_freqs,
                                    size_t count,
                                    const mr_plan_options* spec,
                                    const mr_bank_options* options,
                                    mr_bank** bank,
                                    mr_error* error);

/** NULL is ignored. */
MR_API void mr_bank_destroy(mr_bank* bank);

/** Writes produced[k] samples, at most `room`, to each outs[k].
 *
 * If the room suffices for all that the input yields, all input is consumed. Otherwise a
 * channel is filled from the least input that does so. A channel that is off is given
 * nothing, and its buffer may be NULL.
 */
MR_API mr_status mr_channelizer_process(mr_bank* bank,
                                        const void* in,
                                        size_t in_count,
                                        float* const* outs,
                                        size_t room,
                                        size_t* consumed,
                                        size_t* produced,
                                        mr_error* error);

/** Ends the input, and writes what the channels are still owed, or as much as fits.
 *
 * Call it until it produces nothing. Further input needs a reset.
 */
MR_API mr_status mr_channelizer_flush(
    mr_bank* bank, float* const* outs, size_t room, size_t* produced, mr_error* error);

/** Writes as much of the sum as `room` and every channel's in_counts[k] samples allow.
 *
 * Channels of one rate and width are consumed in step. A channel that is off is not read,
 * and its buffer may be NULL; its consumed[k] says how many samples have gone by. While
 * all are off, the room is filled with zeros.
 */
MR_API mr_status mr_combiner_process(mr_bank* bank,
                                     const float* const* ins,
                                     const size_t* in_counts,
                                     float* out,
                                     size_t room,
                                     size_t* consumed,
                                     size_t* produced,
                                     mr_error* error);

/** The same for the last of the input, after which each channel is zero.
 *
 * The sum is as long as its longest channel makes it. Call this with what is left of the
 * input until it produces nothing. Further input needs a reset.
 */
MR_API mr_status mr_combiner_flush(mr_bank* bank,
                                   const float* const* ins,
                                   const size_t* in_counts,
                                   float* out,
                                   size_t room,
                                   size_t* consumed,
                                   size_t* produced,
                                   mr_error* error);

/** Returns to sample 0 with no history. Channels keep their centres, at phase 0. */
MR_API void mr_bank_reset(mr_bank* bank);

/** Resets a channelizer, and moves on to input `input_index` as though past zeros.
 *
 * mr_bank_position tells each channel's next output. Once the filters have filled, the
 * outputs are bit-identical to a whole pass's. Indices run to 2^62 on both sides.
 */
MR_API mr_status mr_channelizer_skip(mr_bank* bank, int64_t input_index, mr_error* error);

/** Moves one channel, with no jump in its phase and no effect on any other.
 *
 * Unless it is NULL, `output` receives the number of the first output that has moved. In
 * a combiner, that is the next one, or behind a shared split a little later. A
 * channelizer first fills a second filter from the next input on, so that no neighbour
 * splashes in; another change of the channel before then takes this one's place.
 */
MR_API mr_status mr_bank_tune(
    mr_bank* bank, size_t channel, double center_freq, int64_t* output, mr_error* error);

/** Switches one channel on or off. Its sample numbers and phase run on while it is off.
 *
 * A channelizer's channel stops at once, and starts when its filter has filled. A
 * combiner's counts as zero while it is off, so its filter rings out. Unless it is NULL,
 * `output` receives the number of the first output that the switch may show in.
 */
MR_API mr_status
mr_bank_enable(mr_bank* bank, size_t channel, bool on, int64_t* output, mr_error* error);

/* These take a channel below the count, and describe its path as stream.h's functions of
 * the same names describe a stream, whether or not it is on. */

MR_API size_t mr_bank_output_count(const mr_bank* bank, size_t channel, size_t in_count);
MR_API size_t mr_bank_input_count(const mr_bank* bank, size_t channel, size_t out_count);
MR_API size_t mr_bank_flush_count(const mr_bank* bank, size_t channel, size_t in_count);
MR_API int64_t mr_bank_position(const mr_bank* bank, size_t channel, mr_side side);

/** A channel's whole path, with its delay and what is proven of it at any centre. The
 * bank owns it. A shared split is the stage at the wide end. NULL for no such channel. */
MR_API const mr_plan* mr_bank_plan(const mr_bank* bank, size_t channel);

/** A few lines on the method that was chosen, its cost and its latency. The bank owns
 * them. */
MR_API const char* mr_bank_report(const mr_bank* bank);

#ifdef __cplusplus
}
#endif

#endif

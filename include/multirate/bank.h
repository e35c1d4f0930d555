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
 * One thread at a time may use a bank. It takes all its memory when it or a filter for
 * it is made: to process, flush, change a channel or reset never allocates or frees, and
 * locks only to hand work to the bank's own threads.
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
typedef struct mr_channel_filter mr_channel_filter;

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
    /* Likewise, with a lower and an upper edge for every channel; zeros for none. */
    const double* passband_edges;
    const double* stopband_edges;
    /* Each is NULL, or has for every channel what mr_bank_set_channel would set. */
    const double* gains;
    const double* freq_slopes;
    const bool* enabled;
} mr_bank_options;

MR_API void mr_bank_options_defaults(mr_bank_options* options, size_t size);

/** Plans and makes a channelizer of `count` channels.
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

/** What a channel's own filter is to do. The rest of its specification is the bank's. */
typedef struct mr_channel_filter_options {
    size_t size;
    /* As in mr_plan_options, within the channel's rate; zeros by default. */
    double passband;
    double stopband;
    double passband_edges[2];
    double stopband_edges[2];
    /** Allows a slope; false by default. The channel then mixes and filters the wide
     * stream by itself. With the edges that it was made with, it keeps its plan. */
    bool sweeps;
} mr_channel_filter_options;

MR_API void mr_channel_filter_options_defaults(mr_channel_filter_options* options,
                                               size_t size);

/** Plans a filter that mr_bank_set_channel can give to one channel of this bank.
 *
 * This and the next two may be called on any thread, while another uses the bank.
 */
MR_API mr_status mr_channel_filter_create(mr_bank* bank,
                                          size_t channel,
                                          const mr_channel_filter_options* options,
                                          mr_channel_filter** filter,
                                          mr_error* error);

/** The channel's whole path with this filter, which owns it. */
MR_API const mr_plan* mr_channel_filter_plan(const mr_channel_filter* filter);

/** Gives up the handle, which must not outlive the bank. A channel keeps the filter for
 * as long as it needs it. NULL is ignored. */
MR_API void mr_channel_filter_destroy(mr_channel_filter* filter);

/** What to change of a channel. The defaults, which are NaN, NULL and -1, change nothing.
 */
typedef struct mr_channel_changes {
    size_t size;
    /** Hz at the next wide sample. Without a slope, it ends a sweep. */
    double center_freq;
    /** Hz a second. Without a centre, it goes on from the frequency that has been
     * reached. Any but 0 needs a filter that sweeps. After a reset or a skip, each sample
     * has the frequency that this line gives for its index. */
    double freq_slope;
    double gain; /**< In place of the specification's, and in the same range. */
    mr_channel_filter* filter;
    int enabled; /**< 0 or 1. */
} mr_channel_changes;

MR_API void mr_channel_changes_defaults(mr_channel_changes* changes, size_t size);

/** Makes all these changes as one, or none, and has no effect on any other channel.
 *
 * A channelizer takes them as it takes mr_bank_tune, and `output` is the first that has
 * them all. No sample is lost or doubled: where the new filter looks further ahead than
 * the old, the channel pauses before that output, and where less far, it catches up
 * there.
 *
 * A combiner's gain holds from the next input. Its old filter rings out beside the new
 * one, until `output`. Meanwhile a tuning waits, and a third filter is MR_ERROR_STATE.
 * So is a new filter for either kind of bank between a flush and a reset.
 */
MR_API mr_status mr_bank_set_channel(mr_bank* bank,
                                     size_t channel,
                                     const mr_channel_changes* changes,
                                     int64_t* output,
                                     mr_error* error);

/* These take a channel below the count, and describe its path as stream.h's functions of
 * the same names describe a stream, whether or not it is on. */

MR_API size_t mr_bank_output_count(const mr_bank* bank, size_t channel, size_t in_count);
MR_API size_t mr_bank_input_count(const mr_bank* bank, size_t channel, size_t out_count);
MR_API size_t mr_bank_flush_count(const mr_bank* bank, size_t channel, size_t in_count);
MR_API int64_t mr_bank_position(const mr_bank* bank, size_t channel, mr_side side);

/** A channel's whole path, with its delay and what is proven of it at any centre. It has
 * the channel's latest filter and the specification's gain, and lasts until that filter
 * is replaced. A shared split is the stage at the wide end. NULL for no such channel. */
MR_API const mr_plan* mr_bank_plan(const mr_bank* bank, size_t channel);

/** A few lines on the method that was chosen, its cost and its latency, as the bank
 * was made. The bank owns them. */
MR_API const char* mr_bank_report(const mr_bank* bank);

#ifdef __cplusplus
}
#endif

#endif

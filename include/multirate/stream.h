/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * A stream: a plan at work. Create, process, flush, reset, destroy.
 *
 * One thread at a time may use a stream. Only mr_stream_create allocates or locks. All
 * counts are in samples; a complex sample is a (real, imaginary) pair. Buffers need only
 * the alignment of their numbers, and must not overlap. For one plan and instruction
 * set, the output is bit-identical however the input and output are cut into calls.
 *
 * A flushed stream of n inputs gives this many outputs:
 *
 *     align  tail   count
 *     false  false  ceil(nL/M)
 *     false  true   all that the input reaches, as SciPy's upfirdn
 *     true   true   ceil(nL/M)
 *     true   false  those that need no input past the end
 *
 * With a ppm, L/M is the trimmed ratio. A time offset moves the signal against the
 * outputs. With `align` and `tail` it leaves their count alone, unless it is a longer
 * delay than the plan's own; otherwise the output's end moves with the signal.
 */
#ifndef MULTIRATE_STREAM_H
#define MULTIRATE_STREAM_H

#include <multirate/plan.h>

/** The most channels of a bank, or of an interleaved stream. */
#define MR_MAX_CHANNELS 4096

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_stream mr_stream;

typedef enum mr_format {
    MR_FORMAT_F32 = 0,       /**< Real float. */
    MR_FORMAT_FC32 = 1,      /**< Complex float. */
    MR_FORMAT_S16 = 2,       /**< Real int16_t, unscaled, as GNU Radio's `s`. */
    MR_FORMAT_SC16 = 3,      /**< Complex int16_t: v / 32768. Input only. */
    MR_FORMAT_SC8 = 4,       /**< Complex int8_t: v / 128. Input only. */
    MR_FORMAT_CU8 = 5,       /**< Complex uint8_t: (v - 127.5) / 127.5. Input only. */
    MR_FORMAT_S16_SCALED = 6 /**< Real int16_t: v / 32768. Input only. */
} mr_format;

/** The two ends of a stream, each with an oscillator that multiplies its samples. */
typedef enum mr_side { MR_SIDE_INPUT = 0, MR_SIDE_OUTPUT = 1 } mr_side;

typedef struct mr_stream_options {
    size_t size;
    mr_format in_format; /**< MR_FORMAT_FC32 by default. */
    /** MR_FORMAT_FC32 by default. It is real exactly when the input is real and neither
     * the plan nor `tunable` makes it complex. S16 is rounded and saturated. */
    mr_format out_format;
    bool align;   /**< Output m is the signal at input time mM/L; true by default. */
    bool tail;    /**< A flush runs the filters past the input's end; true by default. */
    bool tunable; /**< Allows mr_stream_tune; false by default. */
    uint8_t reserved[5]; /**< Padding in the first release. */
    /** With `tunable`, allows a slope in mr_stream_sweep; false by default. The input's
     * oscillator then cannot be folded into a filter, which may cost some speed. */
    bool sweeps;
    /** 1 by default, and for 0; up to MR_MAX_CHANNELS unless `planar`. Every count is of
     * frames, and every change reaches all channels on the same sample. */
    int channels;
    /** Each `in` and `out` is an array of `channels` pointers, one to each channel's
     * samples. False by default: each is one buffer of interleaved frames. */
    bool planar;
    /** If above 0, outputs are needed only in whole portions of so many, counted from
     * output 0. A portion leaves at the latest once the inputs up to its end have come,
     * but none of it need leave sooner, which allows fast convolution. It is for a plan
     * of one stage that neither interpolates nor holds back, without `align`; any other
     * stream ignores it. */
    size_t portion;
} mr_stream_options;

MR_API void mr_stream_options_defaults(mr_stream_options* options, size_t size);

/** `options` may be NULL for the defaults. The stream keeps its own handle to `plan`. */
MR_API mr_status mr_stream_create(const mr_plan* plan,
                                  const mr_stream_options* options,
                                  mr_stream** stream,
                                  mr_error* error);

/** NULL is ignored. */
MR_API void mr_stream_destroy(mr_stream* stream);

/** Converts as much as `out_count` allows.
 *
 * If the room suffices for all that the input yields, all input is consumed. Otherwise
 * the output is filled from the least input that does so, and mr_stream_output_count may
 * stay above 0 with no more input. Either count may be 0, and its buffer then NULL.
 */
MR_API mr_status mr_stream_process(mr_stream* stream,
                                   const void* in,
                                   size_t in_count,
                                   void* out,
                                   size_t out_count,
                                   size_t* consumed,
                                   size_t* produced,
                                   mr_error* error);

/** Ends the input and writes what is still owed, or as much of it as fits.
 *
 * Call it until mr_stream_flush_count is 0. Further input needs a reset or a seek.
 */
MR_API mr_status mr_stream_flush(
    mr_stream* stream, void* out, size_t out_count, size_t* produced, mr_error* error);

/** Returns to sample 0 with no history. Oscillators keep their frequency, at phase 0. */
MR_API void mr_stream_reset(mr_stream* stream);

/** Resets the stream so that its next output is number `output_index` of a whole pass.
 *
 * Feed it from sample `*input_index` of the input on; what comes out is bit-identical to
 * that pass. Indices run to 2^63 - 1.
 */
MR_API mr_status mr_stream_seek(mr_stream* stream,
                                int64_t output_index,
                                int64_t* input_index,
                                mr_error* error);

/** Drops the history, and returns the input from which to feed the stream again for its
 * next output. Unlike a seek, it leaves the oscillators and the time axis as they are. */
MR_API int64_t mr_stream_replay(mr_stream* stream);

/** What that would return at the output `output_index`. The stream stays as it is. */
MR_API int64_t mr_stream_first_input(const mr_stream* stream, int64_t output_index);

/** The outputs that `in_count` more inputs would yield, given room. */
MR_API size_t mr_stream_output_count(const mr_stream* stream, size_t in_count);

/** The fewest further inputs that yield `out_count` outputs. */
MR_API size_t mr_stream_input_count(const mr_stream* stream, size_t out_count);

/** The outputs still to come in all, if the input ended after `in_count` more samples. */
MR_API size_t mr_stream_flush_count(const mr_stream* stream, size_t in_count);

/** The index of the next input to be consumed, or of the next output to be produced. */
MR_API int64_t mr_stream_position(const mr_stream* stream, mr_side side);

/** Sets an oscillator's frequency, in cycles per sample of that side, from the next
 * sample on. The phase runs on unbroken. Sample n is multiplied by exp(+j 2 pi phase). */
MR_API mr_status mr_stream_tune(mr_stream* stream,
                                mr_side side,
                                double frequency,
                                mr_error* error);

/** The same with a frequency that then rises by `slope` cycles per sample at each sample,
 * so that k samples on, the phase has grown by frequency k + slope k^2 / 2. After a reset
 * or a seek, each sample has the frequency that this line gives for its index. */
MR_API mr_status mr_stream_sweep(
    mr_stream* stream, mr_side side, double frequency, double slope, mr_error* error);

/** An oscillator's phase at the next sample of that side, in cycles from 0 to 1. */
MR_API double mr_stream_phase(const mr_stream* stream, mr_side side);

/** Sets that phase, so that one stream can take over from another. */
MR_API mr_status mr_stream_set_phase(mr_stream* stream,
                                     mr_side side,
                                     double phase,
                                     mr_error* error);

/** Makes the output rate the plan's times 1 + ppm / 10^6, within the plan's max_ppm.
 *
 * The next output keeps its time, and those after it have the new spacing. A reset or a
 * seek keeps the setting, as though it had held from sample 0.
 */
MR_API mr_status mr_stream_set_ppm(mr_stream* stream, double ppm, mr_error* error);

/** Delays the signal by `seconds`, which may be negative, in a plan with max_ppm.
 *
 * Before the first sample, and at a reset or a seek, the offset holds at once. Otherwise
 * it glides there, with the ratio at one end of its range. If the plan has no rate, the
 * unit is an input sample.
 */
MR_API mr_status mr_stream_set_time_offset(mr_stream* stream,
                                           double seconds,
                                           mr_error* error);

/** Whether a stream of this plan would take these two settings. */
MR_API mr_status mr_plan_check_clock(const mr_plan* plan,
                                     double ppm,
                                     double time_offset,
                                     mr_error* error);

/** Where a stream's outputs lie in time. */
typedef struct mr_clock_info {
    size_t size;
    double ppm; /**< As set. */
    double time_offset;
    double present_time_offset; /**< How far a glide has come. */
    double present_ppm;  /**< The ratio's trim now, which during a glide is not `ppm`. */
    size_t steady_count; /**< The outputs until a glide ends; SIZE_MAX if none will. */
    /** The next output is the signal at input + fraction, less mr_plan_delay(). */
    int64_t input;
    double fraction;
} mr_clock_info;

/** Fills `info`; pass `sizeof *info`. */
MR_API void
mr_stream_describe_clock(const mr_stream* stream, mr_clock_info* info, size_t size);

#ifdef __cplusplus
}
#endif

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * A plan: the stages of one conversion. It is immutable, so threads may share it.
 *
 * A plan shifts the input in frequency (bandpass plans only), runs its stages in order,
 * and shifts the result (bandpass plans only). planner.h makes plans from tolerances.
 */
#ifndef MULTIRATE_PLAN_H
#define MULTIRATE_PLAN_H

#include <multirate/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_plan mr_plan;

/* `max_buffering` is the most that fast convolution may hold back beyond the filters' own
 * delay, in input samples: 0 or more, INFINITY for no limit, or one of these two. */

/** 20 ms or the filters' length, whichever is more; 8 lengths where no rate is known;
 * with a `max_latency`, what the delay leaves of it. */
#define MR_BUFFERING_DEFAULT (-1.0)
/** For live signals: 2,048 samples or 5 ms, whichever is less; 0 where no rate is known;
 * with a `max_latency`, what the delay leaves of it. */
#define MR_BUFFERING_LIVE (-2.0)

/** The widest range in which a ratio can be trimmed. */
#define MR_MAX_PPM 200000

/** Where a stage's filter came from. Only MR_STAGE_INTERPOLATED changes its meaning. */
typedef enum mr_stage_kind {
    MR_STAGE_GIVEN = 0,
    MR_STAGE_KAISER = 1,
    MR_STAGE_EQUIRIPPLE = 2,
    MR_STAGE_MULTIBAND = 3,
    MR_STAGE_HALFBAND = 4,
    MR_STAGE_GOODMAN_CAREY = 5,
    MR_STAGE_INTERPOLATED = 6
} mr_stage_kind;

/** The samples that a plan is made for. */
typedef enum mr_signal {
    MR_SIGNAL_ANY = 0,
    MR_SIGNAL_REAL = 1,   /**< Real in; the output is the real part of the result. */
    MR_SIGNAL_COMPLEX = 2 /**< The output is complex, whatever the input. */
} mr_signal;

/** A named set of defaults for the passband, the attenuation and the ripple. */
typedef enum mr_quality {
    MR_QUALITY_RADIO = 0, /**< 0.4 of the lower rate, 80 dB and 0.01 dB. */
    MR_QUALITY_AUDIO = 1  /**< 0.4569 of the lower rate, 125 dB and 0.00001 dB. */
} mr_quality;

typedef enum mr_phase {
    MR_PHASE_LINEAR = 0,
    /** The same magnitudes with the least delay, which then varies with frequency. Every
     * `delay` is the group delay at 0 Hz, or at a band's centre. */
    MR_PHASE_MINIMUM = 1
} mr_phase;

/** One stage: y[m] = sum over r of h[mM - rL] x[r], the paper's equation (46).
 *
 * An interpolated stage's taps sample a continuous filter `phases` times per input
 * sample, so y[m] = sum of h(phases (mM/L - r) - (order + 1)/2) x[r]. Between taps, h is
 * the Lagrange polynomial of `order` through the nearest taps, which are zero beyond
 * their ends. The last term of h's argument keeps the stage causal.
 */
typedef struct mr_stage_info {
    size_t size;
    mr_stage_kind kind;
    int64_t interpolation;
    int64_t decimation;
    const float* taps; /**< Owned by the plan; (real, imaginary) pairs if complex. */
    size_t tap_count;
    bool complex_taps;
    int phases;      /**< Interpolated stages only; otherwise 0. */
    int order;       /**< Interpolated stages only: 1 or 3; otherwise 0. */
    size_t fft_size; /**< Of the transform that it waits for; 0 if it holds none back. */
    double macs;     /**< This stage's share of the plan's figure of the same name. */
    double multiplies;
    double delay;
} mr_stage_info;

typedef struct mr_plan_info {
    size_t size;
    int64_t interpolation; /**< The whole ratio; reduced unless the taps were given. */
    int64_t decimation;
    size_t stage_count; /**< 0 for a plan that copies its input. */
    mr_signal signal;

    /** The shifts turn by input_shift / shift_period cycles per input sample and by
     * output_shift / shift_period per output sample. All are 0 in a low-pass plan. */
    int64_t input_shift;
    int64_t output_shift;
    int64_t shift_period;

    /* The specification in Hz and dB, and the measured result. NaN for given taps. */
    double in_rate;
    double out_rate;
    double passband;
    double stopband;
    double attenuation;
    double ripple;
    double achieved_attenuation;
    double achieved_ripple;

    double macs;       /**< Non-zero taps applied per input sample. */
    double multiplies; /**< The same, a symmetric pair once in whole-factor stages. */
    size_t storage;    /**< Coefficients in all stages. */
    double delay;      /**< Of the filters, in input samples, before any alignment. */
    double buffering;  /**< The most that fast convolution holds back, input samples. */
    double latency;    /**< Delay and buffering in seconds; NaN for given taps. */

    /** How far a stream may trim the ratio. If above 0, there is an interpolated stage,
     * and any stages after the last such raise the rate by a whole factor. */
    double max_ppm;

    mr_quality quality;
    mr_phase phase;
    /* More of the specification and of the result. NaN for given taps. */
    double gain;
    double far_attenuation; /**< As given, or as the default depth has it. */
    double noise_rejection; /**< The default depth's; NaN where that does not apply. */
    double achieved_far_attenuation; /**< Infinite if neither rate holds a far line. */
    /** The power of white noise from below the stopband's edge, over that of all its
     * aliases or images, in dB. */
    double achieved_noise_rejection;
    /** The lower and upper edges of a band that stays where it is; otherwise zeros.
     * `passband` and `stopband` are then distances from its centre. */
    double passband_edges[2];
    double stopband_edges[2];
} mr_plan_info;

/** Makes a one-stage plan from a copy of `taps`, with no gain added and L/M not reduced.
 *
 * `taps` holds `tap_count` floats, or as many (real, imaginary) pairs.
 */
MR_API mr_status mr_plan_from_taps(int64_t interpolation,
                                   int64_t decimation,
                                   const float* taps,
                                   size_t tap_count,
                                   bool complex_taps,
                                   mr_plan** plan,
                                   mr_error* error);

/** The same with a `max_buffering` other than MR_BUFFERING_DEFAULT. */
MR_API mr_status mr_plan_from_taps_buffered(int64_t interpolation,
                                            int64_t decimation,
                                            const float* taps,
                                            size_t tap_count,
                                            bool complex_taps,
                                            double max_buffering,
                                            mr_plan** plan,
                                            mr_error* error);

/** Rebuilds a plan from what mr_plan_describe and mr_plan_describe_stage reported.
 *
 * `stages` is an array of info->stage_count entries. The taps are copied; the costs and
 * delays are worked out anew; the specification and its result are taken on trust.
 */
MR_API mr_status mr_plan_restore(const mr_plan_info* info,
                                 const mr_stage_info* stages,
                                 mr_plan** plan,
                                 mr_error* error);

/** The same filters, holding back at most `max_buffering` inputs; a named rule leaves
 * that as it is. A plan that knows no rates takes `in_rate`, which may be NaN. */
MR_API mr_status mr_plan_adapt(const mr_plan* plan,
                               double in_rate,
                               double max_buffering,
                               mr_plan** adapted,
                               mr_error* error);

/** Another handle to the same plan, to be destroyed in its turn. Cannot fail. */
MR_API mr_plan* mr_plan_share(const mr_plan* plan);

/** Gives up a handle. Streams made from it stay valid. NULL is ignored. */
MR_API void mr_plan_destroy(mr_plan* plan);

/** Fills `info`; pass `sizeof *info`. */
MR_API void mr_plan_describe(const mr_plan* plan, mr_plan_info* info, size_t size);

/** Fills `info` for the stage `index`, counted from the input; pass `sizeof *info`. */
MR_API mr_status mr_plan_describe_stage(
    const mr_plan* plan, size_t index, mr_stage_info* info, size_t size, mr_error* error);

/** The delay that remains in a stream's output, in input samples. */
MR_API double mr_plan_delay(const mr_plan* plan, bool align);

/** Where input sample n >= 0 appears in the output: round((n + delay) L/M), halves up.
 *
 * The arithmetic is exact, and the result saturates at INT64_MAX. Unless it is NULL,
 * `offset` receives the time of that output less the time of input n, in input samples.
 */
MR_API int64_t mr_plan_map_index(const mr_plan* plan,
                                 bool align,
                                 int64_t n,
                                 double* offset);

#ifdef __cplusplus
}
#endif

#endif

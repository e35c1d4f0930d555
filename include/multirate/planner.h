/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * From rates and tolerances to a plan that is measured to meet them (section V).
 */
#ifndef MULTIRATE_PLANNER_H
#define MULTIRATE_PLANNER_H

#include <multirate/plan.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum mr_objective {
    MR_OBJECTIVE_SPEED = 0,
    MR_OBJECTIVE_MULTIPLIES = 1,
    MR_OBJECTIVE_STORAGE = 2,
    MR_OBJECTIVE_DELAY = 3
} mr_objective;

typedef enum mr_method {
    MR_METHOD_AUTO = 0,
    MR_METHOD_SINGLE = 1,
    MR_METHOD_HALFBAND = 2,
    MR_METHOD_OPTIMAL = 3,
    MR_METHOD_GOODMAN_CAREY = 4
} mr_method;

/** Tolerances and limits. `low` is the lower of the two rates. */
typedef struct mr_plan_options {
    size_t size;
    double passband;    /**< One-sided edge, Hz; 0 for the quality's. */
    double stopband;    /**< One-sided edge, Hz, at most low - passband; 0 for 0.5 low. */
    double attenuation; /**< dB, 20 to 140; 80 by default; 0 for the quality's. */
    double ripple;      /**< dB; 0.01 by default; 0 for the quality's. */
    mr_objective objective;
    mr_method method;
    int max_stages;     /**< 0 for no limit. */
    double max_latency; /**< Seconds of delay and buffering together; 0 for no limit. */
    double tolerance;   /**< Relative error allowed in the output rate; 0 by default. */
    /** Input samples, as plan.h describes; MR_BUFFERING_DEFAULT by default. */
    double max_buffering;
    /** How far mr_stream_set_ppm may trim the ratio, up to MR_MAX_PPM; 0 by default. The
     * specification then holds at every ratio in that range. */
    double max_ppm;

    /** dB, for every alias or image more than 10 low from the passband; from
     * `attenuation` to 140. With 0 and MR_OBJECTIVE_SPEED, far lines are 32 dB deeper
     * than `attenuation` and the sum of white noise's aliases or images 7 dB, each up to
     * 125 dB. */
    double far_attenuation;
    /** Says what 0 means for `passband`, `attenuation` and `ripple`. Fill the struct with
     * mr_plan_options_for_quality to have all three follow it. */
    mr_quality quality;
    mr_phase phase;
    double gain; /**< In the passband; its magnitude from 1e-12 to 1e12; 0 for 1. */

    /** In place of `passband`: the lower and upper edges, in Hz, of a band that stays
     * where it is, inside -low/2 to low/2. Zeros for none. */
    double passband_edges[2];
    /** Zeros for a tenth of that band's width outside it, or as far as there is room.
     * A band on one side of 0 then stops its mirror too, unless it comes within 1/2000 of
     * its width of 0. */
    double stopband_edges[2];
    /** The samples that the plan is to be fastest for; complex ones unless it is
     * MR_SIGNAL_REAL. With such a band, that also makes a band-pass and not a one-sided
     * filter. */
    mr_signal signal;
} mr_plan_options;

MR_API void mr_plan_options_defaults(mr_plan_options* options, size_t size);

/** The defaults, but with `quality` set, and 0 for `attenuation` and `ripple`. */
MR_API void
mr_plan_options_for_quality(mr_plan_options* options, size_t size, mr_quality quality);

/** The options that ask for a plan's response again, at these or other rates: an edge
 * that was the default is 0. A plan does not remember its objective, method or limits. */
MR_API void
mr_plan_options_of(const mr_plan* plan, mr_plan_options* options, size_t size);

/** Plans from `in_rate` to `out_rate`, in Hz. `options` may be NULL for the defaults.
 *
 * The ratio is the simplest fraction within the rounding of the two doubles. If the
 * objective asked for cannot meet the options, another may. If none can, the error gives
 * the nearest value that can be met.
 */
MR_API mr_status mr_plan_create(double in_rate,
                                double out_rate,
                                const mr_plan_options* options,
                                mr_plan** plan,
                                mr_error* error);

/** The same for an output rate of exactly in_rate * interpolation / decimation.
 *
 * Pass an `in_rate` of 0 where no rate is known. Edges are then fractions of the lower
 * rate, and buffering is limited as it is for given taps.
 */
MR_API mr_status mr_plan_create_ratio(double in_rate,
                                      int64_t interpolation,
                                      int64_t decimation,
                                      const mr_plan_options* options,
                                      mr_plan** plan,
                                      mr_error* error);

/** One of `factor` equal bands (section II-D). */
typedef struct mr_band_options {
    size_t size;
    mr_signal signal;     /**< MR_SIGNAL_REAL or, by default, MR_SIGNAL_COMPLEX. */
    bool interpolate;     /**< Up into the band; by default, down from it. */
    bool upright;         /**< Turn odd real bands the right way up; true by default. */
    double fractional_bw; /**< Half the band's share that is passband; 0.4 by default. */
    double attenuation;   /**< dB, 20 to 140; 80 by default. */
    double ripple;        /**< dB; 0.01 by default. */
    double max_buffering; /**< As in mr_plan_options. */
} mr_band_options;

MR_API void mr_band_options_defaults(mr_band_options* options, size_t size);

/** Plans a bandpass decimator or interpolator.
 *
 * With Fs the higher rate, real band k runs from k Fs / 2 factor to (k + 1) Fs / 2
 * factor. Complex band k is Fs / factor wide, centred on k Fs / factor.
 */
MR_API mr_status mr_plan_create_bandpass(int64_t factor,
                                         int64_t band,
                                         const mr_band_options* options,
                                         mr_plan** plan,
                                         mr_error* error);

#ifdef __cplusplus
}
#endif

#endif

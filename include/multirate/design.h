/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * Filter design in double precision (section IV).
 *
 * Each function stores a new design in `*design`, or NULL if it fails. The caller
 * destroys it. Edges are in the unit of the sample rate.
 */
#ifndef MULTIRATE_DESIGN_H
#define MULTIRATE_DESIGN_H

#include <multirate/common.h>

/** The longest filter that the Remez exchange designs. */
#define MR_MAX_REMEZ_TAPS 32768
/** The longest multiband filter, whose many bands make each tap dearer. */
#define MR_MAX_MULTIBAND_TAPS 8192
/** The largest R of an interpolator, whose 2RL + 1 taps span 2R input samples. */
#define MR_MAX_INTERPOLATOR_R 128
/** The most samples in the spectrum given to mr_design_mmse(). */
#define MR_MAX_SPECTRUM_SAMPLES 4097
/** The longest filter that mr_design_minimum_phase() takes. */
#define MR_MAX_MINIMUM_PHASE_TAPS (1 << 17)
/** The most integrators in a CIC decimator. */
#define MR_MAX_CIC_ORDER 12

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mr_design mr_design;

/** The taps, owned by the design. */
MR_API const double* mr_design_taps(const mr_design* design);
MR_API size_t mr_design_tap_count(const mr_design* design);

/** One line on something that may surprise, as a peak between bands; or NULL. */
MR_API const char* mr_design_warning(const mr_design* design);

/** Accepts NULL. */
MR_API void mr_design_destroy(mr_design* design);

/** \name Designs from tolerances
 * Each is measured before it is returned. Relative to `gain`, the response is within
 * 10^(ripple/20) - 1 of 1 in the passband, at most 10^(-attenuation/20) in the
 * stopbands, and at most 10^(ripple/20) elsewhere. `options` may be NULL.
 * \{ */

typedef struct mr_design_options {
    size_t size;
    double samp_rate;   /**< 1 by default. */
    double attenuation; /**< dB, 1 to 220 (to 140 with float32); 80 by default. */
    double ripple;      /**< dB, 1e-10 to 6 (from 1e-6 with float32); 0.01 by default. */
    double gain;        /**< 1 by default. */
    bool odd;           /**< Only odd lengths, which delay by whole samples. */
    bool float32;       /**< Round the taps to float, and measure them so. */
} mr_design_options;

MR_API void mr_design_options_defaults(mr_design_options* options, size_t size);

/** A Kaiser-window low-pass, lengthened until it meets the tolerances (IV-E). */
MR_API mr_status mr_design_kaiser(double passband,
                                  double stopband,
                                  const mr_design_options* options,
                                  mr_design** design,
                                  mr_error* error);

/** The shortest low-pass that meets the tolerances (IV-F). */
MR_API mr_status mr_design_equiripple(double passband,
                                      double stopband,
                                      const mr_design_options* options,
                                      mr_design** design,
                                      mr_error* error);

/** The shortest filter that stops k samp_rate / factor +- passband, equation (85). */
MR_API mr_status mr_design_multiband(int64_t factor,
                                     double passband,
                                     const mr_design_options* options,
                                     mr_design** design,
                                     mr_error* error);

/** The shortest half-band filter (IV-G). It stops from samp_rate / 2 - passband on.
 * Its two deviations are equal, so the ripple is ignored. */
MR_API mr_status mr_design_halfband(double passband,
                                    const mr_design_options* options,
                                    mr_design** design,
                                    mr_error* error);

/** The shortest low-pass that undoes the droop of a CIC decimator by `factor`.
 *
 * It runs at that decimator's output rate. Below the stopband, the tolerances apply to
 * the two together, the decimator's gain being taken as 1 at DC.
 */
MR_API mr_status mr_design_cic_compensator(int64_t factor,
                                           int64_t order,
                                           double passband,
                                           double stopband,
                                           const mr_design_options* options,
                                           mr_design** design,
                                           mr_error* error);

/** An equiripple low-pass's length by equations (97) to (101), without designing it. */
MR_API mr_status mr_design_estimate_taps(double passband,
                                         double stopband,
                                         const mr_design_options* options,
                                         size_t* tap_count,
                                         mr_error* error);

/** \} \name Designs of a given length
 * \{ */

typedef enum mr_window {
    MR_WINDOW_HAMMING = 0, /**< a + (1 - a) cos: 0.54 is Hamming's, 0.5 Hann's, 1 flat. */
    MR_WINDOW_KAISER = 1   /**< The parameter is beta, 0 to 50. */
} mr_window;

/** The ideal low-pass under a window, equation (96), scaled to a gain of 1 at DC. */
MR_API mr_status mr_design_windowed(int64_t numtaps,
                                    double cutoff,
                                    mr_window window,
                                    double parameter,
                                    double samp_rate,
                                    mr_design** design,
                                    mr_error* error);

/** The symmetric filter whose largest weighted error is least (IV-F).
 *
 * `bands` holds two rising edges for each of `band_count` bands, and `desired` and
 * `weight` one value each. `weight` may be NULL for equal weights.
 */
MR_API mr_status mr_design_remez(int64_t numtaps,
                                 size_t band_count,
                                 const double* bands,
                                 const double* desired,
                                 const double* weight,
                                 double samp_rate,
                                 mr_design** design,
                                 mr_error* error);

typedef enum mr_remez_type {
    MR_REMEZ_BANDPASS = 0, /**< Symmetric taps. */
    MR_REMEZ_HILBERT = 1, /**< Antisymmetric: the response is j times the desired gain. */
    /** Antisymmetric: the desired value is a slope, in gain per cycle per sample. The
     * weight is divided by that frequency in each band whose slope reaches 0.0001. */
    MR_REMEZ_DIFFERENTIATOR = 2
} mr_remez_type;

/** A gain or a weight across one band. */
typedef struct mr_band_curve {
    double low;  /**< At the band's lower edge, from which a straight line runs */
    double high; /**< to this at its upper edge; unless there is a function. */
    /** NULL, or a smooth function, which is called only with frequencies in the band. */
    double (*function)(void* context, double frequency);
    void* context;
} mr_band_curve;

/** As mr_design_remez(), for any type of filter, and gains and weights that vary. */
MR_API mr_status mr_design_remez_curves(int64_t numtaps,
                                        mr_remez_type type,
                                        size_t band_count,
                                        const double* bands,
                                        const mr_band_curve* desired,
                                        const mr_band_curve* weight,
                                        double samp_rate,
                                        mr_design** design,
                                        mr_error* error);

/** The filter of the same length, magnitude and sign at DC that delays least.
 *
 * Ripples keep their heights, and the nulls between them become slightly less deep.
 */
MR_API mr_status mr_design_minimum_phase(const double* taps,
                                         size_t tap_count,
                                         mr_design** design,
                                         mr_error* error);

/** Filter F`k` of Table I, as its integers. `numtaps` is the length of F1 only. */
MR_API mr_status mr_design_goodman_carey(int64_t k,
                                         int64_t numtaps,
                                         mr_design** design,
                                         mr_error* error);

/** \} \name Interpolators
 * Each has 2RL + 1 taps and gain L, and passes the input samples unchanged (90). The
 * signal occupies the share `alpha` of the band up to the input's Nyquist frequency.
 * \{ */

/** Least mean-square error (IV-H).
 *
 * `spectrum` samples the signal's power evenly from DC to the edge of its band, both
 * included, and is linear between samples. NULL stands for a flat one.
 */
MR_API mr_status mr_design_mmse(int64_t L,
                                int64_t R,
                                double alpha,
                                const double* spectrum,
                                size_t spectrum_count,
                                mr_design** design,
                                mr_error* error);

/** Least peak error over the signal's band, by Oetken's method (IV-I). */
MR_API mr_status mr_design_minimax(
    int64_t L, int64_t R, double alpha, mr_design** design, mr_error* error);

/** The polynomial through 2R samples (IV-J). R = 1 is linear interpolation. */
MR_API mr_status mr_design_lagrange(int64_t L,
                                    int64_t R,
                                    mr_design** design,
                                    mr_error* error);

/** \} */

#ifdef __cplusplus
}
#endif

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A tolerance scheme (Figs. 25 and 26), and the designs that meet one.
 *
 * Frequencies are in cycles per sample. The caller sees to it that
 * 0 < passband < stopband <= 0.5, that stopband < 1 / factor in a multiband scheme, and
 * that the deviations are between 0 and 1. What cannot be met is MR_ERROR_INFEASIBLE.
 */
#ifndef MR_DESIGN_SCHEME_H
#define MR_DESIGN_SCHEME_H

#include "design/design.h"
#include "design/peak.h"

/* Limits on the stopband besides its deviation, which deepen it away from its edge. Each
 * is off while it is 0. */
typedef struct mr_skirt {
    /* The squared gain is at most level_power + falling_power / (f^2 - middle^2). */
    double level_power;
    double falling_power;
    double middle;
    /* Past far_edge, the gain is at most far_deviation, or far_gap between a multiband
     * filter's stopbands. */
    double far_edge;
    double far_deviation;
    double far_gap;
} mr_skirt;

typedef struct mr_scheme {
    double passband;
    double stopband;
    /* 0 for a low-pass. Otherwise only k / factor +- (1 / factor - stopband) is stopped,
     * and the gain between those bands is held to 1 + passband_deviation. */
    int64_t factor;
    double passband_deviation;
    double stopband_deviation;
    mr_skirt skirt;
    double gain;     /* Applied before any rounding; 0 for 1. */
    size_t max_taps; /* Give up early past this length; 0 for the method's own limit. */
    bool odd;        /* Only odd lengths. */
    bool roll_off;   /* Equiripple only: stopband ripples that fall as 1/f, by 30 dB. */
    bool float32;    /* Round the taps to float before measuring them. */
    bool exact_gain; /* No deviation at all at 0. */
    bool
        hasty; /* Settle for a length that is likely within a few percent of the least. */
    /* The positive gain of other stages, or NULL. Below the stopband, the tolerances
     * apply to its product with the filter's, so an equiripple design undoes its droop.
     */
    mr_curve* upstream;
    const void* upstream_context;
} mr_scheme;

/* The stopbands are numbered from 1 to this. */
size_t mr_scheme_stopband_count(const mr_scheme* scheme);
void mr_scheme_stopband(const mr_scheme* scheme, size_t k, double* low, double* high);

/* The same scheme at a rate lower by `factor`. Its own factor is the caller's to set. */
mr_scheme mr_scheme_slowed(const mr_scheme* scheme, double factor);

/* How many times deeper than stopband_deviation the skirt lies: at one frequency of a
 * low-pass, as an mr_curve; and throughout stopband k of a multiband filter. */
double mr_skirt_depth(const void* scheme, double frequency);
double mr_skirt_band_depth(const mr_scheme* scheme, size_t k);

/* The deviation of a level stopband that would take about as many taps. */
double mr_scheme_typical_deviation(const mr_scheme* scheme);

/* Takes symmetric taps of gain 1, applies the scheme's gain and rounding to them, and
 * records their deviations in the design, the stopband's times the skirt's depth. */
mr_status mr_scheme_measure(const mr_scheme* scheme, mr_design* design, mr_error* error);

/* The same for a design just made, which it destroys and sets to NULL if it fails. */
mr_status mr_scheme_finish(const mr_scheme* scheme, mr_design** design, mr_error* error);

/* The passband edge of the half-band filter that would serve the scheme. */
double mr_scheme_halfband_edge(const mr_scheme* scheme);

/* The worst ratio of a measured deviation to its tolerance: at most 1 if all are met. */
double mr_scheme_excess(const mr_scheme* scheme, const mr_design* design);

/* Estimated lengths, not rounded. The first treats any scheme as a low-pass. */
double mr_estimate_kaiser(const mr_scheme* scheme);
double mr_estimate_equiripple(const mr_scheme* scheme);
double mr_estimate_halfband(const mr_scheme* scheme);

/* About what share of a low-pass's length the scheme needs. */
double mr_multiband_share(const mr_scheme* scheme);

/* The shortest measured design of each kind. The equiripple one is a low-pass or a
 * multiband, as the scheme is. A half-band's transition is the widest that is centred on
 * 0.25 and lies within the scheme's, so it needs passband < 0.25 < stopband. */
mr_status
mr_shortest_kaiser(const mr_scheme* scheme, mr_design** design, mr_error* error);
mr_status
mr_shortest_equiripple(const mr_scheme* scheme, mr_design** design, mr_error* error);
mr_status
mr_shortest_halfband(const mr_scheme* scheme, mr_design** design, mr_error* error);

/* The best design of `count` taps, measured, whether or not it meets the scheme. Its
 * deviations are in the ratio of the scheme's. The tests probe the exchange with it. */
mr_status mr_fixed_equiripple(const mr_scheme* scheme,
                              size_t count,
                              mr_design** design,
                              mr_error* error);

#endif

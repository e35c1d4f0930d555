/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A user's band, restated for the exchange, which knows only symmetric filters.
 *
 * An antisymmetric filter is a symmetric one of odd length, its core, followed by a
 * difference of two samples. That difference's gain joins the band's shape. */
#ifndef MR_DESIGN_REMEZ_WEIGHTED_BAND_H
#define MR_DESIGN_REMEZ_WEIGHTED_BAND_H

#include "design/remez/problem.h"

typedef struct mr_filter_form {
    mr_remez_type type;
    size_t tap_count;
    double samp_rate;
    mr_error fault; /* The first bad value that a band's curve gave. */
} mr_filter_form;

/* How far apart the difference's two samples are: 1 or 2, or 0 if there is none. */
size_t mr_form_lag(const mr_filter_form* form);

/* The difference's gain, as an mr_curve whose context is the form. */
double mr_form_gain(const void* context, double frequency);

/* Adds a core, which may be shorter than the form allows, to the middle of `taps`. */
void mr_form_expand(const mr_filter_form* form, const mr_design* core, double* taps);

typedef struct mr_weighted_band {
    mr_filter_form* form;
    size_t index;
    double edges[2]; /* In the unit of the sample rate. */
    mr_band_curve desired;
    mr_band_curve weight;

    /* Set by mr_band_restate(). */
    bool relative;       /* The error is divided by the frequency. */
    double usual_weight; /* At the band's centre. */
} mr_weighted_band;

/* The user's value at a frequency in cycles per sample. One that is out of range is
 * recorded in the form, and replaced by 1. */
double mr_band_given_gain(const mr_weighted_band* band, double frequency);

/* The result refers to `band`. */
mr_remez_band mr_band_restate(mr_weighted_band* band);

/* Where the bands mirror each other about a quarter of the rate, as a Hilbert
 * transformer's or a half-band filter's do, every other tap of the best odd filter is
 * zero. This makes them exactly so, which averages the filter with its equally good
 * mirror. */
void mr_bands_clear_taps(const mr_weighted_band* bands, size_t count, double* taps);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The filter whose error alternates at one level on a reference, in barycentric form. */
#ifndef MR_DESIGN_REMEZ_INTERPOLANT_H
#define MR_DESIGN_REMEZ_INTERPOLANT_H

#include "design/remez/problem.h"

typedef struct mr_interpolant {
    mr_problem problem;
    bool wide;     /* Its loops may use AVX2. */
    size_t size;   /* Of the reference. */
    size_t padded; /* The arrays' length, a whole number of vectors. */
    double level;  /* A lower bound on the problem's least level. */

    /* Differences of sin^2 are accurate near f = 0, and those of cos^2 near 0.5. */
    double* sine2;
    double* cosine2;
    double* weight;
    double* value;
    double* factor; /* What multiplies the polynomial in the error. */
    double* scratch;
    double storage[];
} mr_interpolant;

/* Free it with free(). */
mr_interpolant* mr_interpolant_allocate(const mr_problem* problem);

/* Solves for the level and sets each point's error to +1 or -1. False if the reference
 * is degenerate, or its level is lost in round-off. */
bool mr_interpolant_fit(mr_interpolant* interpolant, mr_point* reference);

double mr_interpolant_amplitude(const mr_interpolant* interpolant, double frequency);

/* The fitted filter's taps, to within this share of the level if round-off allows. It
 * spends the interpolant, which must be fitted anew. */
mr_status mr_interpolant_taps(mr_interpolant* interpolant,
                              const mr_point* reference,
                              double precision,
                              double* taps,
                              mr_error* error);

#endif

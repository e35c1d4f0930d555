/* SPDX-License-Identifier: GPL-3.0-or-later */

/* First references for the Remez exchange. */
#ifndef MR_DESIGN_REMEZ_REFERENCE_H
#define MR_DESIGN_REMEZ_REFERENCE_H

#include "design/remez/interpolant.h"

enum { MR_MAX_SCALED_BANDS = 6 };

/* Weighted Leja points: each is as far from all those before it as the bands allow.
 * They suit any bands, but are uneven, so a long filter takes many exchanges. Bands too
 * narrow to hold them give a reference that mr_interpolant_fit() rejects. */
mr_status
mr_reference_spread(const mr_problem* problem, mr_point* reference, mr_error* error);

/* Whether mr_reference_scale() suits the problem: few bands, none with slack. */
bool mr_reference_scales(const mr_problem* problem);

/* Stretches the final reference of a filter of `old_tap_count` taps over the same bands.
 * The interpolant is used to compare ways of sharing the points among the bands. */
mr_status mr_reference_scale(mr_interpolant* interpolant,
                             const mr_point* old,
                             size_t old_tap_count,
                             mr_point* reference,
                             mr_error* error);

#endif

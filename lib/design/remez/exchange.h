/* SPDX-License-Identifier: GPL-3.0-or-later */

/* One step of the Remez exchange: from a fitted reference to a better one. */
#ifndef MR_DESIGN_REMEZ_EXCHANGE_H
#define MR_DESIGN_REMEZ_EXCHANGE_H

#include "design/remez/interpolant.h"

/* The room that mr_exchange() needs in `extrema`. */
size_t mr_exchange_capacity(const mr_problem* problem);

/* Puts the next reference at the start of `extrema`, their heights found to the share
 * `precision`. Returns the spread: the share by which the interpolant's worst error
 * exceeds its level. NaN if round-off has swamped the error. */
double mr_exchange(const mr_interpolant* interpolant,
                   const mr_point* reference,
                   double precision,
                   mr_point* extrema);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What float arithmetic adds to a stream's output.
 *
 * A constant or a tone of a short period repeats its rounding errors, so that they form
 * lines, as aliases and images do. Amplitudes here are those of the highest such line,
 * for a tone of amplitude 1. */
#ifndef MR_COST_ROUNDING_H
#define MR_COST_ROUNDING_H

/* The part of a promise of so many dB that is set aside for rounding. The planner leaves
 * the filters the rest, and a stream sums as carefully as it takes to stay within it. */
double mr_rounding_allowance(double attenuation);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What float arithmetic adds to a stream's output.
 *
 * A constant or a tone of a short period repeats its rounding errors, so that they form
 * lines, as aliases and images do. Amplitudes here are those of the highest such line,
 * for a tone of amplitude 1. */
#ifndef MR_COST_ROUNDING_H
#define MR_COST_ROUNDING_H

#include "cost/layout.h"

/* The part of a promise of so many dB that is set aside for rounding. The planner leaves
 * the filters the rest, and a stream sums as carefully as it takes to stay within it. */
double mr_rounding_allowance(double attenuation);

/* Stages share the allowance's power in proportion to this, which is at most 1. */
double mr_rounding_claim(const mr_stage_info* stage);

/* One stage's part of the allowance, given all stages' claims; infinite if the plan
 * promises nothing. `height` is its higher rate over the plan's lowest. */
double mr_stage_allowance(const mr_plan_info* plan,
                          const mr_stage_info* stage,
                          double height,
                          double claims);

/* What a stage adds in this layout. It is a model, set above the worst that was found in
 * a search over low-pass filters, tones and instruction sets, and needs no taps. */
double mr_layout_rounding(const mr_stage_info* stage, const mr_layout* layout);

/* Shortens a direct layout's parts, or makes it precise, until it adds at most `allowed`
 * or no more than storing a float does. False if this kind of layout cannot. */
bool mr_layout_refine(const mr_stage_info* stage, mr_layout* layout, double allowed);

/* What the transforms of a partitioned stage leave of `allowed` to its head; may be 0. */
double mr_head_allowance(const mr_stage_info* stage, double allowed);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What a stage costs in the kernels of the active instruction set. */
#ifndef MR_COST_COST_H
#define MR_COST_COST_H

#include "cost/layout.h"

/* The model is a weighted sum of these counts, each per input sample. tools/fit_cost
 * measures the weights. */
typedef enum mr_cost_term {
    MR_COST_CALL,            /* calls */
    MR_COST_INPUT,           /* floats read */
    MR_COST_OUTPUT,          /* floats written */
    MR_COST_SEAM,            /* floats that are copied, since calls end inside a window */
    MR_COST_DIRECT_CALL,     /* banded, half-band: calls, which end inside vectors */
    MR_COST_STEP,            /* banded: vector multiply-adds */
    MR_COST_LOAD,            /* banded: loads of samples */
    MR_COST_SPREAD_LOAD,     /* banded: those that take a shuffle to fill the vector */
    MR_COST_SPLIT_LOAD,      /* banded: wide ones that cross a cache line */
    MR_COST_EXCESS_LOAD,     /* banded: loads that the multiply-adds cannot hide */
    MR_COST_BARE_FLOAT,      /* direct: floats in and out, as far as no steps hide them */
    MR_COST_TWIN_FLOAT,      /* banded: floats read by flat twins, not fetched ahead */
    MR_COST_FOLDED_STEP,     /* folded: vector additions with their multiply-adds */
    MR_COST_FOLDED_COLUMN,   /* folded: columns begun */
    MR_COST_FOLDED_BLOCK,    /* folded: blocks, for one period */
    MR_COST_FAR_TAP,         /* vectors of taps from beyond the first cache */
    MR_COST_DISTANT_TAP,     /* vectors of taps from beyond the second cache */
    MR_COST_REDUCTION,       /* banded: sums of neighbouring lanes */
    MR_COST_FLAT_BLOCK,      /* banded: blocks of one run, for one period */
    MR_COST_SCATTER,         /* banded: stores of one block's outputs for one period */
    MR_COST_PARTIAL,         /* banded: such stores for a block that is not full */
    MR_COST_RUN,             /* banded: runs begun */
    MR_COST_EDGE_STEP,       /* banded: steps in the narrow passes at a call's ends */
    MR_COST_NARROW_STEP,     /* banded: steps in calls of under half a wide pass */
    MR_COST_SINGLE_STEP,     /* banded: steps in passes of a single period */
    MR_COST_SINGLE_BLOCK,    /* banded: their blocks */
    MR_COST_PART,            /* banded: sums that end a part */
    MR_COST_PRECISE_STEP,    /* vectors of multiply-adds in double precision */
    MR_COST_PRECISE_SUM,     /* and those that are added up for an output */
    MR_COST_DOWN_VECTOR,     /* half-band: vectors of output */
    MR_COST_PAIR,            /* half-band: vectors of symmetric pairs */
    MR_COST_SPARE_PAIR,      /* half-band: more that would fit in the wait for memory */
    MR_COST_PLACE,           /* interpolated: outputs */
    MR_COST_COEFFICIENT,     /* interpolated: vectors of coefficients */
    MR_COST_WINDOW,          /* interpolated: vectors of samples */
    MR_COST_FAR_COEFFICIENT, /* interpolated: coefficients from beyond the first cache */
    MR_COST_SCALAR,          /* scalar: multiply-adds */
    MR_COST_TRANSFORM,       /* fast convolution: transforms */
    MR_COST_POINT,           /* fast convolution: their points */
    MR_COST_ODD_POINT,       /* fast convolution: those with a pass of radix 2 */
    MR_COST_BUTTERFLY,       /* fast convolution: points times their logarithm */
    MR_COST_FAR_BUTTERFLY,   /* fast convolution: that, per doubling past the cache */
    MR_COST_SPLIT,           /* fast convolution: floats moved to and from sequences */
    MR_COST_WIDE_SPLIT,      /* fast convolution: samples so moved one by one */
    MR_COST_FUSED_BLOCK,     /* fast convolution: blocks that one kernel takes */
    MR_COST_FUSED_SPLIT,     /* fast convolution: floats that part in registers */
    MR_COST_FUSED_POINT,     /* fast convolution: points on the side of one sequence */
    MR_COST_PRODUCT,         /* fast convolution: complex products */
    MR_COST_FAR_PRODUCT,     /* fast convolution: those from beyond the first cache */
    MR_COST_DISTANT_PRODUCT, /* fast convolution: those from beyond the second cache */
    MR_COST_TERMS
} mr_cost_term;

void mr_layout_terms(const mr_stage_info* stage,
                     const mr_layout* layout,
                     double call,
                     double terms[MR_COST_TERMS]);

double mr_layout_cost(const mr_stage_info* stage, const mr_layout* layout, double call);

/* The cycles that a call of so few inputs takes, since each step of a sum waits for the
 * one before. */
double mr_layout_wait(const mr_stage_info* stage, const mr_layout* layout, double call);

/* Cycles to multiply a sample by an oscillator, in a pass of its own. */
double mr_mixing_cost(void);

#endif

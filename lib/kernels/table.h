/* SPDX-License-Identifier: GPL-3.0-or-later */

/* All the kernels, for a file in isa/ to include once it has defined what
 * vector.h asks. */
#ifndef MR_KERNELS_TABLE_H
#define MR_KERNELS_TABLE_H

#include "kernels/banded.h"
#include "kernels/bank/rows.h"
#include "kernels/convolution.h"
#include "kernels/halfband.h"
#include "kernels/interpolated.h"
#include "kernels/pointwise.h"
#include "kernels/precise.h"
#include "kernels/sequences.h"
#include "kernels/sweep.h"
#include "kernels/transform.h"

#define MR_KERNEL_TABLE                                                                  \
    {                                                                                    \
        .banded = banded, .halfband_down = halfband_down, .halfband_up = halfband_up,    \
        .interpolated = interpolated, .rotate = rotate,                                  \
        .banded_precise = banded_precise, .interpolated_precise = interpolated_precise,  \
        .convolve = convolve, .forward = forward, .inverse = inverse, .add = add_floats, \
        .finite = all_finite, .deal = deal, .collect = collect, .from_u8 = from_u8,      \
        .sweep = sweep, .bank = MR_BANK_KERNEL_TABLE,                                    \
    }

#endif

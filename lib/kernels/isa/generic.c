/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/isa/four_lanes.h"
#include "kernels/kernels.h"

enum { LANES = MR_GENERIC_LANES, PERIODS = MR_GENERIC_PERIODS, DEPTH = MR_GENERIC_DEPTH };

INLINE vec v_fma(vec a, vec b, vec c) { return a * b + c; }
INLINE vec v_fms(vec a, vec b, vec c) { return c - a * b; }

#include "kernels/table.h"

const mr_kernels mr_kernels_generic = MR_KERNEL_TABLE;

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/isa/four_lanes.h"
#include "kernels/kernels.h"

#include <arm_neon.h>

enum { LANES = MR_NEON_LANES, PERIODS = MR_NEON_PERIODS, DEPTH = MR_NEON_DEPTH };

INLINE vec v_fma(vec a, vec b, vec c) { return vfmaq_f32(c, a, b); }
INLINE vec v_fms(vec a, vec b, vec c) { return vfmsq_f32(c, a, b); }

#include "kernels/table.h"

const mr_kernels mr_kernels_neon = MR_KERNEL_TABLE;

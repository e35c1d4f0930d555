/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/inline.h"
#include "kernels/kernels.h"

#include <arm_neon.h>

enum { LANES = MR_NEON_LANES, PERIODS = MR_NEON_PERIODS, DEPTH = MR_NEON_DEPTH };
typedef float32x4_t vec;
typedef float64x2_t doubles;

INLINE vec v_fma(vec a, vec b, vec c) { return vfmaq_f32(c, a, b); }
INLINE vec v_fms(vec a, vec b, vec c) { return vfmsq_f32(c, a, b); }

INLINE vec v_flip(vec a, int mask)
{
    if (mask & 1)
        a = vrev64q_f32(a);
    return mask & 2 ? vextq_f32(a, a, 2) : a;
}

/* One half of a, then that of b. GCC would turn the intrinsic into a zip, which is three
 * operations in LLVM's model of the Cortex-A72. */
INLINE vec pick_halves(vec a, vec b, int high)
{
    vec both;
    if (high)
        __asm__("trn2 %0.2d, %1.2d, %2.2d" : "=w"(both) : "w"(a), "w"(b));
    else
        __asm__("trn1 %0.2d, %1.2d, %2.2d" : "=w"(both) : "w"(a), "w"(b));
    return both;
}

INLINE vec v_pick(vec a, vec b, int channels, int odd)
{
    if (channels == 2)
        return pick_halves(a, b, odd);
    return odd ? vuzp2q_f32(a, b) : vuzp1q_f32(a, b);
}

INLINE vec v_zip(vec a, vec b, int channels, int high)
{
    if (channels == 2)
        return pick_halves(a, b, high);
    return high ? vzip2q_f32(a, b) : vzip1q_f32(a, b);
}

INLINE bool v_has_nan(vec a) { return vminvq_u32(vceqq_f32(a, a)) == 0; }

INLINE doubles v_widen(vec a, int high)
{
    return high ? vcvt_high_f64_f32(a) : vcvt_f64_f32(vget_low_f32(a));
}

#define V_ADD_PAIRS vpaddq_f32

#include "kernels/isa/four_lanes.h"
#include "kernels/table.h"

const mr_kernels mr_kernels_neon = MR_KERNEL_TABLE;

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Vectors of four floats, in terms that the compiler maps to whatever the target has. */

#include "kernels/inline.h"
#include "kernels/kernels.h"

enum { LANES = MR_GENERIC_LANES, PERIODS = MR_GENERIC_PERIODS, DEPTH = MR_GENERIC_DEPTH };

typedef float vec __attribute__((vector_size(16)));
typedef double doubles __attribute__((vector_size(16)));

INLINE vec v_flip(vec a, int mask)
{
    return (vec){ a[mask], a[1 ^ mask], a[2 ^ mask], a[3 ^ mask] };
}

INLINE vec v_pick(vec a, vec b, int channels, int odd)
{
    if (channels == 1)
        return odd ? (vec){ a[1], a[3], b[1], b[3] } : (vec){ a[0], a[2], b[0], b[2] };
    return odd ? (vec){ a[2], a[3], b[2], b[3] } : (vec){ a[0], a[1], b[0], b[1] };
}

INLINE vec v_zip(vec a, vec b, int channels, int high)
{
    if (channels == 1)
        return high ? (vec){ a[2], b[2], a[3], b[3] } : (vec){ a[0], b[0], a[1], b[1] };
    return v_pick(a, b, 2, high);
}

INLINE bool v_has_nan(vec a)
{
    return __builtin_isunordered(a[0], a[1]) || __builtin_isunordered(a[2], a[3]);
}

INLINE doubles v_widen(vec a, int high)
{
    return (doubles){ a[2 * high], a[2 * high + 1] };
}

INLINE vec v_fma(vec a, vec b, vec c) { return a * b + c; }
INLINE vec v_fms(vec a, vec b, vec c) { return c - a * b; }

#include "kernels/isa/four_lanes.h"
#include "kernels/table.h"

const mr_kernels mr_kernels_generic = MR_KERNEL_TABLE;

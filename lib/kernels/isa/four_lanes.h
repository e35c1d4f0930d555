/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The operations that are the same for every vector of four floats. */
#ifndef MR_KERNELS_ISA_FOUR_LANES_H
#define MR_KERNELS_ISA_FOUR_LANES_H

INLINE vec v_splat(float value) { return (vec){ value, value, value, value }; }

INLINE void v_store_first(float* p, vec a, int count)
{
    for (int i = 0; i < 4; i++)
        if (i < count)
            p[i] = a[i];
}

INLINE vec v_repeat(const float* p, int group)
{
    if (group == 1)
        return v_splat(*p);
    if (group == 2) {
        double pair = 0;
        __builtin_memcpy(&pair, p, sizeof pair);
        return (vec)(doubles){ pair, pair };
    }
    vec all;
    __builtin_memcpy(&all, p, sizeof all);
    return all;
}

INLINE vec v_zip_in_quads(vec a, vec b, int high) { return v_zip(a, b, 1, high); }

INLINE vec v_pick_quads(vec a, vec b, int odd) { return odd ? b : a; }

INLINE vec v_fill_quads(const float* p) { return v_splat(*p); }

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Sample-by-sample work that VOLK lacks, or rounds differently at a buffer's ends. */
#ifndef MR_KERNELS_POINTWISE_H
#define MR_KERNELS_POINTWISE_H

#include "kernels/vector.h"

/* (-1, 1, -1, 1, ...) */
INLINE vec v_alternate(void) { return v_zip(v_splat(-1.0F), v_splat(1.0F), 1, 0); }

/* The complex product of x and the numbers spread out as in mr_rotation. */
INLINE vec v_turn(vec x, vec cosines, vec sines)
{
    return v_fma(x, cosines, v_swap(x) * sines);
}

static void rotate(const mr_rotation* rotation, const float* x, float* y, size_t count)
{
    const float* cosines = rotation->cosines;
    const float* sines = rotation->sines;
    const vec real = v_splat(rotation->real);
    const vec imag = v_splat(rotation->imag) * v_alternate();
    const size_t floats = 2 * count;
    size_t i = 0;
    for (; i + LANES <= floats; i += LANES) {
        const vec turned = v_turn(v_load(x + i), v_load(cosines + i), v_load(sines + i));
        v_store(y + i, v_turn(turned, real, imag) + v_zero());
    }
    if (i < floats) {
        vec last = v_zero();
        memcpy(&last, x + i, (floats - i) * sizeof *x);
        const vec turned = v_turn(last, v_load(cosines + i), v_load(sines + i));
        v_store_first(y + i, v_turn(turned, real, imag) + v_zero(), (int)(floats - i));
    }
}

static void add_floats(const float* restrict x, float* restrict y, size_t count)
{
    for (size_t i = 0; i < count; i++)
        y[i] += x[i];
}

static bool all_finite(const float* x, size_t count)
{
    vec checks[4] = { v_zero(), v_zero(), v_zero(), v_zero() };
    size_t i = 0;
    for (; i + 4 * (size_t)LANES <= count; i += 4 * (size_t)LANES) {
        UNROLLED
        for (int k = 0; k < 4; k++)
            checks[k] += v_load(x + i + k * LANES);
    }
    for (; i + LANES <= count; i += LANES)
        checks[0] += v_load(x + i);
    for (; i < count; i++)
        checks[1] += v_splat(x[i]);
    return v_finite(checks[0] + checks[1] + (checks[2] + checks[3]));
}

/* 1/255 in two parts, so that the result is the correctly rounded quotient. The first
 * has few enough bits for its product to be exact. */
static void from_u8(const uint8_t* restrict x, float* restrict y, size_t count)
{
    const float coarse = 257.0F / 65536;
    const float fine = (float)(1.0 / 255 - 257.0 / 65536);
    for (size_t i = 0; i < count; i++) {
        const float odd = (float)(2 * x[i] - 255);
        y[i] = odd * coarse + odd * fine;
    }
}

#endif

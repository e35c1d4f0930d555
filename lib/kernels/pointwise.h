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

static void sum_products(
    const float* a, const float* b, size_t rows, size_t pitch, float* y, size_t count)
{
    for (size_t i = 0; i < 2 * count; i += 2 * (size_t)LANES) {
        vec straight[2] = { v_zero(), v_zero() };
        vec crossed[2] = { v_zero(), v_zero() };
        for (size_t at = i; at < rows * pitch; at += pitch) {
            UNROLLED
            for (int h = 0; h < 2; h++) {
                const vec u = v_load(a + at + h * LANES);
                const vec v = v_load(b + at + h * LANES);
                straight[h] = v_fma(u, v, straight[h]);
                crossed[h] = v_fma(u, v_swap(v), crossed[h]);
            }
        }
        const vec real = v_pick(straight[0], straight[1], 1, 0) -
                         v_pick(straight[0], straight[1], 1, 1);
        const vec imag =
            v_pick(crossed[0], crossed[1], 1, 0) + v_pick(crossed[0], crossed[1], 1, 1);
        v_store(y + i, v_zip(real, imag, 1, 0));
        v_store(y + i + LANES, v_zip(real, imag, 1, 1));
    }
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

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Mixing with a tone whose frequency moves, so that no table of its values repeats. */
#ifndef MR_KERNELS_SWEEP_H
#define MR_KERNELS_SWEEP_H

#include "kernels/vector.h"

/* Taylor's series, good to a float's rounding within an eighth of a cycle. */
INLINE float near_sine(float a)
{
    const float s = a * a;
    return a + a * s * (-1.0F / 6 + s * (1.0F / 120 + s * (-1.0F / 5040 + s / 362880)));
}

INLINE float near_cosine(float a)
{
    const float s = a * a;
    return 1 + s * (-0.5F + s * (1.0F / 24 + s * (-1.0F / 720 + s * (1.0F / 40320))));
}

/* Plain C, which the compiler vectorises without changing a rounding. */
static void sweep(const mr_sweep* tone, const float* x, float* y, size_t count)
{
    const float radians = 6.283185307179586F / 4294967296.0F;
    const uint32_t* bends = tone->bends;
    const uint32_t step = tone->step;
    uint32_t line = tone->phase;
    for (size_t i = 0; i < count; i++, line += step) {
        const uint32_t phase = line + bends[i];
        const uint32_t quarters = (phase + (1U << 29)) >> 30;
        const float angle = radians * (float)(int32_t)(phase - (quarters << 30));
        const float sine = near_sine(angle);
        const float cosine = near_cosine(angle);
        const float real =
            (quarters & 1 ? sine : cosine) * ((quarters + 1) & 2 ? -1.0F : 1);
        const float imag = (quarters & 1 ? cosine : sine) * (quarters & 2 ? -1.0F : 1);
        const float a = x[2 * i];
        const float b = x[2 * i + 1];
        y[2 * i] = a * real - b * imag + 0.0F;
        y[2 * i + 1] = a * imag + b * real + 0.0F;
    }
}

#endif

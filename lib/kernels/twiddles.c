/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/kernels.h"

#include <math.h>

size_t mr_twiddle_floats(size_t size)
{
    return mr_twiddle_place(size / 2 + 2 * (size_t)MR_MAX_LANES - 1);
}

/* The angle of the node's w^4, in cycles. The root has a quarter; a first child has half
 * its parent's, and a second child half a cycle more. */
static double angle_of(size_t node)
{
    double angle = 0;
    double weight = 1;
    for (; node > 1; node /= 2) {
        weight /= 2;
        angle += node % 2 ? weight : 0;
    }
    return angle + weight / 4;
}

void mr_twiddle_fill(float* table, size_t size)
{
    const double quarter_turn = acos(0);
    for (size_t node = 1; node < size / 2; node++) {
        const double angle = quarter_turn * angle_of(node);
        const double w[2] = { cos(angle), sin(angle) };
        double real = 1;
        double imag = 0;
        float* entry = table + mr_twiddle_place(node);
        for (int power = 1; power <= 3; power++, entry += 2 * (size_t)MR_MAX_LANES) {
            const double next = real * w[0] - imag * w[1];
            imag = real * w[1] + imag * w[0];
            real = next;
            entry[0] = (float)real;
            entry[MR_MAX_LANES] = (float)imag;
        }
    }
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/least_squares.h"

#include <math.h>

static double dot(const double* a, const double* b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void subtract(double* from, double scale, const double* values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        from[i] -= scale * values[i];
}

void mr_least_squares(double* matrix, size_t rows, size_t unknowns, size_t sides)
{
    for (size_t k = 0; k < unknowns; k++) {
        double* mirror = matrix + k * rows + k;
        const size_t length = rows - k;
        const double diagonal = -copysign(sqrt(dot(mirror, mirror, length)), mirror[0]);
        mirror[0] -= diagonal;
        for (size_t j = k + 1; j < unknowns + sides; j++) {
            double* column = matrix + j * rows + k;
            const double scale = dot(mirror, column, length) / (-diagonal * mirror[0]);
            subtract(column, scale, mirror, length);
        }
        mirror[0] = diagonal;
    }
    for (size_t j = unknowns; j < unknowns + sides; j++) {
        double* side = matrix + j * rows;
        for (size_t k = unknowns; k-- > 0;) {
            side[k] /= matrix[k * rows + k];
            subtract(side, side[k], matrix + k * rows, k);
        }
    }
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Linear least squares by Householder reflections. The normal equations would square a
 * condition number that is already the inverse of the interpolator's error. */
#ifndef MR_DESIGN_LEAST_SQUARES_H
#define MR_DESIGN_LEAST_SQUARES_H

#include <stddef.h>

/* `matrix` holds columns of `rows` values: `unknowns` independent ones, then `sides`
 * right-hand sides. Each side's first `unknowns` values are replaced by its solution. */
void mr_least_squares(double* matrix, size_t rows, size_t unknowns, size_t sides);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/rounding.h"

#include <math.h>

/* Samples are floats between the stages, however exactly each stage sums. */
static const double least_allowance = 7e-8;

/* A larger allowance takes more taps, and a smaller one slower sums. */
double mr_rounding_allowance(double attenuation)
{
    const double leak = pow(10, -attenuation / 20);
    return fmax(least_allowance, fmin(0.45 * leak, 2.5e-5 * cbrt(leak)));
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/lagrange.h"

#include <math.h>

/* The polynomial in (2 pi f)^2 by which the kernel's transform differs from
 * a spline's. */
static double lift(int order, double frequency)
{
    return order == 1 ? 1 : 1 + pow(2 * MR_PI * frequency, 2) / 6;
}

double mr_lagrange_gain(int order, double frequency)
{
    const double angle = MR_PI * frequency;
    const double box = angle == 0 ? 1 : sin(angle) / angle;
    return box * box * (order == 1 ? 1 : box * box) * lift(order, frequency);
}

double mr_lagrange_image_limit(int order, double image)
{
    /* The image of f, at 1 - f, is at most (f / (1 - f))^(order + 1) times the lift. */
    const double odds = pow(image / lift(order, 1), 1.0 / (order + 1));
    return odds / (1 + odds);
}

double mr_lagrange_droop_limit(int order, double droop)
{
    /* The first term of the gain's series in 2 pi f. */
    const double term = order == 1 ? 1.0 / 12 : 11.0 / 720;
    return pow(droop / term, 1.0 / (order + 1)) / (2 * MR_PI);
}

double mr_stretch_limit(int points, double error)
{
    /* The error is greatest midway between taps, and about sin(pi f)^points over
     * sqrt(pi points / 2). */
    const double sine = pow(error * sqrt(MR_PI * points / 2), 1.0 / points);
    return asin(fmin(sine, 0.6)) / MR_PI;
}

double mr_stretched_length(double count, mr_stretch stretch)
{
    return 2 * ceil((count + stretch.points - 1) / 2 * stretch.factor) - 1;
}

/* By the barycentric formula, whose weights are alternating binomials. */
static double tap_at(const mr_design* prototype, int points, double position)
{
    const double first = floor(position) + 1 - points / 2.0;
    double weight = 1;
    double numerator = 0;
    double denominator = 0;
    for (int i = 0; i < points; i++) {
        const double index = first + i;
        const bool inside = index >= 0 && index < (double)prototype->count;
        const double tap = inside ? prototype->taps[(size_t)index] : 0;
        if (position == index)
            return tap;
        const double term = weight / (position - index);
        numerator += term * tap;
        denominator += term;
        weight *= (i + 1.0 - points) / (i + 1);
    }
    return numerator / denominator;
}

mr_design* mr_stretched(const mr_design* prototype, mr_stretch stretch, bool symmetric)
{
    const size_t count = (size_t)mr_stretched_length((double)prototype->count, stretch);
    mr_design* design = mr_design_allocate(count);
    if (!design)
        return NULL;
    const size_t half = count / 2;
    const double centre = (double)(prototype->count - 1) / 2;
    for (size_t k = 0; k <= half; k++) {
        const double offset = (double)k / stretch.factor;
        const double late = tap_at(prototype, stretch.points, centre + offset);
        const double early =
            symmetric ? late : tap_at(prototype, stretch.points, centre - offset);
        design->taps[half + k] = late / stretch.factor;
        design->taps[half - k] = early / stretch.factor;
    }
    return design;
}

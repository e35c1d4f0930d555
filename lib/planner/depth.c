/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Depth at f lengthens a filter in about inverse proportion to f^2 - m^2, where m is the
 * middle of the transition band. So the shortest filter that lets a given noise through
 * has a stopband whose power falls in that proportion too. Ripples hold half the power of
 * their peaks, which makes up for a stopband's having two sides. */

#include "planner/depth.h"

#include <math.h>

/* The share of the noise that is spread evenly, so that a skirt does not fall for ever.
 */
static const double LEVEL_SHARE = 0.15;

/* How far a don't-care band stays below the gain at which later steps would just hold a
 * far tone. */
static const double GAP_MARGIN = 0.7;

/* The noise that the whole cascade passes: about this much of the transition band. */
static double wanted_width(const mr_request* request)
{
    return 2 * request->passband + 0.6 * (request->stopband - request->passband);
}

/* The noise from a stopband whose peaks have a power of 1 throughout. An early step's
 * counts only where it folds onto what the last one passes. */
static double level_noise(const mr_request* request, const mr_step* step, double rate)
{
    return step->last ? (rate / 2 - request->stopband) / wanted_width(request)
                      : (rate / step->to - 1) / 2;
}

/* The same for peaks with a power of 1 / (f^2 - middle^2). */
static double
falling_noise(const mr_request* request, const mr_step* step, double rate, double middle)
{
    if (!step->last) /* A sum of 1 / k^2, over the multiples of the step's rate. */
        return (MR_PI * MR_PI / 6 - 2 * step->to / rate) / (step->to * step->to);
    return (atanh(middle / request->stopband) - atanh(2 * middle / rate)) / middle /
           wanted_width(request);
}

mr_skirt mr_step_skirt(const mr_request* request,
                       const mr_step* step,
                       const mr_budget* budget,
                       double rate)
{
    mr_skirt skirt = { 0 };
    const double middle = step->last ? (request->passband + request->stopband) / 2 : 0;
    if (isfinite(budget->noise) && rate / 2 > mr_step_stopband(request, step)) {
        skirt.middle = middle / rate;
        skirt.level_power =
            LEVEL_SHARE * budget->noise / level_noise(request, step, rate);
        skirt.falling_power = (1 - LEVEL_SHARE) * budget->noise /
                              falling_noise(request, step, rate, middle) / (rate * rate);
    }
    if (mr_step_sees_far(request, step) &&
        budget->far_deviation < budget->stopband_deviation) {
        skirt.far_edge = request->far_edge / rate;
        skirt.far_deviation = budget->far_deviation;
        skirt.far_gap = GAP_MARGIN * budget->far_deviation / request->stopband_deviation;
    }
    return skirt;
}

double
mr_step_level(const mr_request* request, const mr_step* step, const mr_budget* budget)
{
    const double noise = level_noise(request, step, mr_step_filter_rate(step));
    const double level = fmin(budget->stopband_deviation, sqrt(budget->noise / noise));
    return mr_step_sees_far(request, step) ? fmin(level, budget->far_deviation) : level;
}

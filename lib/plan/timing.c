/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/timing.h"

#include "core/error.h"

#include <inttypes.h>
#include <math.h>

/* A minimum-phase stage's delay is kept to one of this many parts of a tap. */
enum { TAP_PARTS = 4096 };

/* A fraction that has outgrown 128 bits has the denominator 0, and passes that on. */
static const mr_time overflowed = { 0, 0 };

static mr_wide magnitude(mr_wide a) { return a < 0 ? -a : a; }

/* Leaves room for a sum, and for mr_plan_map_index. */
static bool multiply(mr_wide a, mr_wide b, mr_wide* product)
{
    if (fabs((double)a * (double)b) > 0x1p123)
        return false;
    *product = a * b;
    return true;
}

static mr_time scaled(mr_time t, mr_wide numerator, mr_wide denominator)
{
    if (t.denominator == 0 || denominator == 0)
        return overflowed;
    const mr_wide own = mr_gcd(magnitude(numerator), denominator);
    numerator /= own;
    denominator /= own;
    const mr_wide a = mr_gcd(magnitude(t.numerator), denominator);
    const mr_wide b = mr_gcd(magnitude(numerator), t.denominator);
    mr_time result;
    return multiply(t.numerator / a, numerator / b, &result.numerator) &&
                   multiply(t.denominator / b, denominator / a, &result.denominator)
               ? result
               : overflowed;
}

static mr_time sum(mr_time a, mr_time b)
{
    if (a.denominator == 0 || b.denominator == 0)
        return overflowed;
    const mr_wide common = mr_gcd(a.denominator, b.denominator);
    mr_wide left = 0;
    mr_wide right = 0;
    mr_wide denominator = 0;
    if (!multiply(a.numerator, b.denominator / common, &left) ||
        !multiply(b.numerator, a.denominator / common, &right) ||
        !multiply(a.denominator, b.denominator / common, &denominator))
        return overflowed;
    return scaled((mr_time){ 1, 1 }, left + right, denominator);
}

static double value(mr_time t) { return (double)t.numerator / (double)t.denominator; }

double mr_stage_centroid(const mr_stage_info* stage)
{
    double weight = 0;
    double moment = 0;
    for (size_t k = 0; k < stage->tap_count; k++) {
        weight += stage->taps[k];
        moment += stage->taps[k] * (double)k;
    }
    /* Stored taps may be anything. */
    const double place = fmin(fmax(moment / weight, 0), (double)stage->tap_count - 1);
    return place + (double)mr_stage_margin(stage);
}

/* In parts of a tap. */
static int64_t stage_delay(const mr_plan* plan, const mr_stage_info* stage)
{
    return plan->info.phase == MR_PHASE_MINIMUM
               ? llround(mr_stage_centroid(stage) * TAP_PARTS)
               : (mr_stage_length(stage) - 1) * (TAP_PARTS / 2);
}

/* Each stage looks ahead by the whole taps of its own delay. The stage whose taps are
 * closest in time takes up the fractions that are left, as far as it can. */
static mr_time
align_stages(mr_plan* plan, const mr_time* tap_times, const int64_t* delays)
{
    mr_time left = { 0, 1 };
    size_t finest = 0;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        plan->advance[i] = delays[i] / TAP_PARTS;
        left = sum(left, scaled(tap_times[i], delays[i] % TAP_PARTS, TAP_PARTS));
        if (value(tap_times[i]) < value(tap_times[finest]))
            finest = i;
    }
    if (left.numerator == 0)
        return left;
    const mr_time tap = tap_times[finest];
    const mr_time taps = scaled(left, tap.denominator, tap.numerator);
    if (taps.denominator == 0 || value(taps) > 0x1p40)
        return overflowed;
    const mr_wide nearest =
        mr_ceil_div(2 * taps.numerator - taps.denominator, 2 * taps.denominator);
    plan->advance[finest] += (int64_t)nearest;
    return sum(left, scaled(tap, -nearest, 1));
}

mr_status mr_plan_set_timing(mr_plan* plan, mr_error* error)
{
    const double up = (double)plan->info.interpolation;
    mr_time tap_times[MR_MAX_STAGES];
    int64_t delays[MR_MAX_STAGES];
    mr_time sample_time = { plan->info.interpolation, 1 };
    mr_time total = { 0, 1 };
    for (size_t i = 0; i < plan->info.stage_count && total.denominator != 0; i++) {
        mr_stage_info* stage = &plan->stages[i];
        tap_times[i] = scaled(sample_time, 1, mr_stage_ticks(stage));
        delays[i] = stage_delay(plan, stage);
        const mr_time delay = scaled(tap_times[i], delays[i], TAP_PARTS);
        total = sum(total, delay);
        stage->delay = total.denominator != 0 ? value(delay) / up : 0;
        sample_time = scaled(sample_time, stage->decimation, stage->interpolation);
    }
    if (total.denominator != 0 &&
        (sample_time.numerator != plan->info.decimation || sample_time.denominator != 1))
        return MR_BAD_ARGUMENT(error,
                               "the stages' factors do not multiply to the plan's "
                               "interpolation/decimation of %" PRId64 "/%" PRId64,
                               plan->info.interpolation,
                               plan->info.decimation);
    plan->delay[false] = total;
    plan->delay[true] =
        total.denominator != 0 ? align_stages(plan, tap_times, delays) : overflowed;
    if (plan->delay[true].denominator == 0 || value(total) / up > 0x1p48)
        return MR_BAD_ARGUMENT(
            error, "the stages' factors are too large to keep their delay exactly");
    plan->info.delay = mr_plan_delay(plan, false);
    return MR_OK;
}

double mr_plan_delay(const mr_plan* plan, bool align)
{
    const mr_time delay = plan->delay[align];
    return (double)delay.numerator /
           ((double)delay.denominator * (double)plan->info.interpolation);
}

int64_t mr_plan_map_index(const mr_plan* plan, bool align, int64_t n, double* offset)
{
    const mr_wide up = plan->info.interpolation;
    const mr_wide down = plan->info.decimation;
    const mr_time delay = plan->delay[align];
    const mr_wide twice =
        2 * up * n + mr_floor_div(2 * delay.numerator, delay.denominator);
    const mr_wide index = mr_max(0, mr_floor_div(twice + down, 2 * down));
    if (offset)
        *offset = ((double)(index * down - n * up) - value(delay)) / (double)up;
    return (int64_t)mr_min(index, INT64_MAX);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/ratio.h"

#include "core/error.h"

#include "core/integer.h"
#include <multirate/ratio.h>

#include <float.h>
#include <inttypes.h>
#include <math.h>

typedef struct fraction {
    mr_wide top;
    mr_wide bottom;
} fraction;

/* The fraction with the least terms from `low` to `high`: the continued fraction that
 * the two share, ended by the least whole number between what remains of them. */
static fraction simplest_between(fraction low, fraction high)
{
    fraction previous = { 0, 1 };
    fraction current = { 1, 0 };
    for (;;) {
        const mr_wide above = mr_ceil_div(low.top, low.bottom);
        const bool ends = above <= mr_floor_div(high.top, high.bottom);
        const mr_wide term = ends ? above : above - 1;
        const fraction next = { term * current.top + previous.top,
                                term * current.bottom + previous.bottom };
        if (ends)
            return next;
        previous = current;
        current = next;
        const fraction inverse = { low.bottom, low.top - term * low.bottom };
        low = (fraction){ high.bottom, high.top - term * high.bottom };
        high = inverse;
    }
}

/* `high` >= `low`, and their ratio is below 2^25. */
static fraction simplest_ratio(double high, double low)
{
    /* Whole numbers of hertz were not rounded on their way here. */
    if (high == floor(high) && low == floor(low) && high <= (double)MR_MAX_FACTOR)
        return (fraction){ (int64_t)high, (int64_t)low };
    int high_exponent = 0;
    int low_exponent = 0;
    /* In halves of the last place, so that rounding moved each by at most 1. */
    const mr_wide top = (int64_t)ldexp(frexp(high, &high_exponent), DBL_MANT_DIG + 1);
    const mr_wide bottom = (int64_t)ldexp(frexp(low, &low_exponent), DBL_MANT_DIG + 1);
    const mr_wide scale = INT64_C(1) << (high_exponent - low_exponent);
    return simplest_between((fraction){ (top - 1) * scale, bottom + 1 },
                            (fraction){ (top + 1) * scale, bottom - 1 });
}

static mr_ratio reduced(mr_wide larger, mr_wide smaller, bool rising)
{
    const mr_wide common = mr_gcd(larger, smaller);
    const int64_t high = (int64_t)(larger / common);
    const int64_t low = (int64_t)(smaller / common);
    return rising ? (mr_ratio){ high, low } : (mr_ratio){ low, high };
}

static mr_status check_rate(const char* name, double rate, mr_error* error)
{
    if (rate > 0 && isfinite(rate))
        return MR_OK;
    return MR_BAD_ARGUMENT(
        error, "%s is %.15g; it must be finite and above 0", name, rate);
}

mr_status
mr_ratio_of_rates(double in_rate, double out_rate, mr_ratio* ratio, mr_error* error)
{
    if (check_rate("in_rate", in_rate, error) != MR_OK ||
        check_rate("out_rate", out_rate, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    const double high = fmax(in_rate, out_rate);
    const double low = fmin(in_rate, out_rate);
    if (high / low < 2.0 * MR_MAX_RATIO) {
        const fraction found = simplest_ratio(high, low);
        if (found.top <= found.bottom * MR_MAX_RATIO) {
            *ratio = reduced(found.top, found.bottom, out_rate > in_rate);
            return MR_OK;
        }
    }
    return MR_BAD_ARGUMENT(error,
                           "out_rate is %.15g; with an in_rate of %.15g it must be from "
                           "%.15g to %.15g, a ratio within %d either way",
                           out_rate,
                           in_rate,
                           in_rate / MR_MAX_RATIO,
                           in_rate * MR_MAX_RATIO,
                           MR_MAX_RATIO);
}

mr_status mr_factors_of_rates(double in_rate,
                              double out_rate,
                              int64_t* interpolation,
                              int64_t* decimation,
                              mr_error* error)
{
    if (!interpolation || !decimation)
        return MR_BAD_ARGUMENT(error,
                               "%s is NULL; it must not be",
                               interpolation ? "decimation" : "interpolation");
    mr_ratio ratio;
    if (mr_ratio_of_rates(in_rate, out_rate, &ratio, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    *interpolation = ratio.interpolation;
    *decimation = ratio.decimation;
    return MR_OK;
}

static mr_status check_factor(const char* name, int64_t factor, mr_error* error)
{
    if (factor >= 1 && factor <= MR_MAX_FACTOR)
        return MR_OK;
    return MR_BAD_ARGUMENT(
        error, "%s is %" PRId64 "; it must be from 1 to 2^53", name, factor);
}

mr_status mr_ratio_of_factors(int64_t interpolation,
                              int64_t decimation,
                              mr_ratio* ratio,
                              mr_error* error)
{
    if (check_factor("interpolation", interpolation, error) != MR_OK ||
        check_factor("decimation", decimation, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    const mr_wide larger = mr_max(interpolation, decimation);
    const mr_wide smaller = mr_min(interpolation, decimation);
    if (larger > smaller * MR_MAX_RATIO)
        return MR_BAD_ARGUMENT(error,
                               "interpolation is %" PRId64 " and decimation is %" PRId64
                               "; their ratio must be within %d either way",
                               interpolation,
                               decimation,
                               MR_MAX_RATIO);
    *ratio = reduced(larger, smaller, interpolation > decimation);
    return MR_OK;
}

bool mr_has_small_factors(mr_wide number)
{
    static const int primes[] = { 2, 3, 5, 7 };
    for (size_t i = 0; i < sizeof primes / sizeof *primes; i++)
        while (mr_mod(number, primes[i]) == 0)
            number /= primes[i];
    return number == 1;
}

/* The number from `least` to `most` that is nearest to `ideal`, and has only small
 * factors if there is such a one close by. */
static mr_wide easiest_near(mr_wide ideal, mr_wide least, mr_wide most)
{
    enum { REACH = 20000 };
    ideal = mr_min(mr_max(ideal, least), most);
    for (int step = 0; step < REACH && step <= most - least; step++) {
        if (ideal + step <= most && mr_has_small_factors(ideal + step))
            return ideal + step;
        if (ideal - step >= least && mr_has_small_factors(ideal - step))
            return ideal - step;
    }
    return ideal;
}

mr_ratio mr_ratio_simplify(mr_ratio exact, double tolerance)
{
    const mr_wide one = INT64_C(1) << 60;
    const mr_wide slack = (int64_t)ldexp(tolerance, 60);
    if (slack == 0)
        return exact;
    const bool rising = exact.interpolation > exact.decimation;
    const mr_wide larger = mr_max(exact.interpolation, exact.decimation);
    const mr_wide smaller = mr_min(exact.interpolation, exact.decimation);
    const fraction least = { larger * (rising ? one - slack : one),
                             smaller * (rising ? one : one + slack) };
    const fraction most = { larger * (rising ? one + slack : one),
                            smaller * (rising ? one : one - slack) };
    const fraction found = simplest_between(least, most);
    if (found.bottom > 1 || found.top == 1)
        return reduced(found.top, found.bottom, rising);
    /* Whole factors are equally simple, but they do not split into stages
     * equally well. */
    const mr_wide factor = easiest_near((2 * larger + smaller) / (2 * smaller),
                                        found.top,
                                        mr_min(most.top / most.bottom, MR_MAX_RATIO));
    return reduced(factor, 1, rising);
}

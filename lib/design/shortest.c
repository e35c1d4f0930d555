/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/shortest.h"

#include "core/error.h"

#include <math.h>

enum { MAX_TRIALS = 80 };

/* The share of a length that a hasty search does not trouble to save. */
static const double HASTY_SPARE = 0.015;

/* What is known of the lengths that differ by multiples of `stride`. */
typedef struct bracket {
    long stride;
    long too_short;   /* The longest known to fail. */
    long long_enough; /* The shortest known not to. */
} bracket;

typedef struct trial {
    long count;
    double shortfall; /* Nepers: negative if the scheme is met, NaN without a design. */
} trial;

/* Designs one length, and keeps it in `best` if it meets the scheme. */
static mr_status
attempt(const mr_search* search, trial* tried, mr_design** best, mr_error* error)
{
    mr_design* design = NULL;
    const mr_status status =
        search->design(search->context, (size_t)tried->count, &design, error);
    tried->shortfall = NAN;
    if (status != MR_OK)
        return status == MR_ERROR_INFEASIBLE ? MR_OK : status;
    const double excess = mr_scheme_excess(search->scheme, design);
    tried->shortfall = log(fmax(excess, 1e-300));
    if (excess <= 1) {
        mr_design_destroy(*best);
        *best = design;
    } else {
        mr_design_destroy(design);
    }
    return MR_OK;
}

/* The first length of the bracket from `wanted` on, kept strictly inside it. */
static long inside(const bracket* known, double wanted)
{
    const long most = (known->long_enough - known->too_short) / known->stride - 1;
    const double steps =
        ceil((wanted - (double)known->too_short) / (double)known->stride);
    return known->too_short + known->stride * (long)fmax(1, fmin(steps, (double)most));
}

/* Where the error should cross the tolerance, from the last two trials. */
static double predict(const mr_search* search, trial last, trial before)
{
    if (isnan(last.shortfall))
        return 0.7 * (double)last.count;
    double decay = search->decay;
    if (!isnan(before.shortfall)) {
        const double seen =
            (before.shortfall - last.shortfall) / (double)(last.count - before.count);
        decay = fmin(fmax(seen, decay / 3), decay * 3);
    }
    const double count = (double)last.count;
    return fmin(fmax(count + last.shortfall / decay, count / 2), 2 * count + 2);
}

/* Narrows the bracket until no length is left inside it, or none worth a try. */
static mr_status close_in(const mr_search* search,
                          bracket* known,
                          double wanted,
                          mr_design** best,
                          mr_error* error)
{
    trial before = { 0, NAN };
    double reach = 1;
    for (int i = 0; i < MAX_TRIALS; i++) {
        if (known->long_enough - known->too_short <= known->stride)
            break;
        trial last = { inside(known, wanted), NAN };
        const mr_status status = attempt(search, &last, best, error);
        if (status != MR_OK)
            return status;
        const bool failed = last.shortfall > 0;
        *(failed ? &known->too_short : &known->long_enough) = last.count;

        wanted = predict(search, last, before);
        if (search->scheme->hasty) {
            const double spare = HASTY_SPARE * (double)last.count;
            if (last.shortfall <= 0 && (double)last.count - wanted < spare)
                break;
            wanted += spare / 4;
        }
        if (i >= 3) {
            /* The errors have a plateau: stride over it, then bisect. */
            reach *= 2;
            const double count = (double)last.count;
            const double least = reach * (double)known->stride;
            const double middle = (double)(known->too_short + known->long_enough) / 2;
            wanted = failed ? fmin(fmax(wanted, count + least), middle)
                            : fmax(fmin(wanted, count - least), middle);
        }
        before = last;
    }
    return MR_OK;
}

/* The lengths first, first + stride and so on, below `end`. */
static bracket lengths(long first, long stride, long end)
{
    const long count = end > first ? (end - first + stride - 1) / stride : 0;
    return (bracket){ stride, first - stride, first + count * stride };
}

static mr_status too_long(const mr_search* search, size_t limit, mr_error* error)
{
    return MR_FAIL(error,
                   MR_ERROR_INFEASIBLE,
                   "the filter needs about %.6g taps, past the limit of %zu: widen the "
                   "transition band, relax attenuation or ripple, or %s",
                   fmax(ceil(search->estimate), (double)limit + 1),
                   limit,
                   search->way_out);
}

mr_status mr_search_shortest(const mr_search* search, mr_design** design, mr_error* error)
{
    *design = NULL;
    const size_t asked = search->scheme->max_taps;
    const size_t limit = asked && asked < search->limit ? asked : search->limit;
    /* Only a short design is cheap enough to try in case the estimate is wrong. */
    if (!(search->estimate <= (double)limit * (limit < 2000 ? 1.5 : 1) + 16))
        return too_long(search, limit, error);

    const bool twice = search->by_parity && search->stride == 1;
    const long stride = twice ? 2 : (long)search->stride;
    bracket known = lengths(stride == 4 ? 3 : 1, stride, (long)limit + 1);
    mr_design* best = NULL;
    mr_status status = close_in(search, &known, search->estimate, &best, error);
    if (status == MR_OK && twice) {
        const long end = best ? (long)best->count : (long)limit + 1;
        bracket even = lengths(2, 2, end);
        status = close_in(search, &even, (double)known.long_enough - 1, &best, error);
    }
    if (status != MR_OK) {
        mr_design_destroy(best);
        return status;
    }
    if (!best && known.too_short + stride > (long)limit)
        return too_long(search, limit, error);
    if (!best && search->round_off)
        *search->round_off = true;
    if (!best)
        return MR_FAIL(error,
                       MR_ERROR_INFEASIBLE,
                       "the tolerances need %ld taps or more, whose ripple is below "
                       "round-off: relax attenuation or ripple",
                       known.long_enough);
    *design = best;
    return MR_OK;
}

/* The scheme with no band narrower than `width`, counted one-sided. */
static mr_scheme widened(const mr_scheme* scheme, double width)
{
    const double centre = scheme->factor > 1 ? 1 / (double)scheme->factor : 0.5;
    mr_scheme wider = *scheme;
    wider.passband = fmax(scheme->passband, width);
    wider.stopband = fmin(scheme->stopband, centre - width);
    return wider;
}

mr_status mr_search_widening(mr_searcher* searcher,
                             const mr_scheme* scheme,
                             mr_design** design,
                             mr_error* error)
{
    bool round_off = false;
    mr_status status = searcher(scheme, &round_off, design, error);
    /* A band this much narrower than the tolerance costs no more than a point. */
    double share = fmin(scheme->passband_deviation, scheme->stopband_deviation) / 1000;
    while (round_off && share < 0.1) {
        const mr_scheme wider =
            widened(scheme, share * (scheme->stopband - scheme->passband));
        share *= 10;
        if (wider.passband == scheme->passband && wider.stopband == scheme->stopband)
            continue;
        round_off = false;
        status = searcher(&wider, &round_off, design, error);
    }
    return status;
}

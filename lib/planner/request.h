/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A checked specification in the planner's own terms.
 *
 * The planner sees every conversion as a decimator, and transposes the result where the
 * rate rises (Fig. 38). Frequencies are in units of the lower rate, times in its periods.
 */
#ifndef MR_PLANNER_REQUEST_H
#define MR_PLANNER_REQUEST_H

#include "planner/prices.h"
#include "planner/ratio.h"

#include <multirate/planner.h>

/* What mr_plan_create_bandpass() adds to a low-pass conversion. Otherwise zeros. */
typedef struct mr_band_shift {
    int64_t input_shift;
    int64_t output_shift;
    int64_t shift_period;
    mr_signal signal;
    int two_sided; /* Not a bool, which would leave padding for the cache to compare. */
} mr_band_shift;

/* All that a plan follows from. */
typedef struct mr_arguments {
    double in_rate;  /* 0 if unknown. */
    double out_rate; /* 0 if only the ratio was given. */
    mr_ratio ratio;
    mr_plan_options options; /* As mr_options_complete() leaves them. */
    mr_band_shift band;
} mr_arguments;

typedef struct mr_request {
    int64_t high; /* The higher rate is high / low, in lowest terms. */
    int64_t low;
    bool rising;

    double passband;
    double stopband;
    double far_edge; /* Past this, a frequency at the higher rate is far. */
    /* What the filters may use: the tolerances less a margin for float arithmetic. */
    double passband_deviation;
    double stopband_deviation;
    double far_deviation;
    double noise; /* Folded over wanted power, of white noise; infinite for no limit. */
    double gain;  /* Of the filters. */
    bool exact_gain; /* At 0. */
    /* A real band inside the spectrum. Its two halves each leak, onto the same line, and
     * the real part of the result is half of the signal. */
    bool two_sided;

    bool real; /* The filters will get real samples. It matters only for the cost. */

    mr_objective objective;
    mr_method method;
    int max_stages;
    bool odd;             /* Only odd lengths, so that an aligned stream has no delay. */
    bool direct;          /* Nothing is held back. */
    bool exact_tables;    /* No stage is interpolated. */
    double max_latency;   /* Infinite for no limit. */
    double max_seconds;   /* The same as it was given, for an exact comparison. */
    double max_buffering; /* As in the options: input samples, or a rule's name. */

    mr_plan_info info; /* The ratio, the shifts and the specification, as reported. */
    mr_prices* prices; /* NULL but in a search's own copy. */
} mr_request;

/* Checks a call's arguments. `options` may be NULL. */
mr_status mr_arguments_of_ratio(double in_rate,
                                mr_ratio ratio,
                                const mr_plan_options* options,
                                mr_arguments* arguments,
                                mr_error* error);
mr_status mr_arguments_of_rates(double in_rate,
                                double out_rate,
                                const mr_plan_options* options,
                                mr_arguments* arguments,
                                mr_error* error);

/* Fails only if the edges do not fit the rates. */
mr_status
mr_request_make(const mr_arguments* arguments, mr_request* request, mr_error* error);

/* One part of a plan, as a plain conversion by `ratio`, with the whole's
 * tolerances. The part's lower rate is `low` / `per` of the whole's. */
mr_request
mr_request_part(const mr_request* whole, mr_ratio ratio, double low, double per);

/* What a conversion's filters were measured to do, in the terms of those tolerances. */
typedef struct mr_errors {
    double passband; /* Or the overshoot beyond the passband, if greater. */
    double leak;
    double far; /* 0 if the higher rate holds no far frequency. */
    double noise;
} mr_errors;

/* Sets the achieved figures, with what arithmetic may add. */
void mr_request_record(const mr_request* request,
                       const mr_errors* errors,
                       mr_plan_info* info);

/* The inverse, for a plan that is not two-sided. */
mr_errors mr_plan_errors(const mr_plan_info* info);

static inline bool mr_request_minimum_phase(const mr_request* request)
{
    return request->info.phase == MR_PHASE_MINIMUM;
}

static inline mr_signal mr_request_samples(const mr_request* request)
{
    return request->real ? MR_SIGNAL_REAL : MR_SIGNAL_COMPLEX;
}

static inline double mr_request_high_rate(const mr_request* request)
{
    return (double)request->high / (double)request->low;
}

static inline double mr_request_input_rate(const mr_request* request)
{
    return request->rising ? 1 : mr_request_high_rate(request);
}

/* How long fast convolution may hold samples back in a cascade with this delay. */
double mr_request_buffering(const mr_request* request, double delay);

#endif

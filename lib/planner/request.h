/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A checked specification in the planner's own terms.
 *
 * The planner sees every conversion as a decimator, and transposes the result where the
 * rate rises (Fig. 38). Frequencies are in units of the lower rate, times in its periods.
 */
#ifndef MR_PLANNER_REQUEST_H
#define MR_PLANNER_REQUEST_H

#include "planner/ratio.h"

#include <multirate/planner.h>

typedef struct mr_request {
    int64_t high; /* The higher rate is high / low, in lowest terms. */
    int64_t low;
    bool rising;

    double passband;
    double stopband;
    /* What the filters may use: the tolerances less a margin for float arithmetic. */
    double passband_deviation;
    double stopband_deviation;
    /* A real band inside the spectrum. Its two halves each leak, onto the same line, and
     * the real part of the result is half of the signal. */
    bool two_sided;

    mr_objective objective;
    mr_method method;
    int max_stages;
    bool odd;             /* Only odd lengths, so that an aligned stream has no delay. */
    bool direct;          /* No fast convolution. */
    double max_latency;   /* Infinite for no limit. */
    double max_buffering; /* As in the options: input samples, or a rule's name. */

    mr_plan_info info; /* The ratio, the shifts and the specification, as reported. */
} mr_request;

/* `in_rate` is 0 if unknown. `options` may be NULL. */
mr_status mr_request_make(double in_rate,
                          mr_ratio ratio,
                          const mr_plan_options* options,
                          mr_request* request,
                          mr_error* error);

/* Divides the tolerances between the two halves of a real band. */
void mr_request_split_sides(mr_request* request);

static inline double mr_request_high_rate(const mr_request* request)
{
    return (double)request->high / (double)request->low;
}

static inline double mr_request_input_rate(const mr_request* request)
{
    return request->rising ? 1 : mr_request_high_rate(request);
}

/* How long fast convolution may hold samples back in a cascade with this delay; or
 * MR_DIRECT_ONLY. */
double mr_request_buffering(const mr_request* request, double delay);

#endif

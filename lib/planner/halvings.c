/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The cascades of the half-band method (V-C) and of Goodman and Carey's (V-E). */

#include "planner/search.h"

#include <math.h>

/* Past this, F1 costs more to store than the steps by 2 that it saves. */
static const double LONGEST_ONES = 65536;

/* The largest factor for which F1 meets the tolerances, or a divisor of the ratio that
 * is not much less, since that leaves a simpler last step. */
static int64_t ones_factor(const mr_request* request)
{
    /* Its zeros are simple, so the gain beside them grows with the distance. Its droop
     * must fit the least share of the ripple that a step is given. */
    const double for_aliases = request->stopband * (1 + 1 / request->far_deviation);
    const double for_droop =
        MR_PI * request->passband * sqrt(MR_MAX_STAGES / request->passband_deviation / 6);
    const double least_rate = fmax(2, fmax(for_aliases, for_droop));
    const double largest = fmin(mr_request_high_rate(request) / least_rate, LONGEST_ONES);
    int64_t any = 1;
    for (int64_t factor = (int64_t)largest; factor >= 2; factor--) {
        const double angle = MR_PI / (double)factor;
        if ((double)factor * angle / sin(angle) > largest)
            continue;
        any = any > 1 ? any : factor;
        if (request->high % factor == 0 && 4 * factor >= any)
            return factor;
    }
    return any;
}

/* `first` is the factor of a leading step, or 1 for none. */
static mr_cascade cascade(const mr_request* request, int64_t first, int halvings)
{
    mr_cascade cascade = { 0 };
    if (first > 1)
        cascade.steps[cascade.count++] = mr_step_whole(request, 1, first);
    int64_t done = first;
    for (int i = 0; i < halvings; i++, done *= 2)
        cascade.steps[cascade.count++] = mr_step_whole(request, done, 2);
    cascade.steps[cascade.count++] = mr_step_to_rate(request, done, 1, true); /* (127) */
    return cascade;
}

/* Halves while at least twice the lower rate is left. Shorter cascades follow, for when
 * the later halvings cannot meet the tolerances. */
static size_t
list_from(const mr_request* request, int64_t first, mr_cascade* cascades, size_t room)
{
    const int most = request->max_stages - 1 - (first > 1);
    int halvings = 0;
    while (halvings < most && request->high / request->low / first >> halvings >= 4)
        halvings++;
    size_t count = 0;
    for (; halvings >= 0 && count < room; halvings--)
        cascades[count++] = cascade(request, first, halvings);
    return count;
}

size_t mr_list_halvings(const mr_request* request, mr_cascade* cascades, size_t room)
{
    size_t count = 0;
    if (request->method == MR_METHOD_GOODMAN_CAREY && request->max_stages > 1) {
        const int64_t first = ones_factor(request);
        if (first > 1)
            count = list_from(request, first, cascades, room);
    }
    return count + list_from(request, 1, cascades + count, room - count);
}

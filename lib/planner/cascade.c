/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/cascade.h"

mr_step mr_step_whole(const mr_request* request, int64_t done, int64_t factor)
{
    const double to = mr_request_high_rate(request) / (double)(done * factor);
    return (mr_step){ .up = 1, .down = factor, .to = to, .overlap = 1 };
}

mr_step mr_step_to_rate(const mr_request* request, int64_t done, int64_t to, bool last)
{
    const int64_t common = (int64_t)mr_gcd(request->high, done);
    const int64_t high = request->high / common;
    const int64_t shared = (int64_t)mr_gcd(high, to);
    return (mr_step){ .up = request->low * (done / common) * (to / shared),
                      .down = high / shared,
                      .to = (double)to,
                      .last = last,
                      .overlap = to / shared };
}

mr_step mr_step_last(int64_t from)
{
    return (mr_step){ .up = 1, .down = from, .to = 1, .last = true, .overlap = 1 };
}

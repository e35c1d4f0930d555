/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/objective.h"

#include "cost/rounding.h"
#include "design/design.h"
#include "plan/timing.h"

#include <math.h>

/* A stream's tables should stay under 1 MiB, and one stage takes most of that. */
static const double TABLE_BYTES = 768 * 1024;

/* On the rounding, by a cascade that is not yet known: a long stage and a few short. */
static const double USUAL_CLAIMS = 1.5;

double
mr_tap_rate(const mr_request* request, const mr_step* step, const mr_stage_info* stage)
{
    return stage->phases ? stage->phases * mr_step_input_rate(request, step)
                         : mr_step_filter_rate(step);
}

double mr_delay_limit(const mr_request* request, double stopband, double rate)
{
    if (!mr_request_minimum_phase(request))
        return INFINITY;
    /* Bode's integral, for a gain that drops to the stopband's at its edge. */
    return -log(request->stopband_deviation) / MR_PI / tan(MR_PI * stopband / rate) /
           rate;
}

double
mr_step_delay(const mr_request* request, const mr_step* step, const mr_stage_info* stage)
{
    const double rate = mr_tap_rate(request, step, stage);
    if (mr_request_minimum_phase(request) && stage->taps)
        return mr_stage_centroid(stage) / rate;
    return fmin((double)(stage->tap_count - 1) / 2 / rate,
                mr_delay_limit(request, mr_step_stopband(request, step), rate));
}

static bool is_halfband(const mr_step* step, const mr_stage_info* stage)
{
    return stage->kind == MR_STAGE_HALFBAND || (stage->kind == MR_STAGE_GOODMAN_CAREY &&
                                                step->down == 2 && stage->tap_count > 2);
}

static double
multiplies(const mr_request* request, const mr_step* step, const mr_stage_info* stage)
{
    const double taps = (double)stage->tap_count;
    if (stage->phases) {
        const double outputs = request->rising ? mr_step_from(step) : step->to;
        return outputs * taps / stage->phases * (stage->order + 1);
    }
    if (step->up > 1)
        return step->to * taps / (double)step->up;
    return step->to * (is_halfband(step, stage) ? (taps + 1) / 4 + 1 : ceil(taps / 2));
}

static double cycles(const mr_request* request,
                     const mr_step* step,
                     const mr_stage_info* stage,
                     double buffering)
{
    mr_stage_info model = *stage;
    if (is_halfband(step, stage))
        model.kind = MR_STAGE_HALFBAND;
    const double rate = mr_step_input_rate(request, step);
    const double call = MR_USUAL_CALL * rate / mr_request_high_rate(request);
    const double claims =
        request->max_stages == 1 ? mr_rounding_claim(stage) : USUAL_CLAIMS;
    const mr_duty duty = {
        call, mr_stage_allowance(&request->info, stage, mr_step_from(step), claims)
    };
    return rate * mr_price(request->prices,
                           &model,
                           mr_request_samples(request),
                           buffering * rate,
                           duty);
}

/* About what the widest kernels store. Each tap is there for both parts of a sample, and
 * a vector's outputs are padded to one span, which is most of a table of short phases. */
static double table_bytes(const mr_stage_info* stage)
{
    const double taps = (double)stage->tap_count;
    if (stage->phases)
        return 8 * taps * (stage->order + 1);
    const double other_outputs = fmin((double)stage->interpolation, 8) - 1;
    return 8 * (taps + other_outputs * (double)stage->decimation);
}

double mr_step_cost(const mr_request* request,
                    const mr_step* step,
                    const mr_stage_info* stage,
                    double buffering)
{
    const double taps = (double)stage->tap_count;
    const double excess = table_bytes(stage) / TABLE_BYTES;
    const double penalty = excess > 1 ? 16 * pow(excess, 0.25) : 1;
    /* The small second terms settle ties. */
    switch (request->objective) {
    case MR_OBJECTIVE_MULTIPLIES:
        return penalty * (multiplies(request, step, stage) + 1e-6 * taps);
    case MR_OBJECTIVE_STORAGE:
        return taps + 1e-9 * multiplies(request, step, stage);
    case MR_OBJECTIVE_DELAY:
        return penalty * (mr_step_delay(request, step, stage) + 1e-7 * taps);
    default:
        return penalty * cycles(request, step, stage, buffering);
    }
}

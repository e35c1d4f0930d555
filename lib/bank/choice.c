/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Every factor is costed from estimated lengths, and the best few are designed and costed
 * again.
 *
 * The work of each method is counted in vector multiply-adds, or the time of so many as
 * measured with AVX-512, and the cost model's weight for one turns that into cycles. So a
 * new fit of that model changes what a bank reports, but not which method it takes. */

#include "bank/choice.h"

#include "bank/shared_path.h"
#include "bank/split.h"
#include "core/error.h"
#include "cost/choice.h"
#include "cost/cost.h"
#include "cost/weights.h"
#include "kernels/kernels.h"
#include "plan/plan.h"

#include <math.h>
#include <stdlib.h>

/* About where the planner turns to interpolated taps. */
enum { MOST_PHASES = 1000 };
enum { LEAST_FACTOR = 4, MOST_FACTOR = 2048 };
/* With more routes than this, each design takes too long to try several. */
enum { SHORTLIST = 3, FEW_ROUTES = 4 };
/* Of the cost to beat. */
static const double WORTH_DESIGNING = 0.95;

typedef struct search {
    bool combines;
    double wide_rate;
    mr_route* routes;
    size_t count;
    mr_need* needs;
    mr_route* trial; /* a copy of the routes, for the factor at hand */
} search;

typedef struct candidate {
    size_t factor;
    double cost;
} candidate;

static double cycles(double multiply_adds)
{
    return multiply_adds * mr_cost_weights[MR_COST_STEP][mr_isa_active()];
}

/* The vectors that a group's real parts take. */
static double vectors(void)
{
    return (double)MR_GROUP / mr_isa_registers(mr_isa_active()).lanes;
}

/* Infinite for a factor that the transform's radices can't make. */
static double transform_work(size_t factor)
{
    static const double by_radix[] = {
        [2] = 0.58, [3] = 0.72, [4] = 0.72, [5] = 1, [6] = 0.96, [8] = 0.96, [10] = 1.2
    };
    double work = 0;
    for (size_t left = 2 * factor; left > 1; left /= mr_next_radix(left)) {
        if (left % mr_next_radix(left) != 0)
            return INFINITY;
        work += by_radix[mr_next_radix(left)];
    }
    const double beyond_cache = fmax(0, log2((double)factor / vectors() / 160));
    return work + 0.6 * beyond_cache;
}

static double split_cost(size_t factor, double taps)
{
    const double d = (double)factor;
    const double lanes = MR_GROUP / vectors();
    const double padding = ceil(2 * d / lanes) * lanes / (2 * d);
    const double filter = padding * (0.8 + 0.165 * taps / d);
    const double copy = mr_lines_crowd(factor) ? 0.4 : 0;
    return cycles(32 / d + vectors() * (copy + filter + transform_work(factor)));
}

/* For each of a channel's own samples: `frames` of its band, and `taps` applied. */
static double rows_cost(size_t channels, double frames, double taps)
{
    const double groups = ceil((double)channels / MR_GROUP);
    return cycles(groups * vectors() * (75 + 34 * frames + 2.4 * taps));
}

/* What each tap of a stage costs, against one of a stage with a single phase. With many,
 * few outputs share their taps; an interpolated stage also works them out as it goes. */
static double phase_penalty(double phases, size_t channels)
{
    const double groups = ceil((double)channels / MR_GROUP) * vectors();
    return phases <= 8 ? 1 : phases <= MOST_PHASES ? 1.3 : 1.6 + 10 / groups;
}

/* The taps for each of the channel's samples in its sharpest stage, about. */
static double sharp_taps(const mr_need* need)
{
    return (need->promise.attenuation / 2 + 17) / 7.3 * need->rate /
           (need->stopband - need->passband);
}

static double tuned_estimate(const mr_need* need, size_t channels)
{
    const double work = 1.15 + 0.43 * sharp_taps(need) * need->rate;
    return cycles((double)channels * vectors() * work);
}

static double shared_estimate(const mr_need* need, size_t channels, size_t factor)
{
    const mr_plan_info* whole = &need->promise;
    const mr_wide wide = mr_max(whole->interpolation, whole->decimation);
    const mr_wide narrow = mr_min(whole->interpolation, whole->decimation) * factor;
    const mr_wide phases = narrow / mr_gcd(wide, narrow);
    const double frames = 1 / (need->rate * (double)factor);
    const double taps = (sharp_taps(need) + 6 * (frames - 2)) *
                        phase_penalty((double)phases, channels) *
                        (mr_needs_deeper_plan(need, factor) ? 3 : 1);
    return need->rate * rows_cost(channels, frames, taps);
}

static double shared_cost(const mr_plan* plan, const mr_need* need, size_t channels)
{
    const bool combines = plan->info.interpolation > plan->info.decimation;
    const size_t split = combines ? plan->info.stage_count - 1 : 0;
    double taps = 0;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        const mr_stage_info* stage = &plan->stages[i];
        const double phases = stage->order ? INFINITY : (double)stage->interpolation;
        if (i != split)
            taps += stage->macs / (stage->order + 1) * phase_penalty(phases, channels);
    }
    const mr_stage_info* prototype = &plan->stages[split];
    const double factor = (double)(prototype->interpolation * prototype->decimation);
    return need->rate * rows_cost(channels,
                                  1 / (need->rate * factor),
                                  combines ? taps : taps / need->rate);
}

static double tuned_cost(const mr_plan* plan, bool combines, size_t channels)
{
    double rate = combines ? plan->info.in_rate / plan->info.out_rate : 1;
    double cost = mr_mixing_cost();
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        const mr_stage_info* stage = &plan->stages[i];
        const mr_duty duty = mr_plan_duty(plan, i);
        const mr_layout layout = mr_choose_layout(stage, 2, duty);
        cost += rate * mr_layout_cost(stage, &layout, duty.call);
        rate *= (double)stage->interpolation / (double)stage->decimation;
    }
    return cost * (double)channels;
}

/* Marks the routes of the trial that gain by a split of this factor, and sums up their
 * needs. Returns the estimated cost of the whole bank. */
static double estimate_trial(const search* s, size_t factor, mr_demand* joint)
{
    *joint = (mr_demand){ 0 };
    double cost = 0;
    for (size_t i = 0; i < s->count; i++) {
        const mr_need* need = &s->needs[i];
        mr_route* route = &s->trial[i];
        *route = s->routes[i];
        route->plan = NULL;
        route->cost = tuned_estimate(need, route->channels);
        mr_demand with = *joint;
        const double shared = mr_demand_add(&with, need, factor)
                                  ? shared_estimate(need, route->channels, factor)
                                  : INFINITY;
        route->shared = shared < route->cost;
        if (route->shared) {
            route->cost = shared;
            *joint = with;
        }
        cost += route->cost;
    }
    return cost + split_cost(factor, mr_prototype_length(joint, factor));
}

/* The factors that seem to cost less than `limit`, the cheapest first. */
static size_t shortlist(const search* s, double limit, candidate* best)
{
    size_t count = 0;
    for (size_t factor = LEAST_FACTOR; factor <= MOST_FACTOR; factor++) {
        mr_demand joint;
        const double cost = isfinite(transform_work(factor))
                                ? estimate_trial(s, factor, &joint)
                                : INFINITY;
        if (!(cost < (count == SHORTLIST ? best[count - 1].cost : limit)))
            continue;
        size_t place = count < SHORTLIST ? count++ : count - 1;
        for (; place > 0 && best[place - 1].cost > cost; place--)
            best[place] = best[place - 1];
        best[place] = (candidate){ factor, cost };
    }
    return count;
}

/* Designs the trial's shared routes. One that can't be proven is left to tuned streams.
 * Fails only for lack of memory. */
static mr_status design_trial(const search* s, size_t factor, double* split)
{
    mr_demand joint;
    estimate_trial(s, factor, &joint);
    mr_prototype prototype;
    const mr_status made = mr_prototype_create(s->combines, joint, factor, &prototype);
    *split = split_cost(factor, (double)prototype.stage.tap_count);
    mr_status status = made;
    for (size_t i = 0; i < s->count && status != MR_ERROR_MEMORY; i++) {
        mr_route* route = &s->trial[i];
        const mr_need* need = &s->needs[i];
        if (route->shared && made == MR_OK)
            status = mr_plan_shared_path(&prototype, need, route->spec, &route->plan);
        route->shared = route->plan != NULL;
        route->cost = route->shared ? shared_cost(route->plan, need, route->channels)
                                    : tuned_estimate(need, route->channels);
    }
    mr_prototype_destroy(&prototype);
    return status == MR_ERROR_MEMORY ? status : MR_OK;
}

static mr_status choose_split(const search* s, mr_bank_costs* costs)
{
    candidate candidates[SHORTLIST];
    const size_t count = shortlist(s, costs->all_tuned, candidates);
    double least = costs->all_tuned;
    mr_status status = MR_OK;
    for (size_t k = 0; k < count && status == MR_OK; k++) {
        if (costs->factor > 0 &&
            (s->count > FEW_ROUTES || candidates[k].cost > WORTH_DESIGNING * least))
            break;
        double split = 0;
        status = design_trial(s, candidates[k].factor, &split);
        double cost = split;
        for (size_t i = 0; i < s->count; i++)
            cost += s->trial[i].cost;
        const bool cheaper = status == MR_OK && cost < least;
        for (size_t i = 0; i < s->count; i++) {
            mr_plan_destroy(cheaper ? s->routes[i].plan : s->trial[i].plan);
            if (cheaper)
                s->routes[i] = s->trial[i];
        }
        if (cheaper) {
            least = cost;
            costs->factor = candidates[k].factor;
            costs->split = split;
        }
    }
    return status;
}

static mr_status plan_tuned(const search* s, mr_route* route, mr_error* error)
{
    const mr_status status = mr_plan_create(s->combines ? route->rate : s->wide_rate,
                                            s->combines ? s->wide_rate : route->rate,
                                            &route->spec,
                                            &route->plan,
                                            error);
    if (status == MR_OK)
        route->cost = tuned_cost(route->plan, s->combines, route->channels);
    return status;
}

static mr_status plan_routes(const search* s, mr_bank_costs* costs, mr_error* error)
{
    for (size_t i = 0; i < s->count; i++) {
        const mr_route* route = &s->routes[i];
        const mr_status status = mr_need_make(
            s->combines, s->wide_rate, route->rate, &route->spec, &s->needs[i], error);
        if (status != MR_OK)
            return status;
        costs->all_tuned += tuned_estimate(&s->needs[i], route->channels);
    }
    mr_status status = choose_split(s, costs) == MR_OK ? MR_OK : MR_NO_MEMORY(error);
    for (size_t i = 0; i < s->count && status == MR_OK; i++)
        if (!s->routes[i].shared)
            status = plan_tuned(s, &s->routes[i], error);
    return status;
}

mr_status mr_choose_routes(bool combines,
                           double wide_rate,
                           mr_route* routes,
                           size_t count,
                           mr_bank_costs* costs,
                           mr_error* error)
{
    *costs = (mr_bank_costs){ 0 };
    const search s = { combines,
                       wide_rate,
                       routes,
                       count,
                       calloc(count, sizeof *s.needs),
                       calloc(count, sizeof *s.trial) };
    const mr_status status =
        s.needs && s.trial ? plan_routes(&s, costs, error) : MR_NO_MEMORY(error);
    free(s.needs);
    free(s.trial);
    return status;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Planning a bank: which routes share a split, and the plan of each.
 *
 * Every factor is costed from estimated lengths, and the best few are designed and costed
 * again.
 *
 * The work of each method is counted in vector multiply-adds, or the time of so many as
 * measured with AVX-512, and the cost model's weight for one turns that into cycles. So a
 * new fit of that model changes what a bank reports, but not which method it takes. */

#include "bank/bank.h"
#include "core/error.h"
#include "cost/choice.h"
#include "cost/cost.h"
#include "cost/weights.h"
#include "kernels/kernels.h"
#include "plan/plan.h"
#include "planner/promise.h"
#include "planner/refusal.h"

#include <math.h>

/* About where the planner turns to interpolated taps. */
enum { MOST_PHASES = 1000 };
enum { LEAST_FACTOR = 4, MOST_FACTOR = 2048 };
/* With more routes than this, each design takes too long to try several. */
enum { SHORTLIST = 3, FEW_ROUTES = 4 };
/* Of the cost to beat. */
static const double WORTH_DESIGNING = 0.95;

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
static double sharp_taps(const mr_channel_spec* spec)
{
    return (spec->request.info.attenuation / 2 + 17) / 7.3 * spec->rate /
           (spec->stopband - spec->passband);
}

static double tuned_estimate(const mr_route* route)
{
    const mr_channel_spec* spec = &route->spec;
    const double work = 1.15 + 0.43 * sharp_taps(spec) * spec->rate;
    return cycles((double)route->channels * vectors() * work);
}

static double shared_estimate(const mr_route* route, size_t factor)
{
    const mr_channel_spec* spec = &route->spec;
    const mr_plan_info* whole = &spec->request.info;
    const mr_wide wide = mr_max(whole->interpolation, whole->decimation);
    const mr_wide narrow = mr_min(whole->interpolation, whole->decimation) * factor;
    const mr_wide phases = narrow / mr_gcd(wide, narrow);
    const double frames = 1 / (spec->rate * (double)factor);
    const double taps = (sharp_taps(spec) + 6 * (frames - 2)) *
                        phase_penalty((double)phases, route->channels) *
                        (mr_needs_deeper_plan(spec, factor) ? 3 : 1);
    return spec->rate * rows_cost(route->channels, frames, taps);
}

static double
shared_cost(const mr_plan* plan, const mr_channel_spec* spec, size_t channels)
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
    return spec->rate * rows_cost(channels,
                                  1 / (spec->rate * factor),
                                  combines ? taps : taps / spec->rate);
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

/* Marks the routes that gain by a split of this factor, and sums up what they ask of it.
 * Returns the estimated cost of the whole bank. */
static double estimate_trial(mr_bank* bank, size_t factor, mr_prototype_spec* joint)
{
    *joint = (mr_prototype_spec){ 0 };
    double cost = 0;
    for (size_t i = 0; i < bank->route_count; i++) {
        mr_route* route = &bank->routes[i];
        mr_prototype_spec with = *joint;
        const double tuned = tuned_estimate(route);
        const double shared = mr_prototype_spec_add(&with, &route->spec, factor)
                                  ? shared_estimate(route, factor)
                                  : INFINITY;
        route->trial = (mr_path){ .shared = shared < tuned };
        if (route->trial.shared)
            *joint = with;
        cost += fmin(shared, tuned);
    }
    return cost + split_cost(factor, mr_prototype_length(joint, factor));
}

/* The factors that seem to cost less than tuned streams, the cheapest first. */
static size_t shortlist(mr_bank* bank, candidate* best)
{
    size_t count = 0;
    for (size_t factor = LEAST_FACTOR; factor <= MOST_FACTOR; factor++) {
        mr_prototype_spec joint;
        const double cost = isfinite(transform_work(factor))
                                ? estimate_trial(bank, factor, &joint)
                                : INFINITY;
        if (!(cost < (count == SHORTLIST ? best[count - 1].cost : bank->all_tuned_cost)))
            continue;
        size_t place = count < SHORTLIST ? count++ : count - 1;
        for (; place > 0 && best[place - 1].cost > cost; place--)
            best[place] = best[place - 1];
        best[place] = (candidate){ factor, cost };
    }
    return count;
}

/* Designs the paths through a split of this factor, and adopts them if the bank then
 * costs less than `least`. A route that can't be proven is left to tuned streams. False
 * if memory ran out. */
static bool try_split(mr_bank* bank, size_t factor, double* least)
{
    mr_prototype_spec joint;
    estimate_trial(bank, factor, &joint);
    mr_prototype prototype;
    const mr_status made = mr_prototype_create(bank->combines, joint, factor, &prototype);
    const double split = split_cost(factor, (double)prototype.stage.tap_count);
    double cost = split;
    mr_status status = made;
    for (size_t i = 0; i < bank->route_count && status != MR_ERROR_MEMORY; i++) {
        mr_route* route = &bank->routes[i];
        mr_path* trial = &route->trial;
        if (trial->shared && made == MR_OK)
            status = mr_plan_shared_path(&prototype, &route->spec, &trial->plan);
        trial->shared = trial->plan != NULL;
        trial->cost = trial->shared
                          ? shared_cost(trial->plan, &route->spec, route->channels)
                          : tuned_estimate(route);
        cost += trial->cost;
    }

    const bool cheaper = status != MR_ERROR_MEMORY && cost < *least;
    for (size_t i = 0; i < bank->route_count; i++) {
        mr_route* route = &bank->routes[i];
        mr_plan_destroy(cheaper ? route->path.plan : route->trial.plan);
        if (cheaper)
            route->path = route->trial;
    }
    mr_prototype_destroy(cheaper ? &bank->prototype : &prototype);
    if (cheaper) {
        *least = cost;
        bank->prototype = prototype;
        bank->split_factor = factor;
        bank->split_cost = split;
    }
    return status != MR_ERROR_MEMORY;
}

/* False if memory ran out. */
static bool choose_split(mr_bank* bank)
{
    candidate candidates[SHORTLIST];
    const size_t count = shortlist(bank, candidates);
    double least = bank->all_tuned_cost;
    for (size_t k = 0; k < count; k++) {
        if (bank->split_factor > 0 && (bank->route_count > FEW_ROUTES ||
                                       candidates[k].cost > WORTH_DESIGNING * least))
            break;
        if (!try_split(bank, candidates[k].factor, &least))
            return false;
    }
    return true;
}

/* Where the routes differ, a refusal names the first channel of the one at fault. */
static mr_status
blame(const mr_bank* bank, const mr_route* route, mr_status status, mr_error* error)
{
    size_t k = 0;
    while (bank->channels[k].home != route)
        k++;
    return bank->route_count > 1 ? mr_blame_channel(k, status, error) : status;
}

/* One max_latency holds for all routes, so a refusal is that of the slowest. */
static mr_status plan_tuned(mr_bank* bank, mr_error* error)
{
    const mr_route* refused = NULL;
    double latency = 0;
    for (size_t i = 0; i < bank->route_count && isfinite(latency); i++) {
        mr_route* route = &bank->routes[i];
        if (route->path.shared)
            continue;
        double least = 0;
        const mr_status status =
            mr_plan_by_any_means(&route->spec.arguments, &route->path.plan, &least);
        if (status == MR_ERROR_MEMORY)
            return MR_NO_MEMORY(error);
        if (status == MR_OK) {
            route->path.cost =
                tuned_cost(route->path.plan, bank->combines, route->channels);
        } else if (least > latency) {
            refused = route;
            latency = least;
        }
    }
    return refused ? blame(bank,
                           refused,
                           mr_refuse(&refused->spec.arguments, latency, error),
                           error)
                   : MR_OK;
}

mr_status mr_bank_plan_routes(mr_bank* bank, mr_error* error)
{
    for (size_t i = 0; i < bank->route_count; i++) {
        mr_route* route = &bank->routes[i];
        if (mr_channel_spec_complete(
                &route->spec, bank->combines, bank->wide_rate, error))
            return blame(bank, route, MR_ERROR_ARGUMENT, error);
        bank->all_tuned_cost += tuned_estimate(route);
    }
    return choose_split(bank) ? plan_tuned(bank, error) : MR_NO_MEMORY(error);
}

mr_status mr_bank_plan_late_route(const mr_bank* bank, mr_route* route, mr_error* error)
{
    if (mr_channel_spec_complete(&route->spec, bank->combines, bank->wide_rate, error))
        return MR_ERROR_ARGUMENT;
    mr_path* path = &route->path;
    mr_prototype_spec alone = { 0 };
    mr_status status = MR_ERROR_INFEASIBLE;
    /* The proof fails for a band that is too wide for the prototype. */
    if (bank->split && !route->sweeps &&
        mr_prototype_spec_add(&alone, &route->spec, bank->split_factor) &&
        shared_estimate(route, bank->split_factor) < tuned_estimate(route))
        status = mr_plan_shared_path(&bank->prototype, &route->spec, &path->plan);
    path->shared = status == MR_OK;
    double least = 0;
    if (status != MR_OK && status != MR_ERROR_MEMORY)
        status = mr_plan_by_any_means(&route->spec.arguments, &path->plan, &least);
    if (status == MR_ERROR_MEMORY)
        return MR_NO_MEMORY(error);
    return status == MR_OK ? MR_OK : mr_refuse(&route->spec.arguments, least, error);
}

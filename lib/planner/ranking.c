/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/ranking.h"

#include "planner/candidate.h"
#include "planner/search.h"

#include <math.h>
#include <stdlib.h>

/* The most promising first. */
static const mr_ripple_split SPLITS[] = { { .droop = 0.1 },  { .bias = 1 },
                                          { .bias = 0.4 },   { .bias = 2 },
                                          { .droop = 0.02 }, { .droop = 0.2 },
                                          { .droop = 0.35 } };

/* After so many candidates that miss the tolerances, the rest are unlikely to meet them.
 */
enum { MOST_FAILURES = 32 };

/* How hard to look. */
typedef struct search_limits {
    size_t cascades;
    size_t split_count;
    /* By what factor a cost may be above the best and still be looked into: first with
     * every length estimated, and then with only the last. */
    double sketch_doubt;
    double design_doubt;
    double effort; /* For each of those two rounds. */
} search_limits;

static const search_limits QUICK = { .cascades = 16,
                                     .split_count = 2,
                                     .sketch_doubt = 1.06,
                                     .design_doubt = 0.985,
                                     .effort = 4e5 };
static const search_limits THOROUGH = { .cascades = 200,
                                        .split_count = sizeof SPLITS / sizeof *SPLITS,
                                        .sketch_doubt = 1.25,
                                        .design_doubt = 1.04,
                                        .effort = 2e7 };

typedef struct ranked_plan {
    mr_plan* plan;
    const mr_cascade* cascade;
    double cost;
} ranked_plan;

typedef struct ranking {
    const mr_request* request;
    const search_limits* limits;
    mr_filter_cache cache;
    mr_cascade* cascades;
    mr_candidate* candidates;
    size_t candidate_count;
    ranked_plan best[MR_MAX_CANDIDATES + 1];
    size_t room;
    size_t found;
    bool late; /* Some plan was too late. */
} ranking;

static void drop_plan(ranking* r, size_t index)
{
    mr_plan_destroy(r->best[index].plan);
    for (r->found--; index < r->found; index++)
        r->best[index] = r->best[index + 1];
}

static void admit(ranking* r, ranked_plan entry)
{
    size_t place = r->found++;
    for (; place > 0 && r->best[place - 1].cost > entry.cost; place--)
        r->best[place] = r->best[place - 1];
    r->best[place] = entry;
    bool seen = false;
    for (size_t i = 0; i < r->found; i++) {
        if (r->best[i].cascade == entry.cascade && seen)
            drop_plan(r, i);
        else if (r->best[i].cascade == entry.cascade)
            seen = true;
    }
    if (r->found > r->room)
        drop_plan(r, r->room);
}

static bool is_in_time(const mr_request* request, const mr_plan* plan)
{
    return (plan->info.delay + plan->info.buffering) / mr_request_input_rate(request) <=
           request->max_latency;
}

static mr_status finish(ranking* r, mr_candidate* candidate)
{
    mr_plan* plan = NULL;
    const mr_status status = mr_candidate_finish(&r->cache, candidate, &plan);
    if (status != MR_OK)
        return status == MR_ERROR_MEMORY ? status : MR_OK;
    if (is_in_time(r->request, plan)) {
        admit(r, (ranked_plan){ plan, candidate->cascade, candidate->cost });
    } else {
        r->late = true;
        mr_plan_destroy(plan);
    }
    return MR_OK;
}

/* A named cascade is the first of its list that works. */
static mr_status rank_halvings(ranking* r)
{
    const size_t count = mr_list_halvings(r->request, r->cascades, THOROUGH.cascades);
    mr_status status = MR_OK;
    for (size_t i = 0; i < count && !r->found && status == MR_OK; i++) {
        mr_candidate candidate = mr_candidate_sketch(
            r->request, &r->cascades[i], (mr_ripple_split){ .bias = 1 });
        if (isfinite(candidate.cost))
            status = finish(r, &candidate);
        if (r->late && r->cache.effort > r->limits->effort)
            break;
    }
    return status;
}

/* Droop is for the mixed method alone, and needs a last filter that can undo it. */
static bool can_use(const mr_request* request, mr_ripple_split split)
{
    if (split.droop == 0)
        return true;
    if (request->method != MR_METHOD_AUTO || request->max_stages == 1 ||
        split.droop <= request->passband_deviation)
        return false;
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(request, split, &early, &last);
    const mr_step step = mr_step_last(2);
    mr_recipe recipes[MR_MAX_RECIPES];
    return mr_list_recipes(request, &step, &last, MR_LOWPASS, recipes) > 0;
}

/* Stable, so that ties fall the same way with every C library. */
static void sort_candidates(ranking* r)
{
    for (size_t i = 1; i < r->candidate_count; i++) {
        const mr_candidate candidate = r->candidates[i];
        size_t place = i;
        for (; place > 0 && r->candidates[place - 1].cost > candidate.cost; place--)
            r->candidates[place] = r->candidates[place - 1];
        r->candidates[place] = candidate;
    }
    while (r->candidate_count > 0 && isinf(r->candidates[r->candidate_count - 1].cost))
        r->candidate_count--;
}

static mr_status sketch(ranking* r)
{
    const search_limits* limits = r->limits;
    const mr_ripple_split typical = SPLITS[can_use(r->request, SPLITS[0]) ? 0 : 1];
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(r->request, typical, &early, &last);
    /* Any last filter will do: a cascade that ends in a plain one is planned flat. */
    last.spent = fmin(last.spent, last.passband_deviation / 4);
    size_t count = 0;
    const mr_status status = mr_search_cascades(
        r->request, &early, &last, r->cascades, limits->cascades, &count);
    for (size_t k = 0; k < limits->split_count; k++) {
        if (!can_use(r->request, SPLITS[k]))
            continue;
        for (size_t i = 0; i < count; i++)
            if (r->cascades[i].count > 1 || k == 1)
                r->candidates[r->candidate_count++] =
                    mr_candidate_sketch(r->request, &r->cascades[i], SPLITS[k]);
    }
    sort_candidates(r);
    return status;
}

/* Those that are not designed keep their order, behind the others, as a reserve. */
static mr_status design_candidates(ranking* r)
{
    const size_t total = r->candidate_count;
    double best = INFINITY;
    size_t done = 0;
    for (; done < total; done++) {
        mr_candidate* candidate = &r->candidates[done];
        if (r->room == 1 && isfinite(best) &&
            (candidate->cost > r->limits->sketch_doubt * best ||
             r->cache.effort > r->limits->effort))
            break;
        if (mr_candidate_design(&r->cache, candidate) != MR_OK)
            return MR_ERROR_MEMORY;
        best = fmin(best, candidate->cost);
    }
    r->candidate_count = done;
    sort_candidates(r);
    r->candidate_count = total;
    return MR_OK;
}

static mr_status run_search(ranking* r)
{
    mr_status status = sketch(r);
    if (status == MR_OK)
        status = design_candidates(r);
    const double effort = r->cache.effort + r->limits->effort * (double)r->room;
    for (size_t i = 0; i < r->candidate_count && status == MR_OK; i++) {
        mr_candidate* candidate = &r->candidates[i];
        const bool full = r->found == r->room;
        const bool hopeless = r->late || (r->found == 0 && i >= MOST_FAILURES);
        if ((full || hopeless) && r->cache.effort > effort)
            break;
        if (full && candidate->cost > r->limits->design_doubt * r->best[r->room - 1].cost)
            break;
        if (isfinite(candidate->cost))
            status = finish(r, candidate);
    }
    return status;
}

static mr_status
rank(const mr_request* request, const search_limits* limits, mr_plan** plans, size_t room)
{
    const bool halvings = request->method == MR_METHOD_HALFBAND ||
                          request->method == MR_METHOD_GOODMAN_CAREY;
    mr_request priced = *request;
    priced.prices = mr_prices_create();
    ranking r = { .request = &priced,
                  .limits = limits,
                  .cache = { .request = &priced },
                  .cascades = calloc(halvings ? THOROUGH.cascades : limits->cascades,
                                     sizeof(mr_cascade)),
                  .candidates = calloc(limits->cascades * limits->split_count,
                                       sizeof(mr_candidate)),
                  .room = room };
    mr_status status = MR_ERROR_MEMORY;
    if (priced.prices && r.cascades && r.candidates)
        status = halvings ? rank_halvings(&r) : run_search(&r);
    while (status != MR_OK && r.found > 0)
        drop_plan(&r, 0);
    for (size_t i = 0; i < r.found; i++)
        plans[i] = r.best[i].plan;
    mr_cache_clear(&r.cache);
    free(priced.prices);
    free(r.cascades);
    free(r.candidates);
    return status == MR_OK && r.found == 0 ? MR_ERROR_INFEASIBLE : status;
}

static mr_status plan_copy(const mr_request* request, mr_plan** plan)
{
    mr_plan_info info = request->info;
    info.achieved_attenuation = info.achieved_far_attenuation = INFINITY;
    info.achieved_noise_rejection = INFINITY;
    info.achieved_ripple = 0;
    const float gain = (float)request->gain;
    const mr_stage_info scaling = { .size = sizeof scaling,
                                    .interpolation = 1,
                                    .decimation = 1,
                                    .taps = &gain,
                                    .tap_count = 1 };
    info.stage_count = gain != 1;
    return mr_plan_assemble(&info, &scaling, MR_SIGNAL_ANY, 0, plan, NULL);
}

mr_status mr_rank_plans(const mr_request* request, mr_plan** plans, size_t room)
{
    for (size_t i = 0; i < room; i++)
        plans[i] = NULL;
    if (request->high == 1 && request->stopband >= 0.5)
        return plan_copy(request, plans);
    if (0.7 * mr_least_delay(request) > request->max_latency + 1)
        return MR_ERROR_INFEASIBLE;
    const search_limits* limits =
        request->objective == MR_OBJECTIVE_SPEED ? &QUICK : &THOROUGH;
    const mr_status status = rank(request, limits, plans, room);
    if (status != MR_ERROR_INFEASIBLE || isinf(request->max_latency))
        return status;

    /* Estimates may have hidden the one plan that is in time. */
    mr_request prompt = *request;
    prompt.objective = MR_OBJECTIVE_DELAY;
    prompt.max_latency = INFINITY;
    prompt.direct = true;
    const mr_status retried = rank(&prompt, &QUICK, plans, 1);
    if (retried != MR_OK || is_in_time(request, *plans))
        return retried;
    mr_plan_destroy(*plans);
    *plans = NULL;
    return MR_ERROR_INFEASIBLE;
}

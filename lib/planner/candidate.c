/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/candidate.h"

#include "cost/choice.h"
#include "planner/objective.h"
#include "planner/proof.h"

#include <math.h>

enum { MAX_ATTEMPTS = 6 };

/* A deviation that rounding the taps to float leaves room for. */
static const double TAP_ROUNDING = 1.5e-7;

static mr_budget whole_budget(const mr_request* request, mr_ripple_split split)
{
    return (mr_budget){ .passband_deviation = request->passband_deviation,
                        .stopband_deviation = request->stopband_deviation,
                        .equalise = split.droop > 0 };
}

/* An alias is raised by the ripple of the steps before, and by undoing the droop. */
static mr_budget
early_budget(const mr_request* request, mr_ripple_split split, double ripple)
{
    const double others = fmax(0, split.droop - ripple);
    const double rise = (1 + request->passband_deviation) * (1 + others) *
                        (1 + others / 2) * (1 + split.droop / 4) / (1 - split.droop);
    return (mr_budget){ .passband_deviation = ripple,
                        .stopband_deviation = request->stopband_deviation / rise };
}

void mr_typical_budgets(const mr_request* request,
                        mr_ripple_split split,
                        mr_budget* early,
                        mr_budget* last)
{
    const double flat = request->passband_deviation / 4;
    *early = early_budget(request, split, split.droop > 0 ? split.droop / 2 : flat);
    *last = whole_budget(request, split);
    last->spent = split.droop > 0 ? split.droop : flat;
}

static double
estimate(const mr_request* request, const mr_step* step, const mr_budget* budget)
{
    mr_recipe recipes[MR_MAX_RECIPES];
    return mr_list_recipes(request, step, budget, MR_MULTIBAND, recipes) ? recipes->cost
                                                                         : INFINITY;
}

/* A length grows as the logarithm of its ripple falls, so the sum of the costs is least
 * when each step's ripple is in proportion to its cost. */
static void share_by_cost(const mr_request* request,
                          const mr_cascade* cascade,
                          mr_ripple_split split,
                          double* shares)
{
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(request, split, &early, &last);
    const size_t count = cascade->count - 1;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += shares[i] = estimate(request, &cascade->steps[i], &early);
    double total = 1;
    if (split.droop == 0) {
        const double rest = estimate(request, &cascade->steps[count], &last);
        total = fmin(0.8, fmax(0.05, split.bias * sum / (sum + rest)));
    }
    /* None goes short, and rounding down lets cascades share their designs. */
    const double rounding = (double)count * TAP_ROUNDING / request->passband_deviation;
    const double even = fmax(0.1 * total, split.droop > 0 ? 0 : fmin(rounding, 0.7));
    for (size_t i = 0; i < count; i++) {
        const double share =
            fmax(0, total - even) * shares[i] / sum + even / (double)count;
        shares[i] = exp2(floor(2 * log2(share) + 1e-9) / 2);
    }
}

mr_candidate mr_candidate_sketch(const mr_request* request,
                                 const mr_cascade* cascade,
                                 mr_ripple_split split)
{
    const size_t last = cascade->count - 1;
    double shares[MR_MAX_STAGES];
    for (size_t i = 0; i < last; i++)
        shares[i] = 1 / (double)cascade->count; /* V-B */
    if (request->method == MR_METHOD_AUTO || request->method == MR_METHOD_OPTIMAL)
        share_by_cost(request, cascade, split, shares);

    mr_candidate candidate = { .cascade = cascade };
    const double pool = split.droop > 0 ? split.droop : request->passband_deviation;
    candidate.budgets[last] = whole_budget(request, split);
    for (size_t i = 0; i < last; i++) {
        candidate.budgets[i] = early_budget(request, split, shares[i] * pool);
        candidate.budgets[last].spent += shares[i] * pool;
    }
    for (size_t i = 0; i <= last; i++)
        candidate.cost += estimate(request, &cascade->steps[i], &candidate.budgets[i]);
    return candidate;
}

static mr_status
design_early(mr_filter_cache* cache, const mr_candidate* candidate, mr_filter** filters)
{
    mr_status status = MR_OK;
    const size_t last = candidate->cascade->count - 1;
    for (size_t i = 0; i < last && status == MR_OK; i++)
        status = mr_cache_filter(cache,
                                 &candidate->cascade->steps[i],
                                 &candidate->budgets[i],
                                 NULL,
                                 0,
                                 &filters[i]);
    return status;
}

mr_status mr_candidate_design(mr_filter_cache* cache, mr_candidate* candidate)
{
    mr_filter* filters[MR_MAX_STAGES];
    const mr_status status = design_early(cache, candidate, filters);
    candidate->cost = INFINITY;
    if (status != MR_OK)
        return status == MR_ERROR_MEMORY ? status : MR_OK;
    const size_t last = candidate->cascade->count - 1;
    double cost = 0;
    candidate->budgets[last].spent = 0;
    for (size_t i = 0; i < last; i++) {
        cost += filters[i]->recipe.cost;
        candidate->budgets[last].spent += filters[i]->design->passband_deviation;
    }
    candidate->cost = cost + estimate(cache->request,
                                      &candidate->cascade->steps[last],
                                      &candidate->budgets[last]);
    return MR_OK;
}

/* Designs and realises every filter, the last to suit what the others turned out as. */
static mr_status
design_all(mr_filter_cache* cache, const mr_candidate* candidate, mr_filter** filters)
{
    const mr_request* request = cache->request;
    const size_t last = candidate->cascade->count - 1;
    mr_status status = design_early(cache, candidate, filters);
    for (size_t i = 0; i < last && status == MR_OK; i++)
        status = mr_filter_realise(cache, filters[i]);
    if (status != MR_OK)
        return status;

    const mr_step* step = &candidate->cascade->steps[last];
    mr_budget budget = candidate->budgets[last];
    budget.spent = mr_passband_deviation(request, filters, last);
    if (last > 0) {
        const double overlap = 1.3 * mr_overlap(request, filters[last - 1]);
        budget.stopband_deviation -= overlap;
        budget.passband_deviation -= fmin(overlap, budget.passband_deviation / 8);
    }
    budget.stopband_deviation /= mr_reach(request, filters, last, step);
    status = mr_cache_filter(cache, step, &budget, filters, last, &filters[last]);
    return status == MR_OK ? mr_filter_realise(cache, filters[last]) : status;
}

/* Takes from each budget what the proof found over the limit, and more at each attempt,
 * since a design may have had room to spare. False if nothing was over. */
static bool tighten(const mr_request* request,
                    mr_candidate* candidate,
                    const mr_proof* proof,
                    int attempt)
{
    const size_t count = candidate->cascade->count;
    const double extra = 1 - 0.02 * exp2(attempt);
    bool over = false;
    for (size_t i = 0; i < count; i++) {
        if (!(proof->leak[i] <= request->stopband_deviation)) {
            candidate->budgets[i].stopband_deviation *=
                extra * request->stopband_deviation / proof->leak[i];
            over = true;
        }
    }
    if (!(proof->passband_deviation <= request->passband_deviation)) {
        const double factor =
            extra * fmax(0.5, request->passband_deviation / proof->passband_deviation);
        for (size_t i = attempt > 0 ? 0 : count - 1; i < count; i++)
            candidate->budgets[i].passband_deviation *= factor;
        over = true;
    }
    return over;
}

static void
record_result(const mr_request* request, const mr_proof* proof, mr_plan_info* info)
{
    const double other_side = request->two_sided ? proof->worst_leak : 0;
    info->achieved_attenuation = -20 * log10(proof->worst_leak + other_side);
    info->achieved_ripple = 20 * log10(1 + proof->passband_deviation + other_side);
}

static mr_status assemble(const mr_request* request,
                          mr_filter* const* filters,
                          size_t count,
                          const mr_proof* proof,
                          mr_plan** plan)
{
    mr_stage_info stages[MR_MAX_STAGES];
    double delay = 0;
    for (size_t i = 0; i < count; i++) {
        const mr_stage_info* stage = &filters[i]->recipe.stage;
        stages[request->rising ? count - 1 - i : i] = *stage;
        delay += mr_step_delay(request, &filters[i]->step, stage);
    }
    mr_plan_info info = request->info;
    info.stage_count = count;
    record_result(request, proof, &info);
    const double buffering =
        mr_request_buffering(request, delay) * mr_request_input_rate(request);
    return mr_plan_assemble(&info, stages, buffering, plan, NULL);
}

static double
final_cost(const mr_request* request, const mr_cascade* cascade, const mr_plan* plan)
{
    const double buffering = plan->info.buffering / mr_request_input_rate(request);
    double cost = 0;
    for (size_t i = 0; i < cascade->count; i++) {
        const mr_stage_info* stage =
            &plan->stages[request->rising ? cascade->count - 1 - i : i];
        cost += mr_step_cost(request,
                             &cascade->steps[i],
                             stage,
                             stage->fft_size ? 1.001 * buffering : MR_DIRECT_ONLY);
    }
    return cost;
}

mr_status
mr_candidate_finish(mr_filter_cache* cache, mr_candidate* candidate, mr_plan** plan)
{
    const mr_request* request = cache->request;
    const size_t count = candidate->cascade->count;
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        mr_filter* filters[MR_MAX_STAGES];
        mr_status status = design_all(cache, candidate, filters);
        if (status != MR_OK)
            return status;
        const mr_proof proof = mr_prove(request, filters, count);
        if (tighten(request, candidate, &proof, attempt))
            continue;
        status = assemble(request, filters, count, &proof, plan);
        if (status == MR_OK)
            candidate->cost = final_cost(request, candidate->cascade, *plan);
        return status;
    }
    return MR_ERROR_INFEASIBLE;
}

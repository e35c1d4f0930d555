/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/candidate.h"

#include "plan/timing.h"
#include "planner/leakage.h"
#include "planner/objective.h"
#include "planner/proof.h"

#include <math.h>

enum { MAX_ATTEMPTS = 6 };

/* A deviation that rounding the taps to float leaves room for. */
static const double TAP_ROUNDING = 1.5e-7;

/* Of the noise. Few early steps use their share, since far lines keep them deeper still.
 * What is left over costs a tap or so, and keeps a lone filter level with GNU Radio's,
 * whose sum is lowest at the smallest ratios. */
static const double LAST_NOISE_SHARE = 0.47;
static const double EARLY_NOISE_SHARE = 0.15;

static mr_budget whole_budget(const mr_request* request, mr_ripple_split split)
{
    return (mr_budget){ .passband_deviation = request->passband_deviation,
                        .stopband_deviation = request->stopband_deviation,
                        .far_deviation = request->far_deviation,
                        .noise = LAST_NOISE_SHARE * request->noise,
                        .exact_gain = request->exact_gain,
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
                        .stopband_deviation = request->stopband_deviation / rise,
                        .far_deviation = request->far_deviation / rise,
                        .noise = EARLY_NOISE_SHARE * request->noise,
                        .exact_gain = request->exact_gain && split.droop == 0 };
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
    const double reach = mr_reach(request, filters, last, step);
    budget.stopband_deviation /= reach;
    budget.far_deviation /= reach;
    status = mr_cache_filter(cache, step, &budget, filters, last, &filters[last]);
    return status == MR_OK ? mr_filter_realise(cache, filters[last]) : status;
}

/* The next two take from each budget what was found over a limit, and then leave only the
 * share `extra`, since a design may have had room to spare. False if nothing was over. */

static bool tighten_lines(const mr_request* request,
                          mr_candidate* candidate,
                          const mr_proof* proof,
                          double extra,
                          bool again)
{
    const size_t count = candidate->cascade->count;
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
        for (size_t i = again ? 0 : count - 1; i < count; i++)
            candidate->budgets[i].passband_deviation *= factor;
        over = true;
    }
    return over;
}

static bool tighten_depth(const mr_request* request,
                          mr_candidate* candidate,
                          const mr_proof* proof,
                          const mr_leakage* leakage,
                          double extra)
{
    const bool noisy = !(leakage->noise <= request->noise);
    /* Far lines that need be no deeper than the others are the proof's concern. */
    const bool deep = request->far_deviation < request->stopband_deviation;
    const double far = deep ? request->far_deviation : INFINITY;
    for (size_t i = 0; i < candidate->cascade->count; i++) {
        const mr_step_leakage* leak = &leakage->steps[i];
        mr_budget* budget = &candidate->budgets[i];
        if (leak->far > far)
            budget->far_deviation *= extra * far / leak->far;
        if (leak->folded_far > far) {
            const double factor = extra * far / leak->folded_far;
            budget->stopband_deviation =
                factor * fmin(budget->stopband_deviation, proof->leak[i]);
            budget->noise *= factor * factor;
        }
        if (noisy && leak->noise > 0.1 * leakage->noise)
            budget->noise = extra * request->noise / leakage->noise *
                            fmin(budget->noise, 2 * leak->noise);
    }
    return noisy || !(leakage->far <= far);
}

static mr_status assemble(const mr_request* request,
                          mr_filter* const* filters,
                          size_t count,
                          const mr_errors* errors,
                          mr_plan** plan)
{
    mr_stage_info stages[MR_MAX_STAGES];
    double delay = 0;
    for (size_t i = 0; i < count; i++) {
        const mr_stage_info* stage = &filters[i]->recipe.stage;
        stages[request->rising ? count - 1 - i : i] = *stage;
        const double taps = mr_request_minimum_phase(request)
                                ? mr_stage_centroid(stage)
                                : (double)(mr_stage_length(stage) - 1) / 2;
        delay += taps / filters[i]->rate;
    }
    mr_plan_info info = request->info;
    info.stage_count = count;
    mr_request_record(request, errors, &info);
    const double buffering =
        mr_request_buffering(request, delay) * mr_request_input_rate(request);
    return mr_plan_assemble(
        &info, stages, mr_request_samples(request), buffering, plan, NULL);
}

static double
final_cost(const mr_request* request, const mr_cascade* cascade, const mr_plan* plan)
{
    const double buffering = plan->info.buffering / mr_request_input_rate(request);
    double cost = 0;
    for (size_t i = 0; i < cascade->count; i++) {
        const mr_stage_info* stage =
            &plan->stages[request->rising ? cascade->count - 1 - i : i];
        cost += mr_step_cost(
            request, &cascade->steps[i], stage, stage->fft_size ? 1.001 * buffering : 0);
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
        const mr_leakage leakage = mr_measure_leakage(request, filters, count);
        const double extra = 1 - 0.02 * exp2(attempt);
        const bool over = tighten_lines(request, candidate, &proof, extra, attempt > 0);
        if (tighten_depth(request, candidate, &proof, &leakage, extra) || over)
            continue;
        const mr_errors errors = { .passband = proof.passband_deviation,
                                   .leak = proof.worst_leak,
                                   .far = fmin(leakage.far, proof.worst_leak),
                                   .noise = leakage.noise };
        status = assemble(request, filters, count, &errors, plan);
        if (status == MR_OK)
            candidate->cost = final_cost(request, candidate->cascade, *plan);
        return status;
    }
    return MR_ERROR_INFEASIBLE;
}

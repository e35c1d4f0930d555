/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/draft.h"

#include "plan/objective.h"
#include "plan/proof.h"

#include <math.h>

enum { MAX_ATTEMPTS = 6 };

/* A deviation that rounding the taps to float leaves room for. */
static const double TAP_ROUNDING = 1.5e-7;

static mr_budget whole_budget(const mr_request* request, mr_sharing sharing)
{
    return (mr_budget){ .passband_deviation = request->passband_deviation,
                        .stopband_deviation = request->stopband_deviation,
                        .equalise = sharing.droop > 0 };
}

/* An alias is raised by the ripple of the steps before, and by undoing the droop. */
static mr_budget
early_budget(const mr_request* request, mr_sharing sharing, double ripple)
{
    const double others = fmax(0, sharing.droop - ripple);
    const double rise = (1 + request->passband_deviation) * (1 + others) *
                        (1 + others / 2) * (1 + sharing.droop / 4) / (1 - sharing.droop);
    return (mr_budget){ .passband_deviation = ripple,
                        .stopband_deviation = request->stopband_deviation / rise };
}

void mr_typical_budgets(const mr_request* request,
                        mr_sharing sharing,
                        mr_budget* early,
                        mr_budget* last)
{
    const double flat = request->passband_deviation / 4;
    *early = early_budget(request, sharing, sharing.droop > 0 ? sharing.droop / 2 : flat);
    *last = whole_budget(request, sharing);
    last->spent = sharing.droop > 0 ? sharing.droop : flat;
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
                          const mr_chain* chain,
                          mr_sharing sharing,
                          double* shares)
{
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(request, sharing, &early, &last);
    const size_t count = chain->count - 1;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += shares[i] = estimate(request, &chain->steps[i], &early);
    double total = 1;
    if (sharing.droop == 0) {
        const double rest = estimate(request, &chain->steps[count], &last);
        total = fmin(0.8, fmax(0.05, sharing.bias * sum / (sum + rest)));
    }
    /* None goes short, and rounding down lets chains share their designs. */
    const double rounding = (double)count * TAP_ROUNDING / request->passband_deviation;
    const double even = fmax(0.1 * total, sharing.droop > 0 ? 0 : fmin(rounding, 0.7));
    for (size_t i = 0; i < count; i++) {
        const double share =
            fmax(0, total - even) * shares[i] / sum + even / (double)count;
        shares[i] = exp2(floor(2 * log2(share) + 1e-9) / 2);
    }
}

mr_draft
mr_draft_sketch(const mr_request* request, const mr_chain* chain, mr_sharing sharing)
{
    const size_t last = chain->count - 1;
    double shares[MR_MAX_STAGES];
    for (size_t i = 0; i < last; i++)
        shares[i] = 1 / (double)chain->count; /* V-B */
    if (request->method == MR_METHOD_AUTO || request->method == MR_METHOD_OPTIMAL)
        share_by_cost(request, chain, sharing, shares);

    mr_draft draft = { .chain = chain };
    const double pool = sharing.droop > 0 ? sharing.droop : request->passband_deviation;
    draft.budgets[last] = whole_budget(request, sharing);
    for (size_t i = 0; i < last; i++) {
        draft.budgets[i] = early_budget(request, sharing, shares[i] * pool);
        draft.budgets[last].spent += shares[i] * pool;
    }
    for (size_t i = 0; i <= last; i++)
        draft.cost += estimate(request, &chain->steps[i], &draft.budgets[i]);
    return draft;
}

static mr_status
design_early(mr_workshop* workshop, const mr_draft* draft, mr_filter** filters)
{
    mr_status status = MR_OK;
    const size_t last = draft->chain->count - 1;
    for (size_t i = 0; i < last && status == MR_OK; i++)
        status = mr_workshop_design(
            workshop, &draft->chain->steps[i], &draft->budgets[i], NULL, 0, &filters[i]);
    return status;
}

mr_status mr_draft_design(mr_workshop* workshop, mr_draft* draft)
{
    mr_filter* filters[MR_MAX_STAGES];
    const mr_status status = design_early(workshop, draft, filters);
    draft->cost = INFINITY;
    if (status != MR_OK)
        return status == MR_ERROR_MEMORY ? status : MR_OK;
    const size_t last = draft->chain->count - 1;
    double cost = 0;
    draft->budgets[last].spent = 0;
    for (size_t i = 0; i < last; i++) {
        cost += filters[i]->recipe.cost;
        draft->budgets[last].spent += filters[i]->design->passband_deviation;
    }
    draft->cost =
        cost +
        estimate(workshop->request, &draft->chain->steps[last], &draft->budgets[last]);
    return MR_OK;
}

/* Designs and realises every filter, the last to suit what the others turned out as. */
static mr_status
design_all(mr_workshop* workshop, const mr_draft* draft, mr_filter** filters)
{
    const mr_request* request = workshop->request;
    const size_t last = draft->chain->count - 1;
    mr_status status = design_early(workshop, draft, filters);
    for (size_t i = 0; i < last && status == MR_OK; i++)
        status = mr_filter_realise(workshop, filters[i]);
    if (status != MR_OK)
        return status;

    const mr_step* step = &draft->chain->steps[last];
    mr_budget budget = draft->budgets[last];
    budget.spent = mr_passband_deviation(request, filters, last);
    if (last > 0) {
        const double overlap = 1.3 * mr_overlap(request, filters[last - 1]);
        budget.stopband_deviation -= overlap;
        budget.passband_deviation -= fmin(overlap, budget.passband_deviation / 8);
    }
    budget.stopband_deviation /= mr_reach(request, filters, last, step);
    status = mr_workshop_design(workshop, step, &budget, filters, last, &filters[last]);
    return status == MR_OK ? mr_filter_realise(workshop, filters[last]) : status;
}

/* Takes from each budget what the proof found over the limit, and more at each attempt,
 * since a design may have had room to spare. False if nothing was over. */
static bool
tighten(const mr_request* request, mr_draft* draft, const mr_proof* proof, int attempt)
{
    const size_t count = draft->chain->count;
    const double extra = 1 - 0.02 * exp2(attempt);
    bool over = false;
    for (size_t i = 0; i < count; i++) {
        if (!(proof->leak[i] <= request->stopband_deviation)) {
            draft->budgets[i].stopband_deviation *=
                extra * request->stopband_deviation / proof->leak[i];
            over = true;
        }
    }
    if (!(proof->passband_deviation <= request->passband_deviation)) {
        const double factor =
            extra * fmax(0.5, request->passband_deviation / proof->passband_deviation);
        for (size_t i = attempt > 0 ? 0 : count - 1; i < count; i++)
            draft->budgets[i].passband_deviation *= factor;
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
final_cost(const mr_request* request, const mr_chain* chain, const mr_plan* plan)
{
    const double buffering = plan->info.buffering / mr_request_input_rate(request);
    double cost = 0;
    for (size_t i = 0; i < chain->count; i++) {
        const mr_stage_info* stage =
            &plan->stages[request->rising ? chain->count - 1 - i : i];
        cost += mr_step_cost(
            request, &chain->steps[i], stage, stage->fft_size ? 1.001 * buffering : 0);
    }
    return cost;
}

mr_status mr_draft_finish(mr_workshop* workshop, mr_draft* draft, mr_plan** plan)
{
    const mr_request* request = workshop->request;
    const size_t count = draft->chain->count;
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        mr_filter* filters[MR_MAX_STAGES];
        mr_status status = design_all(workshop, draft, filters);
        if (status != MR_OK)
            return status;
        const mr_proof proof = mr_prove(request, filters, count);
        if (tighten(request, draft, &proof, attempt))
            continue;
        status = assemble(request, filters, count, &proof, plan);
        if (status == MR_OK)
            draft->cost = final_cost(request, draft->chain, *plan);
        return status;
    }
    return MR_ERROR_INFEASIBLE;
}

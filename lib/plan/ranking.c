/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/ranking.h"

#include "core/error.h"
#include "plan/draft.h"
#include "plan/search.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_SHARINGS = 8 };

/* How hard to look. */
typedef struct diligence {
    size_t chains;
    size_t sharing_count;
    mr_sharing sharings[MAX_SHARINGS];
    /* By what factor a cost may be above the best and still be looked into: first with
     * every length estimated, and then with only the last. */
    double sketch_doubt;
    double draft_doubt;
    double effort; /* For each of those two rounds. */
} diligence;

static const diligence QUICK = { 16, 2, { { 0.1, 0 }, { 0, 1 } }, 1.15, 1.01, 4e5 };
static const diligence THOROUGH = {
    200,
    7,
    { { 0.1, 0 }, { 0, 1 }, { 0, 0.4 }, { 0, 2 }, { 0.02, 0 }, { 0.2, 0 }, { 0.35, 0 } },
    1.25,
    1.04,
    2e7
};

typedef struct finalist {
    mr_plan* plan;
    const mr_chain* chain;
    double cost;
} finalist;

typedef struct contest {
    const mr_request* request;
    const diligence* diligence;
    mr_workshop workshop;
    mr_chain* chains;
    mr_draft* drafts;
    size_t draft_count;
    finalist finalists[MR_MAX_CANDIDATES + 1];
    size_t room;
    size_t found;
    double least_delay; /* Of the plans that were too late. */
} contest;

static void drop_finalist(contest* c, size_t index)
{
    mr_plan_destroy(c->finalists[index].plan);
    for (c->found--; index < c->found; index++)
        c->finalists[index] = c->finalists[index + 1];
}

static void admit(contest* c, finalist entry)
{
    size_t place = c->found++;
    for (; place > 0 && c->finalists[place - 1].cost > entry.cost; place--)
        c->finalists[place] = c->finalists[place - 1];
    c->finalists[place] = entry;
    bool seen = false;
    for (size_t i = 0; i < c->found; i++) {
        if (c->finalists[i].chain == entry.chain && seen)
            drop_finalist(c, i);
        else if (c->finalists[i].chain == entry.chain)
            seen = true;
    }
    if (c->found > c->room)
        drop_finalist(c, c->room);
}

static mr_status finish(contest* c, mr_draft* draft)
{
    mr_plan* plan = NULL;
    const mr_status status = mr_draft_finish(&c->workshop, draft, &plan);
    if (status != MR_OK)
        return status == MR_ERROR_MEMORY ? status : MR_OK;
    const double delay = plan->info.delay / mr_request_input_rate(c->request);
    if (delay <= c->request->max_latency) {
        admit(c, (finalist){ plan, draft->chain, draft->cost });
    } else {
        c->least_delay = fmin(c->least_delay, delay);
        mr_plan_destroy(plan);
    }
    return MR_OK;
}

/* A named cascade is the first of its list that works. */
static mr_status run_cascades(contest* c)
{
    const size_t count = mr_list_cascades(c->request, c->chains, THOROUGH.chains);
    mr_status status = MR_OK;
    for (size_t i = 0; i < count && !c->found && status == MR_OK; i++) {
        mr_draft draft = mr_draft_sketch(c->request, &c->chains[i], (mr_sharing){ 0, 1 });
        if (isfinite(draft.cost))
            status = finish(c, &draft);
        if (c->least_delay < INFINITY && c->workshop.effort > c->diligence->effort)
            break;
    }
    return status;
}

/* Droop is for the mixed method alone, and needs a last filter that can undo it. */
static bool can_use(const mr_request* request, mr_sharing sharing)
{
    if (sharing.droop == 0)
        return true;
    if (request->method != MR_METHOD_AUTO || request->max_stages == 1 ||
        sharing.droop <= request->passband_deviation)
        return false;
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(request, sharing, &early, &last);
    const mr_step step = mr_step_last(2);
    mr_recipe recipes[MR_MAX_RECIPES];
    return mr_list_recipes(request, &step, &last, MR_LOWPASS, recipes) > 0;
}

/* Stable, so that ties fall the same way with every C library. */
static void sort_drafts(contest* c)
{
    for (size_t i = 1; i < c->draft_count; i++) {
        const mr_draft draft = c->drafts[i];
        size_t place = i;
        for (; place > 0 && c->drafts[place - 1].cost > draft.cost; place--)
            c->drafts[place] = c->drafts[place - 1];
        c->drafts[place] = draft;
    }
    while (c->draft_count > 0 && isinf(c->drafts[c->draft_count - 1].cost))
        c->draft_count--;
}

static mr_status sketch(contest* c)
{
    const diligence* d = c->diligence;
    const mr_sharing typical = d->sharings[can_use(c->request, d->sharings[0]) ? 0 : 1];
    mr_budget early;
    mr_budget last;
    mr_typical_budgets(c->request, typical, &early, &last);
    /* Any last filter will do: a chain that ends in a plain one is drafted flat. */
    last.spent = fmin(last.spent, last.passband_deviation / 4);
    size_t count = 0;
    const mr_status status =
        mr_search_chains(c->request, &early, &last, c->chains, d->chains, &count);
    for (size_t k = 0; k < d->sharing_count; k++) {
        if (!can_use(c->request, d->sharings[k]))
            continue;
        for (size_t i = 0; i < count; i++)
            if (c->chains[i].count > 1 || k == 1)
                c->drafts[c->draft_count++] =
                    mr_draft_sketch(c->request, &c->chains[i], d->sharings[k]);
    }
    sort_drafts(c);
    return status;
}

/* Those that are not designed keep their order, behind the others, as a reserve. */
static mr_status design_drafts(contest* c)
{
    const size_t total = c->draft_count;
    double best = INFINITY;
    size_t done = 0;
    for (; done < total; done++) {
        mr_draft* draft = &c->drafts[done];
        if (c->room == 1 && isfinite(best) &&
            (draft->cost > c->diligence->sketch_doubt * best ||
             c->workshop.effort > c->diligence->effort))
            break;
        if (mr_draft_design(&c->workshop, draft) != MR_OK)
            return MR_ERROR_MEMORY;
        best = fmin(best, draft->cost);
    }
    c->draft_count = done;
    sort_drafts(c);
    c->draft_count = total;
    return MR_OK;
}

static mr_status run_search(contest* c)
{
    mr_status status = sketch(c);
    if (status == MR_OK)
        status = design_drafts(c);
    const double effort = c->workshop.effort + c->diligence->effort * (double)c->room;
    for (size_t i = 0; i < c->draft_count && status == MR_OK; i++) {
        mr_draft* draft = &c->drafts[i];
        const bool full = c->found == c->room;
        if ((full || isfinite(c->least_delay)) && c->workshop.effort > effort)
            break;
        if (full &&
            draft->cost > c->diligence->draft_doubt * c->finalists[c->room - 1].cost)
            break;
        if (isfinite(draft->cost))
            status = finish(c, draft);
    }
    return status;
}

static mr_status hold_contest(const mr_request* request,
                              const diligence* d,
                              mr_plan** plans,
                              size_t room,
                              size_t* count,
                              double* least_delay)
{
    const bool cascades = request->method == MR_METHOD_HALFBAND ||
                          request->method == MR_METHOD_GOODMAN_CAREY;
    contest c = { .request = request,
                  .diligence = d,
                  .workshop = { .request = request },
                  .chains =
                      calloc(cascades ? THOROUGH.chains : d->chains, sizeof(mr_chain)),
                  .drafts = calloc(d->chains * d->sharing_count, sizeof(mr_draft)),
                  .room = room,
                  .least_delay = INFINITY };
    mr_status status = MR_ERROR_MEMORY;
    if (c.chains && c.drafts)
        status = cascades ? run_cascades(&c) : run_search(&c);
    while (status != MR_OK && c.found > 0)
        drop_finalist(&c, 0);
    for (size_t i = 0; i < c.found; i++)
        plans[i] = c.finalists[i].plan;
    *count = c.found;
    *least_delay = fmin(*least_delay, c.least_delay);
    mr_workshop_clear(&c.workshop);
    free(c.chains);
    free(c.drafts);
    return status;
}

static mr_status too_late(const mr_request* request, double delay, mr_error* error)
{
    const double low = fmin(request->info.in_rate, request->info.out_rate);
    return MR_FAIL(error,
                   MR_ERROR_INFEASIBLE,
                   "max_latency is %.6g s, but the filters delay by about %.3g s: raise "
                   "max_latency, move passband and stopband apart, or relax attenuation "
                   "or ripple",
                   request->max_latency / low,
                   delay / low);
}

static mr_status too_hard(const mr_request* request, mr_error* error)
{
    const bool limited = request->max_stages < 3 || request->method != MR_METHOD_AUTO;
    return MR_FAIL(error,
                   MR_ERROR_INFEASIBLE,
                   "no filters of at most 2^24 taps reach an attenuation of %g dB and a "
                   "ripple of %g dB between a passband of %.15g and a stopband of %.15g: "
                   "move those apart, or relax attenuation or ripple%s",
                   request->info.attenuation,
                   request->info.ripple,
                   request->info.passband,
                   request->info.stopband,
                   limited ? ", or allow more stages by method and max_stages" : "");
}

mr_status mr_rank_plans(const mr_request* request,
                        mr_plan** plans,
                        size_t room,
                        size_t* count,
                        mr_error* error)
{
    *count = 0;
    if (0.7 * mr_least_delay(request) > request->max_latency + 1)
        return too_late(request, mr_least_delay(request), error);
    const diligence* d = request->objective == MR_OBJECTIVE_SPEED ? &QUICK : &THOROUGH;
    double delay = INFINITY;
    mr_status status = hold_contest(request, d, plans, room, count, &delay);
    if (status == MR_OK && !*count && isfinite(request->max_latency)) {
        /* Estimates may have hidden the one plan that is in time. */
        mr_request prompt = *request;
        prompt.objective = MR_OBJECTIVE_DELAY;
        prompt.max_latency = INFINITY;
        status = hold_contest(&prompt, &QUICK, plans, 1, count, &delay);
        if (*count) {
            delay = plans[0]->info.delay / mr_request_input_rate(request);
            if (delay > request->max_latency)
                mr_plan_destroy(plans[--*count]);
        }
    }
    if (status != MR_OK)
        return MR_NO_MEMORY(error);
    if (*count)
        return MR_OK;
    return isfinite(delay) ? too_late(request, delay, error) : too_hard(request, error);
}

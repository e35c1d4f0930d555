/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/filter.h"

#include "planner/lagrange.h"
#include "planner/objective.h"

#include <math.h>
#include <stdlib.h>

/* A recipe is tried if its estimate is within this factor of the best design so far. */
static const double ESTIMATE_DOUBT = 1.1;

/* For each tap: the conversion's transforms are very long. */
static const double MINIMUM_PHASE_EFFORT = 2000;

typedef struct upstream {
    mr_filter* const* filters;
    size_t count;
    double rate; /* Of the scheme that asks. */
} upstream;

double mr_filters_gain(mr_filter* const* filters, size_t count, double frequency)
{
    double gain = 1;
    for (size_t i = 0; i < count; i++) {
        const mr_recipe* recipe = &filters[i]->recipe;
        const double f = frequency / filters[i]->rate;
        gain *= mr_meter_amplitude(filters[i]->meter, f) / recipe->scheme.gain;
        if (recipe->stage.order)
            gain *= mr_lagrange_gain(recipe->stage.order, f);
    }
    return fabs(gain);
}

static double upstream_gain(const void* context, double frequency)
{
    const upstream* before = context;
    return mr_filters_gain(before->filters, before->count, frequency * before->rate);
}

/* Filter F`k` of Table I, scaled, if it meets the scheme. */
static mr_status table_filter(const mr_scheme* scheme, int k, mr_design** design)
{
    mr_status status =
        mr_design_goodman_carey(k, k == 1 ? scheme->factor : 3, design, NULL);
    if (status != MR_OK)
        return status;
    mr_design* made = *design;
    const double sum = mr_design_sum(made);
    for (size_t i = 0; i < made->count; i++)
        made->taps[i] /= sum;
    status = mr_scheme_measure(scheme, made, NULL);
    if (status == MR_OK && mr_scheme_excess(scheme, made) <= 1)
        return MR_OK;
    mr_design_destroy(made);
    *design = NULL;
    return status == MR_OK ? MR_ERROR_INFEASIBLE : status;
}

/* Fig. 41's chart, read off the filters' own responses. */
static mr_status goodman_carey(const mr_scheme* scheme, mr_design** design)
{
    if (scheme->factor)
        return table_filter(scheme, 1, design);
    mr_status status = MR_ERROR_INFEASIBLE;
    for (int k = 2; k <= 9 && status == MR_ERROR_INFEASIBLE; k++)
        status = table_filter(scheme, k, design);
    return status;
}

static mr_status follow(const mr_recipe* recipe, upstream before, mr_design** design)
{
    mr_scheme scheme = recipe->scheme;
    if (recipe->equalises) {
        scheme.upstream = upstream_gain;
        scheme.upstream_context = &before;
    }
    switch (recipe->design_kind) {
    case MR_STAGE_KAISER:
        return mr_shortest_kaiser(&scheme, design, NULL);
    case MR_STAGE_HALFBAND:
        return mr_shortest_halfband(&scheme, design, NULL);
    case MR_STAGE_GOODMAN_CAREY:
        return goodman_carey(&scheme, design);
    default:
        return mr_shortest_equiripple(&scheme, design, NULL);
    }
}

static double effort_of(const mr_recipe* recipe)
{
    const double length = (double)recipe->stage.tap_count / recipe->stretch.factor;
    if (recipe->design_kind == MR_STAGE_KAISER ||
        recipe->design_kind == MR_STAGE_GOODMAN_CAREY)
        return 10 * length;
    const double unknowns =
        recipe->design_kind == MR_STAGE_HALFBAND ? length / 2 : length;
    return unknowns * (unknowns + 100);
}

/* Keeps the design in `filter` if it is the cheapest so far. */
static mr_status
try_recipe(mr_filter_cache* cache, mr_filter* filter, mr_recipe recipe, upstream before)
{
    const mr_request* request = cache->request;
    cache->effort += effort_of(&recipe);
    before.rate = request->passband / recipe.scheme.passband;
    mr_design* design = NULL;
    const mr_status status = follow(&recipe, before, &design);
    if (status != MR_OK)
        return status;
    mr_recipe_set_length(&recipe, request, &filter->step, (double)design->count);
    if (recipe.cost < filter->recipe.cost) {
        mr_design* beaten = filter->design;
        filter->recipe = recipe;
        filter->design = design;
        design = beaten;
    }
    mr_design_destroy(design);
    return MR_OK;
}

static mr_status
design_cheapest(mr_filter_cache* cache, mr_filter* filter, upstream before)
{
    filter->recipe.cost = INFINITY;
    for (mr_finesse finesse = MR_MULTIBAND; finesse <= MR_WINDOWED; finesse++) {
        mr_recipe recipes[MR_MAX_RECIPES];
        const size_t count = mr_list_recipes(
            cache->request, &filter->step, &filter->budget, finesse, recipes);
        for (size_t i = 0; i < count; i++) {
            /* A failed design is better retried with less finesse than replaced by a far
             * dearer kind. */
            const double best = fmin(filter->recipe.cost, 4 * recipes[0].cost);
            if (recipes[i].cost > ESTIMATE_DOUBT * best)
                break;
            if (try_recipe(cache, filter, recipes[i], before) == MR_ERROR_MEMORY)
                return MR_ERROR_MEMORY;
        }
        if (filter->design)
            break;
    }
    return MR_OK;
}

static bool serves(const mr_filter* filter, const mr_step* step, const mr_budget* budget)
{
    const mr_step* own = &filter->step;
    return own->up == step->up && own->down == step->down && own->to == step->to &&
           own->last == step->last && own->overlap == step->overlap &&
           filter->budget.passband_deviation == budget->passband_deviation &&
           filter->budget.stopband_deviation == budget->stopband_deviation &&
           filter->budget.far_deviation == budget->far_deviation &&
           filter->budget.noise == budget->noise &&
           filter->budget.exact_gain == budget->exact_gain &&
           filter->budget.spent == budget->spent && !filter->budget.equalise &&
           !budget->equalise;
}

mr_status mr_cache_filter(mr_filter_cache* cache,
                          const mr_step* step,
                          const mr_budget* budget,
                          mr_filter* const* earlier,
                          size_t count,
                          mr_filter** filter)
{
    mr_filter* found = cache->filters;
    while (found && !serves(found, step, budget))
        found = found->next;
    if (!found) {
        found = calloc(1, sizeof *found);
        if (!found)
            return MR_ERROR_MEMORY;
        *found = (mr_filter){ .step = *step, .budget = *budget, .next = cache->filters };
        cache->filters = found;
        const upstream before = { earlier, count, 0 };
        if (design_cheapest(cache, found, before) != MR_OK)
            return MR_ERROR_MEMORY;
    }
    *filter = found;
    return found->design ? MR_OK : MR_ERROR_INFEASIBLE;
}

void mr_cache_clear(mr_filter_cache* cache)
{
    while (cache->filters) {
        mr_filter* filter = cache->filters;
        cache->filters = filter->next;
        mr_design_destroy(filter->design);
        mr_meter_destroy(filter->meter);
        free(filter->taps);
        free(filter);
    }
}

/* Puts a design that was made from the filter's own in its place. */
static mr_status replace_design(mr_filter* filter, mr_design* design)
{
    if (!design)
        return MR_ERROR_MEMORY;
    design->passband_deviation = filter->design->passband_deviation;
    mr_design_destroy(filter->design);
    filter->design = design;
    return MR_OK;
}

/* From the scheme's linear-phase design to the stage's phase and rate. */
static mr_status reshape(mr_filter_cache* cache, mr_filter* filter, bool symmetric)
{
    mr_status status = MR_OK;
    if (!symmetric) {
        const mr_design* linear = filter->design;
        mr_design* prompt = NULL;
        cache->effort += MINIMUM_PHASE_EFFORT * (double)linear->count;
        mr_design_minimum_phase(linear->taps, linear->count, &prompt, NULL);
        status = replace_design(filter, prompt);
    }
    const mr_stretch stretch = filter->recipe.stretch;
    if (status == MR_OK && stretch.factor > 1)
        status = replace_design(filter, mr_stretched(filter->design, stretch, symmetric));
    return status;
}

mr_status mr_filter_realise(mr_filter_cache* cache, mr_filter* filter)
{
    if (filter->meter)
        return MR_OK;
    const mr_request* request = cache->request;
    mr_recipe* recipe = &filter->recipe;
    /* Where the gain is to be exact, even a filter that may droop starts from its own. */
    const double sum =
        recipe->scheme.exact_gain ? mr_design_sum(filter->design) : recipe->scheme.gain;
    const bool symmetric = !mr_request_minimum_phase(request);
    if (reshape(cache, filter, symmetric) != MR_OK)
        return MR_ERROR_MEMORY;
    mr_design* design = filter->design;
    filter->taps = malloc(design->count * sizeof *filter->taps);
    if (!filter->taps)
        return MR_ERROR_MEMORY;
    const double scale = request->exact_gain ? sum / mr_design_sum(design) : 1;
    for (size_t i = 0; i < design->count; i++)
        design->taps[i] = filter->taps[i] = (float)(design->taps[i] * scale);
    recipe->stage.taps = filter->taps;
    filter->rate = mr_tap_rate(request, &filter->step, &recipe->stage);
    cache->effort += 4 * (double)design->count;
    return symmetric ? mr_meter_create(design->taps, design->count, &filter->meter, NULL)
                     : mr_meter_create_magnitude(
                           design->taps, design->count, &filter->meter, NULL);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/recipe.h"

#include "planner/depth.h"
#include "planner/objective.h"

#include <math.h>

/* An exact table less than this many times an interpolated one is always taken. */
static const double LEAST_SAVING = 12;

typedef struct menu {
    const mr_request* request;
    const mr_step* step;
    const mr_budget* budget;
    mr_finesse finesse;
    mr_recipe* recipes;
    size_t count;
} menu;

/* The exchange takes time as the square of the length, which bounds what is tried. */
static double longest_equiripple(const mr_request* request)
{
    return request->objective == MR_OBJECTIVE_SPEED ? 400 : 2000;
}

double mr_least_delay(const mr_request* request)
{
    const double rate = 1000;
    const mr_scheme scheme = { .passband = request->passband / rate,
                               .stopband = request->stopband / rate,
                               .passband_deviation = request->passband_deviation,
                               .stopband_deviation = request->stopband_deviation };
    const double linear = mr_estimate_equiripple(&scheme) / rate / 2;
    return fmin(linear, mr_delay_limit(request, request->stopband, rate));
}

void mr_recipe_set_length(mr_recipe* recipe,
                          const mr_request* request,
                          const mr_step* step,
                          double length)
{
    if (recipe->stretch.factor > 1)
        length = mr_stretched_length(length, recipe->stretch);
    else if (recipe->scheme.odd)
        length = 2 * round((length - 1) / 2) + 1;
    const bool converted =
        mr_request_minimum_phase(request) && recipe->stretch.factor == 1;
    if (!(length <= (converted ? MR_MAX_MINIMUM_PHASE_TAPS : MR_MAX_TAPS))) {
        recipe->cost = INFINITY;
        return;
    }
    recipe->stage.tap_count = (size_t)fmax(1, round(length));
    const double buffering = mr_request_buffering(request, mr_least_delay(request));
    recipe->cost = mr_step_cost(request, step, &recipe->stage, buffering);
}

/* What is left for a filter that leaves the earlier steps' ripple as it is. */
static double unspent(const mr_budget* budget)
{
    return (budget->passband_deviation - budget->spent) / (1 + budget->spent);
}

static double extra_gain(const menu* m) { return m->step->last ? m->request->gain : 1; }

static mr_recipe plain_recipe(const menu* m, mr_stage_kind design_kind, double rate)
{
    const mr_request* request = m->request;
    const int64_t up = request->rising ? m->step->down : m->step->up;
    return (mr_recipe){
        .design_kind = design_kind,
        .scheme = { .passband = request->passband / rate,
                    .stopband = mr_step_stopband(request, m->step) / rate,
                    .passband_deviation = unspent(m->budget),
                    .stopband_deviation = m->budget->stopband_deviation,
                    .skirt = mr_step_skirt(request, m->step, m->budget, rate),
                    .gain = (double)up * extra_gain(m),
                    .odd = request->odd,
                    .float32 = true,
                    .hasty = request->objective == MR_OBJECTIVE_SPEED,
                    .exact_gain = m->budget->exact_gain },
        .stretch = { 1, 0 },
        .stage = { .size = sizeof(mr_stage_info),
                   .kind = design_kind,
                   .interpolation = up,
                   .decimation = request->rising ? m->step->up : m->step->down },
    };
}

static void offer(menu* m, mr_recipe recipe, double length)
{
    if (!(recipe.scheme.passband_deviation > 0 && recipe.scheme.stopband_deviation > 0))
        return;
    mr_recipe_set_length(&recipe, m->request, m->step, length);
    if (isinf(recipe.cost))
        return;
    size_t place = m->count++;
    for (; place > 0 && m->recipes[place - 1].cost > recipe.cost; place--)
        m->recipes[place] = m->recipes[place - 1];
    m->recipes[place] = recipe;
}

/* The formula for a low-pass fails for the wide transitions of early steps. There, each
 * stopband takes so many zeros, and a flat passband takes more. */
static double equiripple_length(const mr_scheme* scheme)
{
    const double lowpass = mr_estimate_equiripple(scheme);
    if (scheme->factor < 2)
        return lowpass;
    const double factor = (double)scheme->factor;
    const double width = 1 / factor - scheme->stopband;
    const double slope = sin(MR_PI * width) / sin(MR_PI * scheme->stopband);
    const double deviation = mr_scheme_typical_deviation(scheme);
    const double zeros = fmax(1, log(deviation / 2) / log(fmin(slope, 0.99) / 2));
    const double droop = zeros * pow(MR_PI * scheme->passband * factor, 2) / 12;
    const double flatness = fmax(0, log(droop / scheme->passband_deviation)) /
                            -log(fmin(scheme->passband / scheme->stopband, 0.9) / 2);
    const double counted = (zeros + 0.8 * flatness) * (factor - 1) + 1 + 0.2 * flatness;
    return slope < 0.2 || factor == 2 ? counted : fmax(counted, 0.95 * lowpass);
}

/* Moves the design to a lower rate, a whole multiple of the step's, if that saves enough.
 * Longer polynomials allow a lower one, but add more to the filter's length. */
static void choose_prototype(const menu* m, mr_recipe* recipe, double rate)
{
    mr_scheme* scheme = &recipe->scheme;
    const double far = scheme->skirt.far_deviation;
    const double image = fmin(scheme->stopband_deviation, far > 0 ? far : 1);
    const double error =
        fmin(fmin(image, sqrt(m->budget->noise)) / 8, scheme->passband_deviation / 32);
    const double length = equiripple_length(scheme);
    /* Stretching adds a few of the prototype's taps, so it should not be short. */
    const double longest = longest_equiripple(m->request);
    mr_stretch stretch = { 0, 4 };
    double multiple = 0;
    do {
        stretch.points += 2;
        const double most =
            fmin(3 * length / longest,
                 mr_stretch_limit(stretch.points, error) / scheme->stopband);
        multiple = ceil(rate / most / m->step->to);
        stretch.factor = rate / (multiple * m->step->to);
    } while (length / stretch.factor > longest && stretch.points < MR_MAX_STRETCH_POINTS);
    if (stretch.factor < (length > longest ? 1.2 : 2))
        return;
    recipe->stretch = stretch;
    *scheme = mr_scheme_slowed(scheme, stretch.factor);
    scheme->factor = scheme->factor ? (int64_t)multiple : 0;
    scheme->passband_deviation -= error;
    scheme->stopband_deviation -= error;
    scheme->skirt.far_deviation -= far > 0 ? error : 0;
    scheme->odd = scheme->hasty; /* Even lengths would take a second search. */
    scheme->float32 = false;
}

/* Offers `base` as an equiripple design if that is quick enough, or else by a window.
 * `share` of the passband's deviation is the filter's. */
static void offer_general(menu* m, mr_recipe base, double rate, double share)
{
    base.scheme.passband_deviation *= share;
    mr_recipe fine = base;
    fine.equalises = m->budget->equalise;
    if (fine.equalises)
        fine.scheme.passband_deviation = m->budget->passband_deviation * share;
    /* An L/M step makes many images of a tone, maybe too close to tell apart. */
    fine.scheme.roll_off = m->step->up > 1;
    const bool exact = !base.stage.phases;
    if (m->finesse == MR_MULTIBAND && exact && !m->step->last && m->step->overlap == 1)
        fine.scheme.factor = m->step->down;
    fine.design_kind = fine.scheme.factor > 2 ? MR_STAGE_MULTIBAND : MR_STAGE_EQUIRIPPLE;
    if (exact)
        fine.stage.kind = fine.design_kind;

    if (m->finesse != MR_WINDOWED && fine.scheme.passband_deviation > 0) {
        const double longest = longest_equiripple(m->request);
        if (equiripple_length(&fine.scheme) > longest / 2)
            choose_prototype(m, &fine, rate);
        const double length = equiripple_length(&fine.scheme);
        if (length <= longest) {
            fine.scheme.max_taps = (size_t)(1.5 * longest);
            offer(m, fine, length);
            return;
        }
    }
    /* A window is quick at any length, but the change of its phase is not. */
    if (mr_request_minimum_phase(m->request) &&
        mr_estimate_kaiser(&base.scheme) > 2 * longest_equiripple(m->request))
        choose_prototype(m, &base, rate);
    offer(m, base, mr_estimate_kaiser(&base.scheme));
}

static void offer_exact(menu* m)
{
    const mr_step* step = m->step;
    const double rate = mr_step_filter_rate(step);
    mr_recipe recipe = plain_recipe(m, MR_STAGE_KAISER, rate);
    if (recipe.scheme.stopband * (double)step->overlap > 0.5)
        return;
    /* Images that share a line share the tolerance. */
    if (step->overlap > 1) {
        recipe.scheme.stopband_deviation *= 0.45;
        recipe.scheme.skirt.far_deviation *= 0.45;
    }
    offer_general(m, recipe, rate, 1);
}

double mr_far_image_sum(const mr_step* step, const mr_stage_info* stage)
{
    /* The nth on either side is at least n - 1/2 times this far out. */
    const double spacing =
        (double)stage->interpolation / (double)step->overlap / stage->phases;
    return pow(MR_PI / spacing, 2);
}

static void offer_interpolated(menu* m, int order)
{
    const mr_budget* budget = m->budget;
    const double ripple = budget->equalise ? budget->passband_deviation : unspent(budget);
    const double passband = m->request->passband;
    const double stopband = mr_step_stopband(m->request, m->step);
    const bool sees_far = mr_step_sees_far(m->request, m->step);
    const double line =
        fmin(budget->stopband_deviation, sees_far ? budget->far_deviation : 1);
    const double image =
        mr_lagrange_image_limit(order, fmin(line / 2, sqrt(budget->noise)));
    const double droop = mr_lagrange_droop_limit(order, fmax(ripple, 1e-12) / 4);
    const double least_rate =
        fmax(2.5 * stopband, fmax((passband + stopband) / 2 / image, passband / droop));
    const double input_rate = mr_step_input_rate(m->request, m->step);
    const double phases = ceil(least_rate / input_rate);

    mr_recipe recipe = plain_recipe(m, MR_STAGE_KAISER, phases * input_rate);
    const double exact = (double)recipe.stage.interpolation / (double)m->step->overlap;
    if (exact < LEAST_SAVING * phases || phases > 65536)
        return;
    recipe.stage.kind = MR_STAGE_INTERPOLATED;
    recipe.stage.phases = (int)phases;
    recipe.stage.order = order;
    recipe.scheme.gain = phases * extra_gain(m);
    recipe.scheme.odd = true;
    const double far = mr_far_image_sum(m->step, &recipe.stage);
    recipe.scheme.stopband_deviation =
        fmin(budget->stopband_deviation * (1 - far), ripple / far / 8);
    recipe.scheme.skirt.far_deviation /= m->step->overlap > 1 ? 2.2 : 1;
    offer_general(m, recipe, phases * input_rate, 0.625);
}

/* Also offers F2 to F9, which are half-bands and can be as short. */
static void offer_halfbands(menu* m)
{
    const mr_method method = m->request->method;
    mr_recipe recipe = plain_recipe(m, MR_STAGE_HALFBAND, mr_step_filter_rate(m->step));
    if (!(recipe.scheme.stopband > 0.25 && recipe.scheme.passband_deviation > 0))
        return;
    recipe.scheme.stopband_deviation = mr_step_level(m->request, m->step, m->budget);
    recipe.scheme.skirt = (mr_skirt){ 0 };
    const double length = 4 * ceil((mr_estimate_halfband(&recipe.scheme) + 0.5) / 4) - 1;
    const bool early = !m->step->last;
    if (length <= 4 * longest_equiripple(m->request) &&
        !(early && method == MR_METHOD_GOODMAN_CAREY))
        offer(m, recipe, length);
    recipe.design_kind = recipe.stage.kind = MR_STAGE_GOODMAN_CAREY;
    if (early && length <= 19 && (method != MR_METHOD_HALFBAND || m->finesse > 0))
        offer(m, recipe, length);
}

/* F1, a run of ones, has one zero in each stopband. */
static void offer_ones(menu* m)
{
    const double length = (double)m->step->down;
    mr_recipe recipe =
        plain_recipe(m, MR_STAGE_GOODMAN_CAREY, mr_step_filter_rate(m->step));
    const double angle = MR_PI * recipe.scheme.stopband;
    const bool by_name = m->request->method == MR_METHOD_GOODMAN_CAREY;
    recipe.scheme.factor = m->step->down;
    const double most =
        recipe.scheme.stopband_deviation / mr_skirt_band_depth(&recipe.scheme, 1);
    if (sin(length * angle) > length * sin(angle) * most ||
        (recipe.scheme.odd && m->step->down % 2 == 0 && !by_name))
        return;
    recipe.scheme.odd = false;
    offer(m, recipe, length);
}

size_t mr_list_recipes(const mr_request* request,
                       const mr_step* step,
                       const mr_budget* budget,
                       mr_finesse finesse,
                       mr_recipe recipes[MR_MAX_RECIPES])
{
    menu m = { request, step, budget, finesse, recipes, 0 };
    const mr_method method = request->method;
    if (step->up == 1 && method != MR_METHOD_OPTIMAL &&
        !mr_request_minimum_phase(request)) {
        if (!step->last && method != MR_METHOD_HALFBAND)
            offer_ones(&m);
        if (step->down == 2)
            offer_halfbands(&m);
    }
    if (step->last || method == MR_METHOD_AUTO || method == MR_METHOD_OPTIMAL) {
        offer_exact(&m);
        if (step->up > 1 && !request->exact_tables) {
            offer_interpolated(&m, 1);
            offer_interpolated(&m, 3);
        }
    }
    return m.count;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Every value that a refusal suggests has been planned with, exactly as it is printed. */

#include "planner/refusal.h"

#include "core/error.h"
#include "plan/plan.h"
#include "planner/edges.h"
#include "planner/promise.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A refusal designs no filter much longer than this, so that it comes soon. */
static const double LONGEST_TRIAL = 65536;

/* Rounds up at the last of so many digits of `scale`, to what that decimal is read as. */
static double round_up(double value, double scale, int digits)
{
    const double places = digits - 1 - floor(log10(scale));
    const double power = pow(10, fabs(places));
    return places > 0 ? ceil(value * power) / power : ceil(value / power) * power;
}

static double latency_to_suggest(double least)
{
    const double near = round_up(least, least, 4);
    return near >= least ? near : round_up(least * (1 + 1e-9), least, 4);
}

/* The transition at which the sharpest filter has about LONGEST_TRIAL taps. */
static double narrowest_trial(const mr_plan_info* asked)
{
    return 4 * asked->stopband * asked->attenuation / 14 / LONGEST_TRIAL;
}

/* Each of these eases the options by from 1 to STEPS steps. */
typedef void easing(mr_plan_options* options, const mr_plan_info* asked, int steps);
enum { STEPS = 32 };

static void add_stages(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    (void)asked;
    if (options->max_stages > 0 && options->max_stages < MR_MAX_STAGES)
        options->max_stages += steps;
}

static void free_method(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    options->method = MR_METHOD_AUTO;
    add_stages(options, asked, steps - 1);
}

static void lower_depth(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    const double most =
        fmax(ceil(fmax(asked->attenuation, options->far_attenuation)) - steps, 20);
    options->attenuation = fmin(options->attenuation, most);
    options->far_attenuation = fmin(options->far_attenuation, most);
}

static void raise_ripple(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    const double ripple = asked->ripple * pow(10, steps / 10.0);
    options->ripple = fmin(round_up(ripple, ripple, 2), 3);
}

static void ease_both(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    lower_depth(options, asked, steps);
    raise_ripple(options, asked, steps);
}

static void
narrow_passband(mr_plan_options* options, const mr_plan_info* asked, int steps)
{
    const double transition =
        fmax(asked->stopband - asked->passband, narrowest_trial(asked));
    const double shift =
        fmin(transition * (exp2(steps / 2.0) - 0.4), asked->passband / 2);
    double* pair = options->passband_edges;
    if (!mr_is_pair(pair)) {
        options->passband = -round_up(shift - asked->passband, shift, 2);
        return;
    }
    /* A real band from 0 is a low-pass, and has no lower edge. */
    if (pair[0] != 0 || asked->signal != MR_SIGNAL_REAL)
        pair[0] = round_up(pair[0] + shift, shift, 2);
    pair[1] = -round_up(shift - pair[1], shift, 2);
}

typedef struct advice {
    char text[192];
} advice;

static void advise(advice* list, const char* change, const char* value)
{
    const size_t used = strlen(list->text);
    (void)snprintf(list->text + used,
                   sizeof list->text - used,
                   "%s%s to %s",
                   used ? " and " : "",
                   change,
                   value);
}

static void advise_number(advice* list, const char* change, double from, double to)
{
    char value[32];
    (void)snprintf(value, sizeof value, "%.15g", to);
    if (to != from)
        advise(list, change, value);
}

static advice list_changes(const mr_plan_options* from, const mr_plan_options* to)
{
    advice list = { "" };
    if (to->method != from->method)
        advise(&list, "set method", "auto");
    if (to->passband_edges[1] != from->passband_edges[1]) {
        char pair[64];
        (void)snprintf(pair,
                       sizeof pair,
                       "(%.15g, %.15g)",
                       to->passband_edges[0],
                       to->passband_edges[1]);
        advise(&list, "narrow passband", pair);
    }
    advise_number(&list, "lower passband", from->passband, to->passband);
    advise_number(&list, "raise max_stages", from->max_stages, to->max_stages);
    advise_number(&list, "lower attenuation", from->attenuation, to->attenuation);
    advise_number(
        &list, "lower far_attenuation", from->far_attenuation, to->far_attenuation);
    advise_number(&list, "raise ripple", from->ripple, to->ripple);
    advise_number(&list, "raise max_latency", from->max_latency, to->max_latency);
    return list;
}

/* The fewest steps that give a plan, whatever its latency. Every objective falls back on
 * speed's plan, and that is the quickest to make. */
static mr_status ease(const mr_arguments* arguments,
                      const mr_plan_info* asked,
                      easing* how,
                      mr_plan_options* eased)
{
    int too_few = 0;
    int enough = STEPS + 1;
    for (int steps = STEPS; enough - too_few > 1; steps = (too_few + enough) / 2) {
        mr_arguments trial = *arguments;
        how(&trial.options, asked, steps);
        const mr_plan_options options = trial.options;
        if (list_changes(&arguments->options, &options).text[0] == 0)
            break;
        trial.options.objective = MR_OBJECTIVE_SPEED;
        trial.options.far_attenuation =
            fmax(options.far_attenuation, options.attenuation);
        trial.options.max_latency = 0;
        mr_plan* plan = NULL;
        const mr_status status = mr_plan_as_asked(&trial, &plan);
        mr_plan_destroy(plan);
        if (status == MR_ERROR_MEMORY)
            return status;
        *(status == MR_OK ? &enough : &too_few) = steps;
        if (status == MR_OK)
            *eased = options;
    }
    return enough <= STEPS ? MR_OK : MR_ERROR_INFEASIBLE;
}

/* Changes the options of `arguments` to the nearest that can be met, if it finds any. */
static mr_status find_nearest(mr_arguments* arguments, const mr_plan_info* asked)
{
    static easing* const EASINGS[] = { add_stages,   free_method, lower_depth,
                                       raise_ripple, ease_both,   narrow_passband };
    enum { COUNT = sizeof EASINGS / sizeof *EASINGS };
    const bool too_sharp = asked->stopband - asked->passband < narrowest_trial(asked);
    mr_plan_options eased = arguments->options;
    mr_status status = MR_ERROR_INFEASIBLE;
    for (size_t i = too_sharp ? COUNT - 1 : 0; i < COUNT && status == MR_ERROR_INFEASIBLE;
         i++)
        status = ease(arguments, asked, EASINGS[i], &eased);
    arguments->options = eased;
    if (status != MR_OK || eased.max_latency == 0)
        return status;
    mr_plan* plan = NULL;
    double least = 0;
    status = mr_plan_by_any_means(arguments, &plan, &least);
    mr_plan_destroy(plan);
    if (status == MR_ERROR_INFEASIBLE && isfinite(least))
        arguments->options.max_latency = latency_to_suggest(least);
    return status;
}

/* A default that makes a sideband's filter long is a cause that the user can't see. */
static advice note_mirror(const mr_plan_options* options, const mr_plan_info* asked)
{
    advice note = { "" };
    for (int side = 0; side < 2 && !mr_is_pair(options->stopband_edges); side++) {
        const double stop = asked->stopband_edges[side];
        if (stop != 0 && stop == -asked->passband_edges[side])
            (void)snprintf(note.text,
                           sizeof note.text,
                           "; by default the stopband starts at %.15g, to stop the other "
                           "sideband",
                           stop);
    }
    return note;
}

mr_status mr_refuse(const mr_arguments* arguments, double least_latency, mr_error* error)
{
    mr_request request;
    if (mr_request_make(arguments, &request, error))
        return MR_ERROR_ARGUMENT;
    const advice mirror = note_mirror(&arguments->options, &request.info);
    if (isfinite(least_latency))
        return MR_FAIL(error,
                       MR_ERROR_INFEASIBLE,
                       "max_latency is %.6g s, but the filters delay by more: raise "
                       "max_latency to %.4g, move passband and stopband apart, or relax "
                       "attenuation or ripple%s",
                       arguments->options.max_latency,
                       latency_to_suggest(least_latency),
                       mirror.text);
    mr_arguments nearest = *arguments;
    if (error && find_nearest(&nearest, &request.info) == MR_ERROR_MEMORY)
        return MR_NO_MEMORY(error);
    const advice changes = list_changes(&arguments->options, &nearest.options);
    const char* cure = changes.text[0]
                           ? changes.text
                           : "move the edges apart, and relax attenuation and ripple";
    if (request.info.max_ppm > 0 && request.max_stages < 2)
        return MR_BAD_ARGUMENT(error,
                               "max_ppm is %.15g, which takes a stage of its own: %s",
                               request.info.max_ppm,
                               cure);
    return MR_FAIL(
        error,
        MR_ERROR_INFEASIBLE,
        "no float32 filters of at most 2^24 taps reach an attenuation of %g dB "
        "and a ripple of %g dB between a passband of %.15g and a stopband of %.15g: %s",
        request.info.attenuation,
        request.info.ripple,
        request.info.passband,
        request.info.stopband,
        cure);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The ways to make one step's filter, costed from estimated lengths. */
#ifndef MR_PLANNER_RECIPE_H
#define MR_PLANNER_RECIPE_H

#include "design/scheme.h"
#include "planner/cascade.h"
#include "planner/lagrange.h"

/* One step's part of the tolerances. */
typedef struct mr_budget {
    double passband_deviation;
    double stopband_deviation;
    double far_deviation;
    double noise;
    bool exact_gain;
    /* For a last step: how much of the passband's deviation the others have spent, and
     * whether it may win that back by undoing their droop. */
    double spent;
    bool equalise;
} mr_budget;

/* The finest general design to try. Each is the fallback for the one before. */
typedef enum mr_finesse { MR_MULTIBAND, MR_LOWPASS, MR_WINDOWED } mr_finesse;

typedef struct mr_recipe {
    mr_stage_kind design_kind; /* The design method, even for an interpolated stage. */
    mr_scheme scheme;
    mr_stretch stretch; /* From the scheme's rate to that of the stage's taps. */
    bool equalises;
    mr_stage_info stage; /* In the plan's direction, with an estimated tap_count. */
    double cost;
} mr_recipe;

enum { MR_MAX_RECIPES = 6 };

/* Fills `recipes`, cheapest first, and returns how many there are. */
size_t mr_list_recipes(const mr_request* request,
                       const mr_step* step,
                       const mr_budget* budget,
                       mr_finesse finesse,
                       mr_recipe recipes[MR_MAX_RECIPES]);

/* Sets the stage's length and the cost from the length of the scheme's design. */
void mr_recipe_set_length(mr_recipe* recipe,
                          const mr_request* request,
                          const mr_step* step,
                          double length);

/* The delay of a one-stage equiripple design, which no cascade betters by much. */
double mr_least_delay(const mr_request* request);

/* The sum of an interpolated stage's far images that fall on one line, as a multiple of
 * the largest level times squared frequency in cycles per tap. */
double mr_far_image_sum(const mr_step* step, const mr_stage_info* stage);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The costs that one search has had from the model. Its candidates share most of their
 * steps, so it asks for the same ones many times. */
#ifndef MR_PLANNER_PRICES_H
#define MR_PLANNER_PRICES_H

#include "cost/choice.h"

typedef struct mr_prices mr_prices;

/* NULL if memory ran out. Free it with free(). */
mr_prices* mr_prices_create(void);

/* mr_stage_cost(), for one kind of signal throughout. `prices` may be NULL. */
double mr_price(mr_prices* prices,
                const mr_stage_info* stage,
                mr_signal signal,
                double max_buffering,
                mr_duty duty);

#endif

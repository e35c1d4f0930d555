/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A trimmed plan that raises the rate far: trimmed at a low rate, and then raised by a
 * whole factor. An interpolated stage takes some twenty times as long for an output as a
 * fixed one, so it should not work at the high rate. */
#ifndef MR_PLANNER_TRIMMED_RISE_H
#define MR_PLANNER_TRIMMED_RISE_H

#include "planner/request.h"

/* For a request with max_ppm. The plan takes that form if the rate rises so far and the
 * request's limits allow it, and otherwise ends with its trimmed stage. */
mr_status mr_plan_trimmed(const mr_request* request, mr_plan** plan);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * The whole C API.
 */
#ifndef MULTIRATE_MULTIRATE_H
#define MULTIRATE_MULTIRATE_H

#include <multirate/bank.h>
#include <multirate/common.h>
#include <multirate/design.h>
#include <multirate/plan.h>
#include <multirate/planner.h>
#include <multirate/ratio.h>
#include <multirate/sampler.h>
#include <multirate/steering.h>
#include <multirate/stream.h>

#endif

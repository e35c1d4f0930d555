/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The limits on a plan's description, which may come from a user or a file. */
#ifndef MR_PLAN_VALIDATE_H
#define MR_PLAN_VALIDATE_H

#include <multirate/plan.h>

mr_status mr_validate_whole(
    const char* name, int64_t value, int64_t lowest, int64_t highest, mr_error* error);

mr_status mr_validate_info(const mr_plan_info* info, mr_error* error);

/* Reads the taps, but neither the fft_size nor the costs. */
mr_status mr_validate_stages(const mr_stage_info* stages, size_t count, mr_error* error);

mr_status mr_validate_buffering(double max_buffering, mr_error* error);
mr_status mr_validate_max_ppm(double max_ppm, mr_error* error);

/* Whether valid stages can be trimmed as `info` says. */
mr_status mr_validate_trimming(const mr_plan_info* info,
                               const mr_stage_info* stages,
                               mr_error* error);

#endif

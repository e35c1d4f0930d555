/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/trimming.h"

size_t mr_trimmed_index(const mr_plan_info* info, const mr_stage_info* stages)
{
    for (size_t i = info->stage_count; info->max_ppm > 0 && i-- > 0;)
        if (stages[i].kind == MR_STAGE_INTERPOLATED)
            return i;
    return info->stage_count;
}

int64_t mr_rise_factor(const mr_plan_info* info, const mr_stage_info* stages)
{
    mr_wide up = 1;
    mr_wide down = 1;
    for (size_t i = mr_trimmed_index(info, stages) + 1; i < info->stage_count; i++) {
        up *= stages[i].interpolation;
        down *= stages[i].decimation;
        const mr_wide common = mr_gcd(up, down);
        up /= common;
        down /= common;
        if (mr_max(up, down) > MR_MAX_STAGE_FACTOR)
            return 0;
    }
    return down == 1 ? (int64_t)up : 0;
}

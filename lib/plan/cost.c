/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/cost.h"

double mr_stage_cost(const mr_stage_info* stage, double max_buffering)
{
    (void)max_buffering;
    const double outputs = (double)stage->interpolation / (double)stage->decimation;
    const double taps = (double)stage->tap_count;
    if (stage->kind == MR_STAGE_INTERPOLATED)
        return outputs * (6 + taps / stage->phases * (stage->order + 2) / 12);
    const double spread = outputs < 0.5 ? 12 : 7 / outputs;
    return 0.15 + outputs * (0.3 + (taps / (double)stage->interpolation + spread) / 14);
}

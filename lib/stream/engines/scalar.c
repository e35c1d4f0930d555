/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The engines that need no table: equation (46) as it stands, and a plain copy. */

#include "stream/stage.h"

#include <math.h>
#include <string.h>

static void sum_output(const mr_stage* stage, mr_window x, mr_wide m, float* y)
{
    const mr_stage_info* filter = &stage->filter;
    const mr_wide newest = mr_stage_newest(stage, m);
    int64_t k =
        (int64_t)(m * filter->decimation + stage->ahead - newest * filter->interpolation);
    double real = 0;
    double imag = 0;
    for (mr_wide r = newest; k < (int64_t)filter->tap_count;
         r--, k += filter->interpolation) {
        const float* sample = mr_window_at(stage, x, r);
        const float x_imag = stage->in_floats == 2 ? sample[1] : 0;
        const double h_real = filter->taps[filter->complex_taps ? 2 * k : k];
        const double h_imag = filter->complex_taps ? filter->taps[2 * k + 1] : 0;
        real += h_real * sample[0] - h_imag * x_imag;
        imag += h_real * x_imag + h_imag * sample[0];
    }
    y[stage->out_floats - 1] = (float)imag + 0.0F;
    y[0] = (float)real + 0.0F;
}

static bool
run_sums(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    bool finite = true;
    for (size_t i = 0; i < count; i++, y += stage->out_floats) {
        sum_output(stage, x, first + i, y);
        finite &= isfinite(y[0] + y[stage->out_floats - 1]) != 0;
    }
    return finite;
}

static bool
run_copy(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    memcpy(y, mr_window_at(stage, x, first), count * stage->in_floats * sizeof *y);
    return true;
}

const mr_engine mr_scalar_engine = { .run = run_sums };
const mr_engine mr_copy_engine = { .run = run_copy };

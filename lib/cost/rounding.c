/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/rounding.h"

#include "core/isa.h"

#include <math.h>

/* Samples are floats between the stages, however exactly each stage sums. */
static const double least_allowance = 7e-8;
/* More would speed up few sums, and would cost shallow filters a tap now and then. */
static const double most_allowance = 1.25e-6;

/* The roundings of a sum are as good as independent, so their powers add. These are the
 * powers of the highest line, in units of (10^-8)^2. */
static const double power_unit = 1e-16;
static const double stored_float = 36;
static const double full_step = 25;    /* an addition to a sum as large as the tone */
static const double lane_halving = 50; /* each level of the sum over a group's lanes */
static const double halfband_sum = 45;
static const double polynomial_sum = 100;
static const double polynomial_step = 6;
static const double polynomial_bias = 0.02; /* long sums round the same way in a row */
static const double one_part_transforms = 450;
static const double many_part_transforms = 900;
static const double transform_row = 3; /* each product that is added to a spectrum */

/* The errors of L phases form L lines or more, of which the highest has at most this
 * many times its equal share. */
static const double highest_share = 7;

/* Only a rate of this many times the lowest has room for a far line. */
static const double far_height = 20;

enum { SHORTEST_PART = 4, SHORT_PHASE = 24 };

/* A larger allowance takes more taps, and a smaller one slower sums. This one admits
 * fast convolution up to about 127 dB. */
double mr_rounding_allowance(double attenuation)
{
    const double leak = pow(10, -attenuation / 20);
    const double share = fmin(0.6 * leak, 3.9e-5 * cbrt(leak));
    return fmax(least_allowance, fmin(share, most_allowance));
}

/* The inputs under the filter. */
static double phase_length(const mr_stage_info* stage)
{
    return (double)stage->tap_count /
           (stage->phases > 0 ? stage->phases : (double)stage->interpolation);
}

/* The inputs under its main lobe. */
static double lobe_length(const mr_stage_info* stage)
{
    return fmax(1, (double)stage->decimation / (double)stage->interpolation);
}

double mr_rounding_claim(const mr_stage_info* stage)
{
    return phase_length(stage) < SHORT_PHASE * lobe_length(stage) ? 0.3 : 1;
}

double mr_stage_allowance(const mr_plan_info* plan,
                          const mr_stage_info* stage,
                          double height,
                          double claims)
{
    const double depth = height > far_height
                             ? fmax(plan->attenuation, plan->far_attenuation)
                             : plan->attenuation;
    return isnan(depth)
               ? INFINITY
               : mr_rounding_allowance(depth) * sqrt(mr_rounding_claim(stage) / claims);
}

static double banded_power(const mr_stage_info* stage, const mr_layout* layout)
{
    const int terms = layout->group / (stage->complex_taps ? 1 : layout->in_floats);
    const double products =
        phase_length(stage) * (stage->complex_taps ? layout->in_floats : 1);
    const double steps =
        fmin(products / (layout->folds ? 2 * terms : terms), layout->part);
    /* The main lobe's weight is shared among the lanes and parts that it falls in. */
    const double lobe = lobe_length(stage);
    const double weight =
        fmin(1 / fmin(terms, lobe), (layout->folds ? 2 : 1) * steps / lobe);
    const double power = full_step * steps * weight + lane_halving * __builtin_ctz(terms);
    return power * fmin(1, highest_share / (double)mr_stage_period(stage).outputs);
}

static double interpolated_power(const mr_stage_info* stage, const mr_layout* layout)
{
    const double vectors = phase_length(stage) / mr_isa_registers(mr_isa_active()).lanes;
    const double steps = vectors * layout->in_floats;
    return polynomial_sum + steps * (polynomial_step + polynomial_bias * steps);
}

static double transform_power(const mr_stage_info* stage, size_t parts)
{
    return (parts > 1 ? many_part_transforms : one_part_transforms) +
           transform_row * (double)parts * (double)mr_stage_period(stage).inputs;
}

static double tail_power(const mr_stage_info* stage)
{
    return transform_power(stage, MR_MOST_PARTS);
}

static double added_power(const mr_stage_info* stage, const mr_layout* layout)
{
    switch (layout->engine) {
    case MR_ENGINE_BANDED:
        return layout->precise ? 0 : banded_power(stage, layout);
    case MR_ENGINE_INTERPOLATED:
        return layout->precise ? 0 : interpolated_power(stage, layout);
    case MR_ENGINE_HALFBAND:
        return halfband_sum;
    case MR_ENGINE_FFT:
        return transform_power(stage, mr_shape_fft(stage, layout->fft_size).parts);
    case MR_ENGINE_PARTITIONED: {
        const mr_stage_info head = mr_partition_head(stage, layout->block);
        return tail_power(stage) + (layout->precise ? 0 : banded_power(&head, layout));
    }
    default:
        return 0;
    }
}

double mr_layout_rounding(const mr_stage_info* stage, const mr_layout* layout)
{
    return sqrt(power_unit * (stored_float + added_power(stage, layout)));
}

bool mr_layout_refine(const mr_stage_info* stage, mr_layout* layout, double allowed)
{
    while (mr_layout_rounding(stage, layout) > allowed) {
        if (layout->engine != MR_ENGINE_BANDED || layout->part <= SHORTEST_PART) {
            layout->precise = true;
            layout->part = MR_LONGEST_PART;
            return layout->engine != MR_ENGINE_HALFBAND && !layout->folds &&
                   !layout->twin;
        }
        layout->part /= 2;
    }
    return true;
}

double mr_head_allowance(const mr_stage_info* stage, double allowed)
{
    const double left = allowed * allowed - power_unit * tail_power(stage);
    return left > power_unit * stored_float ? sqrt(left) : 0;
}

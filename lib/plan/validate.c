/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/validate.h"

#include "core/error.h"
#include "plan/trimming.h"

#include <inttypes.h>
#include <math.h>

enum { MAX_PHASES = 1 << 16 };

/* So that a trimmed stage's step, in 2^58ths of a sample, fits 63 bits. */
enum { MOST_TRIMMED_FALL = 16 };

mr_status mr_validate_whole(
    const char* name, int64_t value, int64_t lowest, int64_t highest, mr_error* error)
{
    if (value < lowest || value > highest)
        return MR_BAD_ARGUMENT(error,
                               "%s is %" PRId64 "; it must be from %" PRId64
                               " to %" PRId64,
                               name,
                               value,
                               lowest,
                               highest);
    return MR_OK;
}

static mr_status check_factors(int64_t up, int64_t down, int64_t highest, mr_error* error)
{
    if (mr_validate_whole("interpolation", up, 1, highest, error) != MR_OK ||
        mr_validate_whole("decimation", down, 1, highest, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    if (mr_max(up, down) > mr_min(up, down) * MR_MAX_RATIO)
        return MR_BAD_ARGUMENT(error,
                               "interpolation/decimation is %" PRId64 "/%" PRId64
                               "; the ratio must be from 1/%d to %d",
                               up,
                               down,
                               MR_MAX_RATIO,
                               MR_MAX_RATIO);
    return MR_OK;
}

mr_status mr_validate_max_ppm(double max_ppm, mr_error* error)
{
    if (max_ppm >= 0 && max_ppm <= MR_MAX_PPM)
        return MR_OK;
    return MR_BAD_ARGUMENT(
        error, "max_ppm is %.15g; it must be from 0 to %d", max_ppm, MR_MAX_PPM);
}

static bool
can_rise(const mr_plan_info* info, const mr_stage_info* stages, size_t trimmed)
{
    for (size_t i = trimmed + 1; i < info->stage_count; i++)
        if (stages[i].complex_taps || stages[i].fft_size != 0)
            return false;
    const mr_stage_info* stage = &stages[trimmed];
    const mr_wide rise = mr_rise_factor(info, stages);
    return rise > 0 && stage->interpolation * rise / mr_gcd(rise, stage->decimation) <=
                           MR_MAX_STAGE_FACTOR;
}

mr_status mr_validate_trimming(const mr_plan_info* info,
                               const mr_stage_info* stages,
                               mr_error* error)
{
    if (mr_validate_max_ppm(info->max_ppm, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    if (info->max_ppm == 0)
        return MR_OK;
    const size_t index = mr_trimmed_index(info, stages);
    if (index == info->stage_count ||
        stages[index].decimation >
            (mr_wide)MOST_TRIMMED_FALL * stages[index].interpolation)
        return MR_BAD_ARGUMENT(error,
                               "max_ppm is %.15g; it must be 0 unless there is an "
                               "interpolated stage, and the last such lowers the rate by "
                               "at most %d",
                               info->max_ppm,
                               MOST_TRIMMED_FALL);
    if (!can_rise(info, stages, index))
        return MR_BAD_ARGUMENT(error,
                               "max_ppm is %.15g; it must be 0 unless the stages after "
                               "the last interpolated one raise the rate by a whole "
                               "factor, with real taps and an fft_size of 0",
                               info->max_ppm);
    if (info->output_shift != 0 &&
        (mr_wide)2 * info->output_shift % info->shift_period == 0)
        return MR_BAD_ARGUMENT(error,
                               "max_ppm is %.15g; it must be 0 where the output is "
                               "shifted by half cycles",
                               info->max_ppm);
    return MR_OK;
}

mr_status mr_validate_info(const mr_plan_info* info, mr_error* error)
{
    const int64_t most = MR_MAX_FACTOR;
    const int64_t least_period = info->input_shift != 0 || info->output_shift != 0;
    if (check_factors(info->interpolation, info->decimation, most, error) != MR_OK ||
        mr_validate_whole(
            "stage_count", (int64_t)info->stage_count, 0, MR_MAX_STAGES, error) !=
            MR_OK ||
        mr_validate_whole("signal", info->signal, 0, MR_SIGNAL_COMPLEX, error) != MR_OK ||
        mr_validate_whole("quality", info->quality, 0, MR_QUALITY_AUDIO, error) !=
            MR_OK ||
        mr_validate_whole("phase", info->phase, 0, MR_PHASE_MINIMUM, error) != MR_OK ||
        mr_validate_whole(
            "shift_period", info->shift_period, least_period, most, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    if (!isnan(info->in_rate) && !(isfinite(info->in_rate) && info->in_rate > 0))
        return MR_BAD_ARGUMENT(error,
                               "in_rate is %g; it must be positive, or NaN if unknown",
                               info->in_rate);
    return MR_OK;
}

static mr_status check_taps(const mr_stage_info* stage, mr_error* error)
{
    if (stage->tap_count < 1 || stage->tap_count > MR_MAX_TAPS)
        return MR_BAD_ARGUMENT(error,
                               "taps has %zu values; it must have from 1 to %d",
                               stage->tap_count,
                               MR_MAX_TAPS);
    if (!stage->taps)
        return MR_BAD_ARGUMENT(error, "taps is NULL; it must point to the taps");
    const size_t parts = stage->complex_taps ? 2 : 1;
    for (size_t i = 0; i < stage->tap_count * parts; i++)
        if (!isfinite(stage->taps[i]))
            return MR_BAD_ARGUMENT(error,
                                   "taps[%zu] is %g; every tap must be a finite float32",
                                   i / parts,
                                   (double)stage->taps[i]);
    return MR_OK;
}

static mr_status check_polynomials(const mr_stage_info* stage, mr_error* error)
{
    if (stage->kind != MR_STAGE_INTERPOLATED) {
        if (stage->phases != 0 || stage->order != 0)
            return MR_BAD_ARGUMENT(error,
                                   "phases is %d and order is %d; both must be 0 unless "
                                   "the stage is interpolated",
                                   stage->phases,
                                   stage->order);
        return MR_OK;
    }
    if (stage->order != 1 && stage->order != 3)
        return MR_BAD_ARGUMENT(error, "order is %d; it must be 1 or 3", stage->order);
    if (stage->complex_taps)
        return MR_BAD_ARGUMENT(error, "an interpolated stage's taps must be real");
    return mr_validate_whole("phases", stage->phases, 1, MAX_PHASES, error);
}

mr_status mr_validate_stages(const mr_stage_info* stages, size_t count, mr_error* error)
{
    /* A position times the next stage's factors must fit 128 bits with room to spare. */
    const double most_product = 0x1p60;
    double rate = 1;
    double rates[MR_MAX_STAGES];
    for (size_t i = 0; i < count; i++) {
        const mr_stage_info* stage = &stages[i];
        if (mr_validate_whole("kind", stage->kind, 0, MR_STAGE_INTERPOLATED, error) !=
                MR_OK ||
            check_factors(
                stage->interpolation, stage->decimation, MR_MAX_STAGE_FACTOR, error) !=
                MR_OK ||
            check_polynomials(stage, error) != MR_OK || check_taps(stage, error) != MR_OK)
            return MR_ERROR_ARGUMENT;
        rates[i] = rate;
        rate *= (double)stage->interpolation / (double)stage->decimation;
    }
    for (size_t i = 0; i < count; i++) {
        const double share = rates[i] / fmax(rate, 1);
        if (share * (double)stages[i].interpolation > most_product || share > 0x1p16 ||
            rates[i] / fmin(rate, 1) < 0x1p-16)
            return MR_BAD_ARGUMENT(error,
                                   "stage %zu runs at %g times the input rate, too far "
                                   "outside the plan's two rates",
                                   i,
                                   rates[i]);
    }
    return MR_OK;
}

mr_status mr_validate_buffering(double max_buffering, mr_error* error)
{
    if (max_buffering >= 0 || max_buffering == MR_BUFFERING_DEFAULT ||
        max_buffering == MR_BUFFERING_LIVE)
        return MR_OK;
    return MR_BAD_ARGUMENT(error,
                           "max_buffering is %.15g; it must be 0 or more input samples",
                           max_buffering);
}

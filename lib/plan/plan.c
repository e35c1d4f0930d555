/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "plan/plan.h"

#include "core/error.h"
#include "core/sized.h"
#include "cost/rounding.h"
#include "plan/timing.h"
#include "plan/validate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* With no rate known, fast convolution may hold back this many filter lengths. */
enum { GIVEN_TAPS_BUFFERING = 8 };

mr_plan_info mr_plan_info_blank(void)
{
    return (mr_plan_info){ .size = sizeof(mr_plan_info),
                           .interpolation = 1,
                           .decimation = 1,
                           .in_rate = NAN,
                           .out_rate = NAN,
                           .passband = NAN,
                           .stopband = NAN,
                           .attenuation = NAN,
                           .ripple = NAN,
                           .achieved_attenuation = NAN,
                           .achieved_ripple = NAN,
                           .latency = NAN,
                           .gain = NAN,
                           .far_attenuation = NAN,
                           .noise_rejection = NAN,
                           .achieved_far_attenuation = NAN,
                           .achieved_noise_rejection = NAN };
}

static bool tap_is_zero(const mr_stage_info* stage, size_t k)
{
    return stage->complex_taps ? stage->taps[2 * k] == 0 && stage->taps[2 * k + 1] == 0
                               : stage->taps[k] == 0;
}

/* Sets the stage's costs, given its input samples for each of the plan's. */
static void count_work(mr_stage_info* stage, double rate)
{
    const int64_t up = stage->interpolation;
    const int64_t down = stage->decimation;
    if (stage->kind == MR_STAGE_INTERPOLATED) {
        /* Horner's rule takes `order` more for each tap that is applied. */
        const double taps = (double)stage->tap_count / stage->phases * (stage->order + 1);
        stage->macs = stage->multiplies = rate * taps * (double)up / (double)down;
        return;
    }
    size_t used = 0;
    for (size_t k = 0; k < stage->tap_count; k++)
        used += !tap_is_zero(stage, k);
    const bool folds = (up == 1 || down == 1) && mr_stage_is_symmetric(stage);
    const size_t distinct = folds ? (used + 1) / 2 : used;
    stage->macs = rate * (double)used / (double)down;
    stage->multiplies = rate * (double)distinct / (double)down;
}

static double next_rate(const mr_stage_info* stage, double rate)
{
    return rate * (double)stage->interpolation / (double)stage->decimation;
}

static void add_up(mr_plan* plan)
{
    mr_plan_info* info = &plan->info;
    info->macs = info->multiplies = info->buffering = 0;
    info->storage = 0;
    double rate = 1;
    for (size_t i = 0; i < info->stage_count; i++) {
        mr_stage_info* stage = &plan->stages[i];
        count_work(stage, rate);
        info->macs += stage->macs;
        info->multiplies += stage->multiplies;
        info->storage += stage->tap_count;
        info->buffering += mr_fft_buffering(stage, stage->fft_size) / rate;
        rate = next_rate(stage, rate);
    }
    info->latency = (info->delay + info->buffering) / info->in_rate;
}

mr_duty mr_plan_duty(const mr_plan* plan, size_t stage)
{
    double rates[MR_MAX_STAGES + 1] = { 1 };
    double lowest = 1;
    double claims = 0;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        rates[i + 1] = next_rate(&plan->stages[i], rates[i]);
        lowest = fmin(lowest, rates[i + 1]);
        claims += mr_rounding_claim(&plan->stages[i]);
    }
    const double height = fmax(rates[stage], rates[stage + 1]) / lowest;
    return (mr_duty){
        .call = MR_USUAL_CALL * rates[stage] / fmax(rates[plan->info.stage_count], 1),
        .rounding = mr_stage_allowance(&plan->info, &plan->stages[stage], height, claims)
    };
}

static void
choose_fast_convolution(mr_plan* plan, mr_signal samples, double max_buffering)
{
    double rate = 1;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        mr_stage_info* stage = &plan->stages[i];
        stage->fft_size = mr_choose_fft_size(
            stage, samples, max_buffering * rate, mr_plan_duty(plan, i));
        max_buffering -= mr_fft_buffering(stage, stage->fft_size) / rate;
        rate = next_rate(stage, rate);
    }
}

static mr_status no_handle(mr_error* error)
{
    return MR_BAD_ARGUMENT(error, "plan is NULL; it must point to a handle");
}

/* A plan with its own copy of the taps and its timing, but no costs yet. */
static mr_status copy_plan(const mr_plan_info* info,
                           const mr_stage_info* stages,
                           mr_plan** result,
                           mr_error* error)
{
    *result = NULL;
    if (mr_validate_info(info, error) != MR_OK ||
        mr_validate_stages(stages, info->stage_count, error) != MR_OK ||
        mr_validate_trimming(info, stages, error) != MR_OK)
        return MR_ERROR_ARGUMENT;

    size_t floats = 0;
    for (size_t i = 0; i < info->stage_count; i++)
        floats += stages[i].tap_count * (stages[i].complex_taps ? 2 : 1);
    mr_plan* plan = calloc(1, sizeof *plan + floats * sizeof(float));
    if (!plan)
        return MR_NO_MEMORY(error);
    atomic_init(&plan->handles, 1);
    plan->info = *info;
    float* taps = (float*)(plan + 1);
    for (size_t i = 0; i < info->stage_count; i++) {
        const size_t count = stages[i].tap_count * (stages[i].complex_taps ? 2 : 1);
        plan->stages[i] = stages[i];
        plan->stages[i].taps = memcpy(taps, stages[i].taps, count * sizeof *taps);
        taps += count;
    }
    const mr_status status = mr_plan_set_timing(plan, error);
    if (status == MR_OK)
        *result = plan;
    else
        free(plan);
    return status;
}

mr_status mr_plan_assemble(const mr_plan_info* info,
                           const mr_stage_info* stages,
                           mr_signal samples,
                           double max_buffering,
                           mr_plan** plan,
                           mr_error* error)
{
    const mr_status status = copy_plan(info, stages, plan, error);
    if (status == MR_OK) {
        choose_fast_convolution(*plan, samples, max_buffering);
        add_up(*plan);
    }
    return status;
}

mr_status mr_plan_from_taps(int64_t interpolation,
                            int64_t decimation,
                            const float* taps,
                            size_t tap_count,
                            bool complex_taps,
                            mr_plan** plan,
                            mr_error* error)
{
    return mr_plan_from_taps_buffered(interpolation,
                                      decimation,
                                      taps,
                                      tap_count,
                                      complex_taps,
                                      MR_BUFFERING_DEFAULT,
                                      plan,
                                      error);
}

mr_status mr_plan_from_taps_buffered(int64_t interpolation,
                                     int64_t decimation,
                                     const float* taps,
                                     size_t tap_count,
                                     bool complex_taps,
                                     double max_buffering,
                                     mr_plan** plan,
                                     mr_error* error)
{
    if (!plan)
        return no_handle(error);
    *plan = NULL;
    if (mr_validate_buffering(max_buffering, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    mr_plan_info info = mr_plan_info_blank();
    info.interpolation = interpolation;
    info.decimation = decimation;
    info.stage_count = 1;
    info.signal = complex_taps ? MR_SIGNAL_COMPLEX : MR_SIGNAL_ANY;
    const mr_stage_info stage = { .kind = MR_STAGE_GIVEN,
                                  .interpolation = interpolation,
                                  .decimation = decimation,
                                  .taps = taps,
                                  .tap_count = tap_count,
                                  .complex_taps = complex_taps };
    const double length = (double)tap_count / fmax((double)interpolation, 1);
    if (max_buffering == MR_BUFFERING_DEFAULT)
        max_buffering = GIVEN_TAPS_BUFFERING * length;
    else if (max_buffering == MR_BUFFERING_LIVE)
        max_buffering = 0;
    return mr_plan_assemble(&info, &stage, MR_SIGNAL_ANY, max_buffering, plan, error);
}

mr_status mr_plan_restore(const mr_plan_info* info,
                          const mr_stage_info* stages,
                          mr_plan** plan,
                          mr_error* error)
{
    if (!plan)
        return no_handle(error);
    *plan = NULL;
    if (!info)
        return MR_BAD_ARGUMENT(error, "info is NULL; it must describe the plan");
    mr_plan_info own_info = mr_plan_info_blank();
    if (mr_sized_import(&own_info, sizeof own_info, info, "info", error) != MR_OK ||
        mr_validate_info(&own_info, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    if (!stages && own_info.stage_count > 0)
        return MR_BAD_ARGUMENT(error, "stages is NULL; it must describe the stages");

    mr_stage_info own[MR_MAX_STAGES] = { 0 };
    for (size_t i = 0; i < own_info.stage_count; i++) {
        /* The caller's structs may be shorter than ours. */
        const char* theirs = (const char*)stages + i * stages->size;
        if (mr_sized_import(&own[i], sizeof own[i], theirs, "stages", error) != MR_OK)
            return MR_ERROR_ARGUMENT;
    }
    const mr_status status = copy_plan(&own_info, own, plan, error);
    if (status != MR_OK)
        return status;
    for (size_t i = 0; i < own_info.stage_count; i++) {
        if (own[i].fft_size != 0 && !mr_fft_size_fits(&own[i], own[i].fft_size)) {
            mr_plan_destroy(*plan);
            *plan = NULL;
            return MR_BAD_ARGUMENT(error,
                                   "fft_size of stage %zu is %zu; it must be 0, or a "
                                   "power of two from 32 to 2^18 that suits the stage",
                                   i,
                                   own[i].fft_size);
        }
    }
    add_up(*plan);
    return MR_OK;
}

mr_status mr_plan_join(mr_plan_info info,
                       const mr_plan* part,
                       size_t place,
                       const mr_stage_info* more,
                       size_t count,
                       mr_plan** plan,
                       mr_error* error)
{
    mr_stage_info stages[2 * MR_MAX_STAGES];
    info.stage_count = part->info.stage_count + count;
    for (size_t i = 0; i < part->info.stage_count; i++)
        stages[i < place ? i : i + count] = part->stages[i];
    memcpy(stages + place, more, count * sizeof *more);
    return mr_plan_restore(&info, stages, plan, error);
}

/* Each stage that runs by fast convolution gets an equal share. */
static void limit_buffering(mr_plan* plan, double inputs)
{
    double held = 0;
    for (size_t i = 0; i < plan->info.stage_count; i++)
        held += plan->stages[i].fft_size > 0;
    double share = inputs / held;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        mr_stage_info* stage = &plan->stages[i];
        if (stage->fft_size > 0)
            stage->fft_size =
                mr_choose_fft_size(stage, MR_SIGNAL_ANY, share, mr_plan_duty(plan, i));
        share *= next_rate(stage, 1);
    }
}

mr_status mr_plan_adapt(const mr_plan* plan,
                        double in_rate,
                        double max_buffering,
                        mr_plan** adapted,
                        mr_error* error)
{
    if (adapted)
        *adapted = NULL;
    if (!plan || !adapted)
        return MR_BAD_ARGUMENT(
            error, "%s is NULL; it must not be", plan ? "adapted" : "plan");
    if (mr_validate_buffering(max_buffering, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    mr_plan_info info = plan->info;
    const bool limits = max_buffering >= 0 && info.buffering > max_buffering;
    if (isnan(info.in_rate) && !isnan(in_rate)) {
        info.in_rate = in_rate;
        info.out_rate = in_rate * (double)info.interpolation / (double)info.decimation;
    } else if (!limits) {
        *adapted = mr_plan_share(plan);
        return MR_OK;
    }
    const mr_status status = copy_plan(&info, plan->stages, adapted, error);
    if (status != MR_OK)
        return status;
    if (limits)
        limit_buffering(*adapted, max_buffering);
    add_up(*adapted);
    return MR_OK;
}

mr_plan* mr_plan_share(const mr_plan* plan)
{
    mr_plan* shared = (mr_plan*)plan;
    if (shared)
        atomic_fetch_add(&shared->handles, 1);
    return shared;
}

void mr_plan_destroy(mr_plan* plan)
{
    if (!plan || atomic_fetch_sub(&plan->handles, 1) != 1)
        return;
    for (size_t i = 0; i < 4 * plan->info.stage_count; i++) {
        mr_plan_tables* tables = atomic_load(&plan->tables[i / 4][i / 2 % 2][i % 2]);
        if (tables)
            tables->destroy(tables);
    }
    free(plan);
}

void mr_plan_describe(const mr_plan* plan, mr_plan_info* info, size_t size)
{
    mr_sized_export(info, size, &plan->info, sizeof plan->info);
}

mr_status mr_plan_describe_stage(
    const mr_plan* plan, size_t index, mr_stage_info* info, size_t size, mr_error* error)
{
    if (!plan || !info)
        return MR_BAD_ARGUMENT(
            error, "%s is NULL; it must not be", plan ? "info" : "plan");
    if (index >= plan->info.stage_count)
        return MR_BAD_ARGUMENT(error,
                               "index is %zu; it must be below the plan's %zu stages",
                               index,
                               plan->info.stage_count);
    mr_sized_export(info, size, &plan->stages[index], sizeof *info);
    return MR_OK;
}

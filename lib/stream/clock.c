/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The user's hold on a stream's time axis. */

#include "core/error.h"
#include "core/sized.h"
#include "stream/stream.h"

#include <math.h>

/* Of either rate. */
static const double LONGEST_OFFSET_SAMPLES = 0x1p32;

static mr_status
check_trimmed(const mr_plan_info* plan, const char* name, double value, mr_error* error)
{
    if (plan->max_ppm > 0 || value == 0)
        return MR_OK;
    return MR_BAD_ARGUMENT(error,
                           "%s is %.15g; it must be 0 unless the plan is made with a "
                           "max_ppm above 0",
                           name,
                           value);
}

mr_status
mr_plan_check_clock(const mr_plan* plan, double ppm, double time_offset, mr_error* error)
{
    if (!plan)
        return MR_BAD_ARGUMENT(error, "plan is NULL; it must be a plan");
    const mr_plan_info* info = &plan->info;
    if (check_trimmed(info, "ppm", ppm, error) ||
        check_trimmed(info, "time_offset", time_offset, error))
        return MR_ERROR_ARGUMENT;
    if (!(fabs(ppm) <= info->max_ppm))
        return MR_BAD_ARGUMENT(error,
                               "ppm is %.15g; it must be from -%.15g to %.15g, which is "
                               "max_ppm",
                               ppm,
                               info->max_ppm,
                               info->max_ppm);
    const double ratio = (double)info->interpolation / (double)info->decimation;
    const double rate = (isnan(info->in_rate) ? 1 : info->in_rate) * fmax(ratio, 1);
    const double longest = LONGEST_OFFSET_SAMPLES / rate;
    if (!(fabs(time_offset) <= longest))
        return MR_BAD_ARGUMENT(error,
                               "time_offset is %.15g; it must be from -%g to %g seconds",
                               time_offset,
                               longest,
                               longest);
    return MR_OK;
}

static mr_status
set_clock(mr_stream* stream, const double* ppm, const double* offset, mr_error* error)
{
    if (!stream)
        return MR_BAD_ARGUMENT(error, "stream is NULL; it must not be");
    const mr_status status =
        mr_plan_check_clock(stream->plan, ppm ? *ppm : 0, offset ? *offset : 0, error);
    if (status != MR_OK || !stream->trim)
        return status;
    const mr_wide next = mr_stream_produced(stream);
    for (mr_stream* own = stream; own; own = own->next_channel) {
        mr_trim* trim = own->trim;
        mr_trim_set(
            trim, next, ppm ? *ppm : trim->ppm, offset ? *offset : trim->time_offset);
        /* Before the first sample there is nothing to glide from. */
        if (next == 0 && own->consumed == 0 && !own->flushing) {
            mr_trim_rewind(trim);
            mr_chain_restart(&own->chain, 0);
        }
    }
    return MR_OK;
}

mr_status mr_stream_set_ppm(mr_stream* stream, double ppm, mr_error* error)
{
    return set_clock(stream, &ppm, NULL, error);
}

mr_status mr_stream_set_time_offset(mr_stream* stream, double seconds, mr_error* error)
{
    return set_clock(stream, NULL, &seconds, error);
}

void mr_stream_describe_clock(const mr_stream* stream, mr_clock_info* info, size_t size)
{
    const mr_plan_info* plan = &stream->plan->info;
    const mr_trim* trim = stream->trim;
    const mr_wide next = mr_stream_produced(stream);
    mr_clock_info own = { .steady_count = SIZE_MAX };
    if (trim) {
        const int64_t step = trim->stage->filter.decimation;
        own.ppm = trim->ppm;
        own.time_offset = trim->time_offset;
        own.present_ppm = step == trim->undelayed.step  ? trim->ppm
                          : step < trim->undelayed.step ? plan->max_ppm
                                                        : -plan->max_ppm;
        own.present_time_offset = mr_trim_offset_at(trim, next);
        own.steady_count = (size_t)mr_min(trim->knee - next, SIZE_MAX);
        own.input = (int64_t)mr_trim_input_at(trim, next, &own.fraction);
    } else {
        const mr_wide scaled = next * plan->decimation;
        own.input = (int64_t)(scaled / plan->interpolation);
        own.fraction =
            (double)(scaled % plan->interpolation) / (double)plan->interpolation;
    }
    mr_sized_export(info, size, &own, sizeof own);
}

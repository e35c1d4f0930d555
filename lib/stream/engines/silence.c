/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/engines/silence.h"

#include <string.h>

/* Floats that are tested in one go, within a silence. */
enum { STRETCH = 128 };

static bool is_zero(const float* samples, int64_t index, int floats)
{
    return samples[index * floats] == 0 && samples[(index + 1) * floats - 1] == 0;
}

/* The compiler vectorises this. Denormals stay denormal, and so count as in is_zero. */
static bool is_zero_stretch(const float* x)
{
    uint32_t any = 0;
    for (int i = 0; i < STRETCH; i++) {
        uint32_t bits = 0;
        memcpy(&bits, x + i, sizeof bits);
        any |= bits;
    }
    float merged = 0;
    memcpy(&merged, &any, sizeof merged);
    return merged == 0;
}

/* The first sample from `at` on that is not zero, or else `end`. */
static int64_t skip_zeros(const float* samples, int64_t at, int64_t end, int floats)
{
    const int64_t stretch = STRETCH / floats;
    while (at + stretch <= end && is_zero_stretch(samples + at * floats))
        at += stretch;
    while (at < end && is_zero(samples, at, floats))
        at++;
    return at;
}

mr_silence mr_silence_create(const mr_stage* stage, int64_t most_lag)
{
    mr_stage_info filter = stage->filter;
    const int floats = filter.complex_taps ? 2 : 1;
    int64_t end = (int64_t)filter.tap_count;
    while (end > 1 && is_zero(filter.taps, end - 1, floats))
        end--;
    const int64_t lag =
        skip_zeros(filter.taps, 0, (int64_t)mr_min(most_lag, end - 1), floats);
    filter.taps += lag * floats;
    filter.tap_count = (size_t)(end - lag);
    mr_stage reach = mr_stage_outline(&filter, stage->advance - lag);
    reach.in_floats = stage->in_floats;
    reach.out_floats = stage->out_floats;
    return (mr_silence){ .reach = reach, .shortest = (end - lag) / filter.interpolation };
}

void mr_silence_forget(mr_silence* silence) { silence->searched = mr_long_ago; }

/* Clears those of the outputs that reach only the inputs from `since` until `end`. */
static void clear(const mr_stage* reach,
                  mr_wide since,
                  mr_wide end,
                  mr_wide first,
                  size_t count,
                  float* y)
{
    const mr_wide from = mr_max(mr_stage_first_past(reach, since) - first, 0);
    const mr_wide until = mr_min(mr_stage_first_reaching(reach, end) - first, count);
    const size_t floats = reach->out_floats;
    if (from < until)
        memset(y + (size_t)from * floats, 0, (size_t)(until - from) * floats * sizeof *y);
}

static __attribute__((noinline)) void
search(mr_silence* silence, mr_window x, mr_wide first, size_t count, float* y)
{
    const mr_stage* reach = &silence->reach;
    const mr_wide oldest = mr_stage_oldest(reach, first);
    if (silence->searched < oldest) {
        silence->searched = oldest;
        silence->zeros = 0;
    }
    /* Places count from `origin`. The inputs from `since` until `at` are zero. */
    const mr_wide origin = silence->searched;
    const float* samples = mr_window_at(reach, x, origin);
    const int64_t end = (int64_t)(mr_stage_newest(reach, first + count - 1) + 1 - origin);
    int64_t since = -silence->zeros;
    int64_t at = 0;
    for (;;) {
        /* Backwards from where a silence could first be long enough, so that a signal
         * costs one sample for each length of the filter. */
        const int64_t enough = since + silence->shortest;
        const int64_t until = enough < end ? enough : end;
        int64_t back = until;
        while (back > at && is_zero(samples, back - 1, reach->in_floats))
            back--;
        if (back > at) {
            since = back;
            at = until;
            continue;
        }
        if (enough > end)
            break;
        at = skip_zeros(samples, until > at ? until : at, end, reach->in_floats);
        clear(reach, origin + since, origin + at, first, count, y);
        if (at == end)
            break;
        since = ++at;
    }
    silence->searched = origin + end;
    silence->zeros = end - since;
}

void mr_silence_restore(
    mr_silence* silence, mr_window x, mr_wide first, size_t count, float* y)
{
    /* A short call that ends in a signal has no room for a silence. */
    const mr_stage* reach = &silence->reach;
    const mr_wide newest = mr_stage_newest(reach, first + count - 1);
    const mr_wide before = newest - silence->searched;
    if (before >= 0 && before < silence->shortest - silence->zeros &&
        !is_zero(mr_window_at(reach, x, newest), 0, reach->in_floats)) {
        silence->searched = newest + 1;
        silence->zeros = 0;
        return;
    }
    search(silence, x, first, count, y);
}

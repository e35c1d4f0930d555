/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/choice.h"

#include "core/integer.h"
#include "cost/cost.h"
#include "cost/rounding.h"

#include <math.h>

enum { MIN_FFT_DEPTH = 8, MIN_PARTITIONED_DEPTH = 64, MAX_FIRST_BLOCK = 128 };

/* Short calls count for so many to each usual one, for each float of a sample. That is
 * enough to choose for them among ways that are about as fast. */
enum { SHORT_CALLS = 7, SHORT_PART = MR_USUAL_CALL / 64 };

typedef struct choice {
    mr_layout layout;
    double cost;
    double waits; /* the short calls' part of that */
} choice;

static void keep_cheaper(choice* best, mr_layout layout, double cost, double waits)
{
    if (cost + waits < best->cost)
        *best = (choice){ layout, cost + waits, waits };
}

static int floats_of(mr_signal signal) { return signal == MR_SIGNAL_REAL ? 1 : 2; }

static mr_layout fft_layout(int in_floats, size_t size)
{
    return (
        mr_layout){ .engine = MR_ENGINE_FFT, .in_floats = in_floats, .fft_size = size };
}

/* A partitioned stage's head is `plain`: banded, and with no symmetry to fold. */
static choice
fastest_direct(const mr_stage_info* stage, int in_floats, mr_duty duty, bool plain)
{
    mr_layout layouts[MR_MAX_LAYOUTS];
    const size_t count = mr_list_layouts(stage, in_floats, layouts);
    choice best = { layouts[0], INFINITY, 0 };
    for (mr_layout* layout = layouts; layout < layouts + count; layout++) {
        if ((plain && (layout->engine != MR_ENGINE_BANDED || layout->folds)) ||
            !mr_layout_refine(stage, layout, duty.rounding))
            continue;
        const double cost = mr_layout_cost(stage, layout, duty.call);
        const double short_calls = SHORT_CALLS * in_floats / fmax(duty.call, 1);
        if (cost < best.cost)
            keep_cheaper(&best,
                         *layout,
                         cost,
                         short_calls *
                             mr_layout_wait(stage, layout, duty.call / SHORT_PART));
    }
    return best;
}

static void try_partitions(
    const mr_stage_info* stage, int in_floats, size_t block, mr_duty duty, choice* best)
{
    mr_layout layout = { .in_floats = in_floats, .fft_size = 2 * block, .block = block };
    const mr_duty head_duty = { duty.call, mr_head_allowance(stage, duty.rounding) };
    const size_t depth = (size_t)mr_fft_depth(stage);
    if (2 * block > depth || !(head_duty.rounding > 0) ||
        !mr_partition_fits(stage, &layout))
        return;
    const mr_stage_info head = mr_partition_head(stage, block);
    const choice direct = fastest_direct(&head, in_floats, head_duty, true);
    layout = direct.layout;
    layout.engine = MR_ENGINE_PARTITIONED;
    layout.block = block;
    /* With no loads to share, a triangle may do better without a sum across lanes. */
    mr_layout narrowest = { .in_floats = in_floats,
                            .group = in_floats,
                            .part = MR_LONGEST_PART };
    mr_layout_refine(&head, &narrowest, head_duty.rounding);
    narrowest.engine = MR_ENGINE_PARTITIONED;
    narrowest.block = block;
    mr_layout heads[] = { layout, mr_triangular(layout), mr_triangular(narrowest) };
    for (size_t size = 2 * block; size <= MR_MAX_FFT_SIZE && size < 2 * depth;
         size *= 2) {
        layout.fft_size = size;
        if ((depth > MR_MOST_PARTS * size / 2 && size < MR_MAX_FFT_SIZE) ||
            !mr_partition_fits(stage, &layout))
            continue;
        for (size_t i = 0; i < sizeof heads / sizeof *heads; i++) {
            heads[i].fft_size = size;
            keep_cheaper(best,
                         heads[i],
                         mr_layout_cost(stage, &heads[i], duty.call),
                         direct.waits);
        }
    }
}

static choice fastest_prompt(const mr_stage_info* stage, int in_floats, mr_duty duty)
{
    choice best = fastest_direct(stage, in_floats, duty, false);
    if (mr_fft_depth(stage) >= MIN_PARTITIONED_DEPTH)
        for (size_t block = MR_MIN_FFT_SIZE / 2; block <= MAX_FIRST_BLOCK; block *= 2)
            try_partitions(stage, in_floats, block, duty, &best);
    return best;
}

/* Real samples cost half as much as complex ones if they run directly, but more than that
 * in a short transform. So that is weighed in where either may come. */
static double
fft_cost(const mr_stage_info* stage, mr_signal signal, size_t size, double call)
{
    const mr_layout own = fft_layout(floats_of(signal), size);
    const mr_layout real = fft_layout(1, size);
    const double cost = mr_layout_cost(stage, &own, call);
    return stage->complex_taps || signal != MR_SIGNAL_ANY
               ? cost
               : (cost + mr_layout_cost(stage, &real, call)) / 1.5;
}

/* Latency is not spent for a trifle. To hold back so many inputs, a transform must save
 * from a thirtieth of the cheapest conversion's time to an eighth, as the wait grows. */
static double holding_cost(double inputs, int floats, double call)
{
    const double lanes = mr_isa_registers(mr_isa_active()).lanes;
    const double height = MR_USUAL_CALL / fmax(call, 1);
    return height * floats / (8 * lanes) * (1 + log2(1 + inputs * height / 1024) / 3);
}

/* Infinite if none fits. A longer transform must be clearly faster than a shorter one. */
static choice fastest_transform(const mr_stage_info* stage,
                                mr_signal signal,
                                double max_buffering,
                                mr_duty duty)
{
    choice best = { .cost = INFINITY };
    double to_beat = INFINITY;
    const int64_t depth = mr_fft_depth(stage);
    const size_t longest =
        depth < MIN_FFT_DEPTH ? 0 : (size_t)mr_min((mr_wide)32 * depth, MR_MAX_FFT_SIZE);
    for (size_t size = MR_MIN_FFT_SIZE; size <= longest; size *= 2) {
        const mr_layout layout = fft_layout(2, size);
        if (!mr_fft_size_fits(stage, size) ||
            mr_fft_buffering(stage, size) > max_buffering ||
            mr_layout_rounding(stage, &layout) > duty.rounding)
            continue;
        const double cost = fft_cost(stage, signal, size, duty.call);
        to_beat *= 0.985;
        if (cost < to_beat) {
            best = (choice){ layout, cost, 0 };
            to_beat = cost;
        }
    }
    return best;
}

static choice
fastest(const mr_stage_info* stage, mr_signal signal, double max_buffering, mr_duty duty)
{
    choice best = fastest_prompt(stage, floats_of(signal), duty);
    const choice held = fastest_transform(stage, signal, max_buffering, duty);
    const double inputs = mr_fft_buffering(stage, held.layout.fft_size);
    /* What holding back saves in short calls does not count. */
    keep_cheaper(&best,
                 held.layout,
                 held.cost + holding_cost(inputs, floats_of(signal), duty.call),
                 best.waits);
    return best;
}

mr_layout mr_choose_layout(const mr_stage_info* stage, int in_floats, mr_duty duty)
{
    return stage->fft_size > 0 ? fft_layout(in_floats, stage->fft_size)
                               : fastest_prompt(stage, in_floats, duty).layout;
}

/* The longest hop that divides the portion, or 0 if most of the transform is wasted. */
static size_t hop_within(size_t portion, size_t most)
{
    for (size_t hop = (size_t)mr_min(portion, most); hop > most / 4; hop--)
        if (portion % hop == 0)
            return hop;
    return 0;
}

mr_layout mr_choose_for_portions(const mr_stage_info* stage,
                                 int in_floats,
                                 size_t portion,
                                 mr_duty duty)
{
    choice best = fastest_prompt(stage, in_floats, duty);
    for (size_t size = MR_MIN_FFT_SIZE;
         mr_fft_size_fits(stage, size) && size / 4 < portion;
         size *= 2) {
        const mr_fft_shape shape = mr_shape_fft(stage, size);
        mr_layout layout = fft_layout(in_floats, size);
        layout.hop = shape.parts == 1 ? hop_within(portion, shape.hop) : 0;
        if (layout.hop > 0 && mr_layout_rounding(stage, &layout) <= duty.rounding)
            keep_cheaper(
                &best, layout, mr_layout_cost(stage, &layout, duty.call), best.waits);
    }
    return best.layout;
}

mr_layout mr_choose_direct(const mr_stage_info* stage, int in_floats, mr_duty duty)
{
    return fastest_direct(stage, in_floats, duty, false).layout;
}

size_t mr_choose_fft_size(const mr_stage_info* stage,
                          mr_signal signal,
                          double max_buffering,
                          mr_duty duty)
{
    const mr_layout layout = fastest(stage, signal, max_buffering, duty).layout;
    return layout.engine == MR_ENGINE_FFT ? layout.fft_size : 0;
}

double mr_stage_cost(const mr_stage_info* stage,
                     mr_signal signal,
                     double max_buffering,
                     mr_duty duty)
{
    return fastest(stage, signal, max_buffering, duty).cost;
}

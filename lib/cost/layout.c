/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "cost/layout.h"

#include "core/integer.h"
#include "core/isa.h"

enum {
    MAX_BANDED_PERIOD = 1 << 16, /* outputs */
    MAX_FFT_POINTS = 1 << 26,    /* in all of a stage's spectra */
    MAX_LEVEL_SHIFT = 5          /* a block has at most 2^5 of the next level's */
};

mr_period mr_stage_period(const mr_stage_info* stage)
{
    if (stage->interpolation == 1 || stage->decimation == 1)
        return (mr_period){ stage->interpolation, stage->decimation };
    const int64_t common = (int64_t)mr_gcd(stage->interpolation, stage->decimation);
    return (mr_period){ stage->interpolation / common, stage->decimation / common };
}

bool mr_stage_is_symmetric(const mr_stage_info* stage)
{
    const size_t parts = stage->complex_taps ? 2 : 1;
    const size_t last = stage->tap_count - 1;
    for (size_t k = 0; stage->taps && k < stage->tap_count / 2; k++)
        for (size_t part = 0; part < parts; part++)
            if (stage->taps[k * parts + part] != stage->taps[(last - k) * parts + part])
                return false;
    return true;
}

static bool is_halfband(const mr_stage_info* stage)
{
    if (stage->interpolation + stage->decimation != 3 || stage->complex_taps ||
        stage->tap_count % 2 == 0 || stage->tap_count < 3)
        return false;
    if (!stage->taps)
        return stage->kind == MR_STAGE_HALFBAND || stage->kind == MR_STAGE_GOODMAN_CAREY;
    for (size_t k = stage->tap_count / 2 + 2; k < stage->tap_count; k += 2)
        if (stage->taps[k] != 0)
            return false;
    return mr_stage_is_symmetric(stage);
}

mr_registers mr_layout_registers(const mr_layout* layout)
{
    const mr_registers all = mr_isa_registers(mr_isa_active());
    return (mr_registers){ .lanes = all.lanes << layout->twin,
                           .periods = all.periods >> (layout->twin || layout->folds),
                           .depth = all.depth >> layout->twin };
}

bool mr_layout_aligns(const mr_stage_info* stage, const mr_layout* layout)
{
    const mr_period period = mr_stage_period(stage);
    const int rows = (1 + layout->twin) / (stage->complex_taps ? 2 : 1);
    return layout->group == mr_isa_registers(mr_isa_active()).lanes && !layout->folds &&
           period.outputs * layout->repeats <= rows &&
           period.inputs * layout->repeats * layout->in_floats % layout->group == 0;
}

int64_t mr_twin_lag(
    const mr_stage_info* stage, int in_floats, int group, int64_t rows, int64_t columns)
{
    const int half =
        mr_isa_registers(mr_isa_active()).lanes / group / (stage->complex_taps ? 2 : 1);
    const mr_wide later = mr_min(half, rows - half);
    const mr_wide inputs = mr_floor_div(later * stage->decimation, stage->interpolation);
    return (int64_t)mr_max(0, mr_min(inputs * in_floats / group, (columns - 1) / 2));
}

static size_t list_group(const mr_stage_info* stage,
                         mr_layout layout,
                         bool symmetric,
                         mr_layout* layouts)
{
    const int lanes = mr_layout_registers(&layout).lanes;
    const mr_period period = mr_stage_period(stage);
    const int rows = lanes / layout.group / (stage->complex_taps ? 2 : 1);
    const double span =
        ((double)stage->tap_count + (rows - 1) * (double)stage->decimation) /
        (double)stage->interpolation;
    size_t count = 0;
    for (layout.repeats = 1; layout.repeats <= lanes >> layout.twin;
         layout.repeats *= 2) {
        const int64_t inputs = layout.repeats * period.inputs;
        const int64_t stride = inputs * layout.in_floats;
        layout.slides = layout.folds = false;
        layouts[count++] = layout;
        layout.slides = true;
        if (stride >= layout.group && (double)inputs < span)
            layouts[count++] = layout;
        layout.folds = true;
        if (symmetric &&
            (rows == 1 ? stride >= lanes : layout.repeats == rows && stride == lanes))
            layouts[count++] = layout;
        if (layout.repeats * period.outputs % rows == 0 && stride % layout.group == 0)
            break;
    }
    return count;
}

static size_t list_banded(const mr_stage_info* stage, int in_floats, mr_layout* layouts)
{
    const int lanes = mr_isa_registers(mr_isa_active()).lanes;
    const int widest = lanes / (stage->complex_taps ? 2 : 1);
    const bool symmetric =
        stage->interpolation == 1 && !stage->complex_taps && mr_stage_is_symmetric(stage);
    mr_layout layout = { .engine = MR_ENGINE_BANDED,
                         .in_floats = in_floats,
                         .part = MR_LONGEST_PART };
    size_t count = 0;
    for (layout.group = in_floats; layout.group <= widest; layout.group *= 2)
        count += list_group(stage, layout, symmetric, layouts + count);
    layout.twin = true;
    layout.group = stage->complex_taps ? 2 : 2 * in_floats;
    if (layout.group < lanes)
        count += list_group(stage, layout, false, layouts + count);
    layout.group = lanes;
    return count + list_group(stage, layout, false, layouts + count);
}

size_t mr_list_layouts(const mr_stage_info* stage, int in_floats, mr_layout* layouts)
{
    layouts[0] = (mr_layout){ .in_floats = in_floats };
    if (stage->kind == MR_STAGE_INTERPOLATED) {
        layouts[0].engine = MR_ENGINE_INTERPOLATED;
        return 1;
    }
    if (mr_stage_period(stage).outputs > MAX_BANDED_PERIOD) {
        layouts[0].engine = MR_ENGINE_SCALAR;
        return 1;
    }
    size_t count = list_banded(stage, in_floats, layouts);
    if (is_halfband(stage))
        layouts[count++] =
            (mr_layout){ .engine = MR_ENGINE_HALFBAND, .in_floats = in_floats };
    return count;
}

int64_t mr_fft_depth(const mr_stage_info* stage)
{
    const mr_period period = mr_stage_period(stage);
    const mr_wide taps =
        (mr_wide)(period.outputs - 1) * stage->decimation + stage->tap_count;
    return (int64_t)mr_ceil_div(taps, (mr_wide)period.outputs * stage->decimation);
}

mr_fft_shape mr_shape_fft(const mr_stage_info* stage, size_t size)
{
    const size_t depth = (size_t)mr_fft_depth(stage);
    const size_t half = size / 2;
    return depth <= half + 1 ? (mr_fft_shape){ size - depth + 1, 1 }
                             : (mr_fft_shape){ half, (size_t)mr_ceil_div(depth, half) };
}

size_t mr_transform_size(size_t length, int floats)
{
    const int lanes = mr_isa_registers(mr_isa_active()).lanes;
    return (size_t)mr_max(length * floats / 2, (mr_wide)MR_LEAF_VECTORS * lanes);
}

bool mr_fft_is_fused(const mr_stage_info* stage, const mr_layout* layout)
{
    const mr_period period = mr_stage_period(stage);
    const bool small = period.outputs == 1 ? period.inputs >= 2 && period.inputs <= 4
                                           : period.outputs == 2 && period.inputs == 1;
    return small && (layout->in_floats == 2 || !stage->complex_taps) &&
           mr_shape_fft(stage, layout->fft_size).parts == 1 &&
           mr_transform_size(layout->fft_size, layout->in_floats) >
               mr_transform_size(0, 2);
}

bool mr_fft_size_fits(const mr_stage_info* stage, size_t size)
{
    if (stage->kind == MR_STAGE_INTERPOLATED || size < MR_MIN_FFT_SIZE ||
        size > MR_MAX_FFT_SIZE || (size & (size - 1)) != 0)
        return false;
    const mr_period period = mr_stage_period(stage);
    const double rows = (double)period.outputs * (double)period.inputs *
                        (double)mr_shape_fft(stage, size).parts;
    return rows * (double)size <= MAX_FFT_POINTS;
}

double mr_fft_buffering(const mr_stage_info* stage, size_t size)
{
    if (size == 0)
        return 0;
    /* A block's first output waits for its last period, which rows may outrun by one. */
    const mr_fft_shape shape = mr_shape_fft(stage, size);
    const size_t window = size + (shape.parts - 1) * shape.hop;
    const int64_t periods = (int64_t)window - mr_fft_depth(stage) + 2;
    return (double)periods * (double)mr_stage_period(stage).inputs;
}

mr_stage_info mr_partition_head(const mr_stage_info* stage, size_t block)
{
    const mr_wide outputs = (mr_wide)block * mr_stage_period(stage).outputs;
    mr_stage_info head = *stage;
    head.tap_count = (size_t)mr_min((outputs - 1) * stage->decimation, stage->tap_count);
    return head;
}

size_t
mr_partition_levels(const mr_stage_info* stage, const mr_layout* layout, mr_level* levels)
{
    const mr_wide apart = (mr_wide)mr_stage_period(stage).outputs * stage->decimation;
    const size_t longest = layout->fft_size / 2;
    const mr_wide lags = mr_ceil_div(stage->tap_count, apart);
    levels[0] = (mr_level){ longest, (size_t)mr_ceil_div(lags, longest) };
    int left = __builtin_ctzll(longest / layout->block);
    const int further = (left + MAX_LEVEL_SHIFT - 1) / MAX_LEVEL_SHIFT;
    for (int i = 0; i < further; i++) {
        const int shift = left / (further - i);
        levels[i + 1] = (mr_level){ levels[i].block >> shift, ((size_t)1 << shift) - 1 };
        left -= shift;
    }
    return (size_t)further + 1;
}

mr_layout mr_triangular(mr_layout layout)
{
    layout.triangular = true;
    layout.repeats = (int)layout.block;
    layout.slides = layout.folds = false;
    return layout;
}

bool mr_partition_fits(const mr_stage_info* stage, const mr_layout* layout)
{
    const int floats = stage->complex_taps ? 2 : layout->in_floats;
    const size_t shortest = 2 * layout->block;
    return shortest >= MR_MIN_FFT_SIZE && shortest <= layout->fft_size &&
           mr_transform_size(shortest, floats) == layout->block * floats &&
           mr_stage_period(stage).outputs <= MAX_BANDED_PERIOD &&
           mr_fft_size_fits(stage, layout->fft_size) &&
           (int64_t)layout->fft_size / 2 < mr_fft_depth(stage);
}

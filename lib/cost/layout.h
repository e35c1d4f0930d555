/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The ways to run a stage in the kernels. */
#ifndef MR_COST_LAYOUT_H
#define MR_COST_LAYOUT_H

#include "core/isa.h"

#include <multirate/plan.h>

typedef enum mr_engine_kind {
    MR_ENGINE_BANDED,
    MR_ENGINE_HALFBAND,
    MR_ENGINE_INTERPOLATED,
    MR_ENGINE_SCALAR, /* for an L too large to tabulate */
    MR_ENGINE_FFT,
    MR_ENGINE_PARTITIONED /* a banded head, and the rest by transforms */
} mr_engine_kind;

typedef struct mr_layout {
    mr_engine_kind engine;
    int in_floats;   /* per sample */
    int group;       /* banded: as in mr_band */
    int repeats;     /* banded: the stage's own periods in one of the kernel's */
    bool slides;     /* banded: runs are deeper than 1, so periods share their loads */
    bool folds;      /* banded: symmetric pairs of samples share a multiplication */
    bool twin;       /* banded: as in mr_band */
    int part;        /* banded: the most steps that are summed in one go */
    bool precise;    /* banded, interpolated: the sums are in double precision */
    size_t fft_size; /* periods in the longest transform */
    size_t block;    /* partitioned: periods in the shortest block */
    /* Fast convolution: if not 0, a transform yields only so many periods, and takes no
     * input past the last of them. */
    size_t hop;
    /* Partitioned: the head takes only the inputs of an output's own shortest block, half
     * as many on average. It then repeats with that block, and cannot slide. */
    bool triangular;
} mr_layout;

/* Even where no depth is promised: a sum of smooth taps that is much longer than this
 * rounds the same way again and again. */
enum { MR_LONGEST_PART = 512 };

enum { MR_MAX_LAYOUTS = 96 };

/* The call that plans are made for, in samples at the higher rate. Below, `call` is what
 * that comes to at a stage's input: too few for the widest passes, at a low rate. */
enum { MR_USUAL_CALL = 32768 };

/* What a banded layout makes of the registers: the floats of taps in a step, the periods
 * in the widest pass, and the depth of a run that does not fold. */
mr_registers mr_layout_registers(const mr_layout* layout);

/* Whether its loads are whole vectors that can all start at multiples of their length,
 * counted from the stream's first sample. That is how GNU Radio's buffers and a chain's
 * own lie in memory, so they then cross no cache line. */
bool mr_layout_aligns(const mr_stage_info* stage, const mr_layout* layout);

/* The lag, as in mr_band_block, of a twin block with so many outputs and columns. */
int64_t mr_twin_lag(
    const mr_stage_info* stage, int in_floats, int group, int64_t rows, int64_t columns);

/* Lists the layouts without fast convolution, and returns how many there are. */
size_t mr_list_layouts(const mr_stage_info* stage, int in_floats, mr_layout* layouts);

/* Fast convolution splits the input into M and the output into L sequences at the rate
 * that they share. This is the most taps that lie between any two of them. */
int64_t mr_fft_depth(const mr_stage_info* stage);

/* A filter that is deeper than half the transform is cut into parts, one hop each. */
typedef struct mr_fft_shape {
    size_t hop; /* periods that a transform yields */
    size_t parts;
} mr_fft_shape;

mr_fft_shape mr_shape_fft(const mr_stage_info* stage, size_t size);

/* The complex points of the transform that takes `length` samples of `floats` floats. */
size_t mr_transform_size(size_t length, int floats);

/* Whether the kernel that takes a whole block at once can run the layout. */
bool mr_fft_is_fused(const mr_stage_info* stage, const mr_layout* layout);

enum { MR_MIN_FFT_SIZE = 32, MR_MAX_FFT_SIZE = 1 << 18 };

bool mr_fft_size_fits(const mr_stage_info* stage, size_t size);

/* The stage's inputs that a transform of this length holds back; 0 for size 0. */
double mr_fft_buffering(const mr_stage_info* stage, size_t size);

/* The taps that a partitioned stage runs directly: all that can lie between an output
 * and the inputs of its own shortest block. */
mr_stage_info mr_partition_head(const mr_stage_info* stage, size_t block);

typedef struct mr_level {
    size_t block; /* periods */
    size_t parts; /* the most earlier blocks that add to one */
} mr_level;

/* Rather than more parts than these, a level takes longer blocks, if there are any. */
enum { MR_MAX_LEVELS = 4, MR_MOST_PARTS = 32 };

/* Lists a partitioned layout's levels, longest first, and returns how many there are. */
size_t mr_partition_levels(const mr_stage_info* stage,
                           const mr_layout* layout,
                           mr_level* levels);

/* A partitioned layout with the head's group and parts, and a triangular head. */
mr_layout mr_triangular(mr_layout layout);

/* Whether a layout's `block` and `fft_size` suit the stage. */
bool mr_partition_fits(const mr_stage_info* stage, const mr_layout* layout);

/* Whether the taps read the same from both ends. Taps not yet designed do. */
bool mr_stage_is_symmetric(const mr_stage_info* stage);

/* The stage's factors without their common divisor. */
typedef struct mr_period {
    int64_t outputs;
    int64_t inputs;
} mr_period;

mr_period mr_stage_period(const mr_stage_info* stage);

#endif

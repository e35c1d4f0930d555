/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inner loops, as a table of functions for each instruction set.
 *
 * They work on floats, allocate nothing, and accept any alignment. `channels` is 2 where
 * real taps act on complex samples, else 1. Each output is summed in an order that does
 * not depend on how many outputs are asked for. The filters return false if an output
 * may be non-finite, and never write a negative zero, which would betray the sign of a
 * sample that only a tap of padding has met. */
#ifndef MR_KERNELS_KERNELS_H
#define MR_KERNELS_KERNELS_H

#include "core/isa.h"
#include "kernels/bank/kernels.h"

#include <stddef.h>
#include <stdint.h>

enum { MR_MAX_LANES = 16 };

/* A stage is a banded matrix that repeats with a period (the paper's III-D). A block is
 * the rows that one vector computes. In each step it multiplies a vector of taps by
 * `group` neighbouring input floats, repeated to fill the vector; at the end, each
 * group's lanes are summed, channel by channel. So a group of one sample gives a vector
 * of outputs, the polyphase interpolator, and a group as wide as the vector gives one
 * output, the polyphase decimator.
 *
 * A run is `columns` by `depth` steps. Step (c, d) has the next vector of taps and the
 * inputs at offset + c group + d in_stride. That is where step (c, 0) reads d periods
 * later, so one load serves several periods at once. */
typedef struct mr_band_run {
    ptrdiff_t offset; /* from the block's first input */
    int32_t columns;
    int32_t depth;
} mr_band_run;

typedef struct mr_band_block {
    const float* taps;
    const mr_band_run* runs;
    ptrdiff_t in_offset; /* of its first input, within the period */
    int32_t run_count;
    int32_t width; /* output floats, up to lanes * channels / group */
} mr_band_block;

typedef struct mr_band {
    const mr_band_block* blocks;
    size_t block_count;
    ptrdiff_t in_stride; /* floats per period */
    ptrdiff_t out_stride;
    /* If not 0, the floats under a symmetric filter, of which the steps cover the first
     * half. A step then loads a whole vector, so its groups must be one output apart, and
     * adds each group to its mirror image. Runs may have any depth. */
    ptrdiff_t fold;
    int group;
    int channels;
} mr_band;

/* The non-zero taps of a symmetric half-band filter (IV-G): 2 `pairs` taps at every
 * second place, of which `taps` are the first half, and the centre between them. */
typedef struct mr_halfband {
    const float* taps;
    size_t pairs;
    float centre;
    int channels;
    float* scratch; /* MR_HALFBAND_CHUNK + 4 pairs + 2 MR_MAX_LANES floats */
} mr_halfband;

enum { MR_HALFBAND_CHUNK = 1024 };

/* A place in the input: sample + (phase + remainder / modulus) / phases. */
typedef struct mr_place {
    int64_t sample;
    int64_t phase;
    int64_t remainder;
} mr_place;

/* Taps that are polynomials in the fraction of a phase. For each phase and each of its
 * `vectors`, the table has order + 1 vectors of coefficients, the highest power first. */
typedef struct mr_polynomials {
    const float* table;
    size_t vectors;
    int64_t phases;
    int64_t modulus;
    mr_place step; /* from one output to the next */
    int order;
    int channels;
} mr_polynomials;

/* For each sample, `cosines` holds (cos, cos) and `sines` holds (-sin, sin). Both may be
 * read up to a vector past their ends. */
typedef struct mr_rotation {
    const float* cosines;
    const float* sines;
    float real; /* a further factor, the same for all samples */
    float imag;
} mr_rotation;

/* Sample i is turned by phase + i step + bends[i], in units of 2^-32 cycles. */
typedef struct mr_sweep {
    uint32_t phase;
    uint32_t step;
    const uint32_t* bends;
} mr_sweep;

/* Rows of complex numbers, `pitch` floats apart. Number i of row k stands for sample
 * i rows + k of a signal whose samples have `floats` floats. */
typedef struct mr_sequences {
    float* first;
    size_t rows;
    size_t pitch;
    int floats;
} mr_sequences;

typedef struct mr_kernels {
    /* x is the first block's first input, and y its first output. */
    bool (*banded)(const mr_band* band, const float* x, float* y, size_t periods);

    /* `count` samples at the lower rate; x is the oldest input of the first. They read up
     * to two vectors past the last input. The interpolator writes the sum of the pairs,
     * then the centre's product. */
    bool (*halfband_down)(const mr_halfband* f, const float* x, float* y, size_t count);
    bool (*halfband_up)(const mr_halfband* f, const float* x, float* y, size_t count);

    /* Each output reads `vectors` vectors of samples from x[place.sample] on. */
    bool (*interpolated)(
        const mr_polynomials* f, mr_place place, const float* x, float* y, size_t count);

    /* Multiplies `count` complex samples by the rotation; no -0 results. y may be x. */
    void (*rotate)(const mr_rotation* rotation, const float* x, float* y, size_t count);
    void (*sweep)(const mr_sweep* tone, const float* x, float* y, size_t count);

    /* y = the sum over `rows` of a's row times b's row. A row is `count` complex numbers,
     * a multiple of the lanes, and rows are `pitch` floats apart. */
    void (*sum_products)(const float* a,
                         const float* b,
                         size_t rows,
                         size_t pitch,
                         float* y,
                         size_t count);

    /* Fills `length` numbers of each row, a multiple of 8. A real signal gives the real
     * parts from x, and the imaginary ones from x + second. */
    void (*deal)(const mr_sequences* to, const float* x, ptrdiff_t second, size_t length);

    /* The reverse, for any length. A real signal takes the real parts. */
    void (*collect)(const mr_sequences* from, float* y, size_t length);

    /* y[i] = (x[i] - 127.5) / 127.5 */
    void (*from_u8)(const uint8_t* x, float* y, size_t count);

    mr_bank_kernels bank;
} mr_kernels;

/* The level must be supported. */
const mr_kernels* mr_kernels_for(mr_isa_level level);

extern const mr_kernels mr_kernels_generic;
extern const mr_kernels mr_kernels_neon;
extern const mr_kernels mr_kernels_avx2;
extern const mr_kernels mr_kernels_avx512;

#endif

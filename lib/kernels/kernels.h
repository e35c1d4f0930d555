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
    /* A long sum goes in parts, each added to a total when it ends. What that rounds off
     * opens the next part, so that only the parts' own rounding remains. */
    bool ends_part;
} mr_band_run;

typedef struct mr_band_block {
    const float* taps;
    const mr_band_run* runs;
    ptrdiff_t in_offset; /* of its first input, within the period */
    int32_t run_count;
    int32_t width; /* output floats, up to lanes * channels / group */
    bool in_parts; /* some run ends a part */
    /* Flat twins may skip the second vector in so many columns at the start, and the
     * first in as many at the end, for these are padding. Some column lies between. */
    int32_t lag;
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
    /* A step has two vectors of taps, for twice the outputs, which share its load. The
     * group is then a whole vector or two samples, and runs are at most half as deep. */
    bool twin;
    /* Each block is one run of depth 1, not folded, which spares short ones much. */
    bool flat;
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

/* Rows of samples of `floats` floats, `pitch` floats apart. Sample i of row k is sample
 * i rows + k of a signal. */
typedef struct mr_sequences {
    float* first;
    size_t rows;
    size_t pitch;
    int floats;
} mr_sequences;

/* Many rows are taken this many samples at a time, so that whole cache lines move. */
enum { MR_DEALT_AT_ONCE = 8 };

/* A transform that turns the product of polynomials modulo z^size - j into the product of
 * their spectra, point by point. Overlap-save discards what wraps around, so this serves
 * as well as a cyclic one, and it takes real samples at half the price: 2 `size` of them,
 * modulo z^(2 size) + 1, are the real parts and then the imaginary parts.
 *
 * A spectrum is a series of leaves, each of MR_LEAF_VECTORS vectors of complex numbers,
 * in an order that only the kernels know. Forward and inverse multiply by `size`. */
typedef struct mr_transform {
    const float* twiddles;
    size_t size; /* complex points: a power of two, and at least a leaf */
    int floats;  /* per sample */
    /* Only the first half of the samples exists: the forward transform takes the others
     * as zero, and the inverse adds its result to that half. */
    bool padded;
    /* For real taps on padded complex samples, in at least two leaves: I and Q each take
     * the transform of real samples, with half the `size`. A leaf of I's spectrum is
     * followed by Q's, and one response, of that half size, serves both. */
    bool paired;
} mr_transform;

/* One table serves every instruction set, and all sizes up to the one it is filled for.
 */
size_t mr_twiddle_floats(size_t size);
void mr_twiddle_fill(float* table, size_t size);

/* Where the real part of a node's w is. Its imaginary part, w^2 and w^3 follow at steps
 * of MR_MAX_LANES. */
static inline size_t mr_twiddle_place(size_t node)
{
    return 6 * node - 5 * (node % MR_MAX_LANES);
}

/* The sum of `rows` responses, each times a spectrum. The rows' first leaves lie side by
 * side, and their next ones `pitch` floats further on. The spectra are a ring, in which
 * the first response meets `first_row`; paired ones take twice the room and pitch. */
typedef struct mr_products {
    const float* responses;
    const float* spectra;
    size_t rows;
    size_t first_row;
    size_t pitch;
} mr_products;

/* A filter in one part, from 2 to 4 interleaved sequences to one, or from one to 2. Each
 * has the samples of a transform that is not padded, and has at least two leaves. The
 * responses are those of mr_products, for one output sequence after the other. */
typedef struct mr_convolution {
    mr_transform transform;
    const float* responses;
    int inputs;
    int outputs;
} mr_convolution;

typedef struct mr_kernels {
    /* x is the first block's first input, and y its first output. */
    bool (*banded)(const mr_band* band, const float* x, float* y, size_t periods);

    /* `count` samples at the lower rate; x is the oldest input of the first. They read up
     * to four vectors beyond either end of the inputs. The interpolator writes the sum of
     * the pairs, then the centre's product. */
    bool (*halfband_down)(const mr_halfband* f, const float* x, float* y, size_t count);
    bool (*halfband_up)(const mr_halfband* f, const float* x, float* y, size_t count);

    /* Each output reads `vectors` vectors of samples from x[place.sample] on. */
    bool (*interpolated)(
        const mr_polynomials* f, mr_place place, const float* x, float* y, size_t count);

    /* banded and interpolated in double precision. The band must not fold. */
    bool (*banded_precise)(const mr_band* band, const float* x, float* y, size_t periods);
    bool (*interpolated_precise)(
        const mr_polynomials* f, mr_place place, const float* x, float* y, size_t count);

    /* Multiplies `count` complex samples by the rotation; no -0 results. y may be x. */
    void (*rotate)(const mr_rotation* rotation, const float* x, float* y, size_t count);
    void (*sweep)(const mr_sweep* tone, const float* x, float* y, size_t count);

    /* The spectrum's leaves are `pitch` floats apart. `work` is 2 size floats. */
    void (*forward)(const mr_transform* t,
                    const float* x,
                    float* spectrum,
                    size_t pitch,
                    float* work);
    void (*inverse)(const mr_transform* t, const mr_products* p, float* y, float* work);

    /* Dealing, both transforms and collecting in one. `work` is 2 size floats for each
     * sequence on either side. */
    void (*convolve)(const mr_convolution* c, const float* x, float* y, float* work);

    /* Fills `length` samples of each row, a multiple of MR_DEALT_AT_ONCE. Those of x have
     * `floats` floats, so a real signal may fill complex rows. */
    void (*deal)(const mr_sequences* to, const float* x, int floats, size_t length);

    /* The reverse, for any length. */
    void (*collect)(const mr_sequences* from, float* y, size_t length);

    /* y[i] += x[i] */
    void (*add)(const float* x, float* y, size_t count);

    /* False if one of the floats may be non-finite. */
    bool (*finite)(const float* x, size_t count);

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

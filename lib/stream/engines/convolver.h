/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A stage's filter as spectra, for the two engines of fast convolution (III-E).
 *
 * They work at the rate that input and output share. The input is dealt into M sequences
 * and the output collected from L, so every transform has the same short length, whatever
 * the factors, and no discarded output is computed. Between each two sequences lies a
 * filter, whose lags count periods of M inputs. It is cut into parts, which act on the
 * spectra of successive blocks. */
#ifndef MR_STREAM_ENGINES_CONVOLVER_H
#define MR_STREAM_ENGINES_CONVOLVER_H

#include "stream/stage.h"

/* Which taps the parts have. The oldest block's part has the lag `lag` + e as its
 * coefficient of z^e, for e from `lowest` to `highest`; each next one has `hop` less. */
typedef struct mr_parts {
    size_t count;
    int64_t hop;
    int64_t lag;
    int64_t lowest;
    int64_t highest;
    mr_wide origin;    /* the input that begins period 0 */
    int64_t first_tap; /* those before it are left out */
} mr_parts;

typedef struct mr_convolver {
    const mr_kernels* kernels;
    mr_transform transform;
    size_t inputs; /* sequences */
    size_t parts;
    size_t channels; /* spectra that share a response: 2 if the transform is paired */
    size_t leaf;     /* floats */
    size_t pitch;    /* from a leaf of a response to its next */
    size_t floats;   /* in a ring of spectra, with a slot of `inputs` for each part */
    size_t response_floats; /* for each output sequence */
    const float* responses;
} mr_convolver;

/* The transform for `length` samples, or the shortest there is. Its twiddles are NULL if
 * memory ran out; they also serve any shorter one. */
mr_transform mr_transform_create(const mr_stage* stage, size_t length, mr_arena* arena);

/* Rows of at least `floats` floats, in the stage's output samples. The first is NULL if
 * memory ran out. */
mr_sequences
mr_sequences_create(const mr_stage* stage, size_t rows, size_t floats, mr_arena* arena);

/* False if memory ran out. */
bool mr_convolver_create(mr_convolver* convolver,
                         const mr_stage* stage,
                         mr_transform transform,
                         const mr_parts* parts,
                         mr_arena* arena);

/* Transforms a block of each input sequence into a slot of the ring. */
static inline void mr_convolver_take(const mr_convolver* c,
                                     const float* rows,
                                     size_t pitch,
                                     float* ring,
                                     size_t slot,
                                     float* work)
{
    const size_t row = c->channels * c->leaf;
    float* spectrum = ring + slot * c->inputs * row;
    for (size_t in = 0; in < c->inputs; in++, rows += pitch, spectrum += row)
        c->kernels->forward(&c->transform, rows, spectrum, c->channels * c->pitch, work);
}

/* Works out a block of output sequence `out`, from the last `parts` parts and a ring of
 * as many slots, whose oldest is `slot`. */
static inline void mr_convolver_give(const mr_convolver* c,
                                     size_t out,
                                     const float* ring,
                                     size_t parts,
                                     size_t slot,
                                     float* y,
                                     float* work)
{
    const size_t skipped = (c->parts - parts) * c->inputs * c->leaf;
    const mr_products products = { c->responses + out * c->response_floats + skipped,
                                   ring,
                                   parts * c->inputs,
                                   slot * c->inputs,
                                   c->pitch };
    c->kernels->inverse(&c->transform, &products, y, work);
}

/* Writes `count` samples of the signal that the sequences make up, from its `first`. */
void mr_collect(
    const mr_stage* stage, mr_sequences from, size_t first, size_t count, float* y);

#endif

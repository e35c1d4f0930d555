/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inner loops of a bank's shared split.
 *
 * No lane of a vector ever meets another in a sum. In the coarse bands, lanes are
 * consecutive frames; in the channels' own stages, they are channels. So a result depends
 * neither on its lane nor on what the others hold, which may be anything. */
#ifndef MR_KERNELS_BANK_KERNELS_H
#define MR_KERNELS_BANK_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A row is one sample of a group of channels: the real parts, then the imaginary ones. */
enum { MR_GROUP = 16, MR_ROW_FLOATS = 2 * MR_GROUP };

/* One pass of a transform by decimation in frequency, over blocks of radix * span points.
 * A point is a vector of real parts and one of imaginary parts. */
typedef struct mr_radix_pass {
    size_t radix; /* 2 to 6, 8 or 10 */
    size_t span;
    const float* twiddles; /* radix - 1 complex numbers for each place in the span */
} mr_radix_pass;

enum { MR_MAX_RADIX = 10, MR_MAX_RADIX_PASSES = 12 };

/* That of the pass over blocks of `length` points, whose only factors are 2, 3 and 5. */
static inline size_t mr_next_radix(size_t length)
{
    static const size_t preferred[] = { 8, 10, 6, 4, 2, 3 };
    for (size_t i = 0; i < sizeof preferred / sizeof *preferred; i++)
        if (length % preferred[i] == 0)
            return preferred[i];
    return 5;
}

/* 2 `factor` bands, each decimated by `factor`.
 *
 * The wide signal is cut into lines of `factor` complex samples, one for each frame, and
 * the filter spans `depth` lines. A strip is the same vector of consecutive lines. Where
 * a line is not whole vectors, the analysis pads it in front and the synthesis behind. */
typedef struct mr_polyphase {
    size_t factor;
    size_t depth;
    size_t strips;
    size_t pitch; /* floats between the analysis's lines, or the synthesis's strips */
    const float* taps;     /* `depth` vectors for each strip */
    const int32_t* places; /* where the transform leaves each of its outputs */
    mr_radix_pass passes[MR_MAX_RADIX_PASSES];
    size_t pass_count;
} mr_polyphase;

/* A tap, and how many floats past the output's oldest row it applies. */
typedef struct mr_term {
    int32_t offset;
    float tap;
} mr_term;

enum { MR_LONGEST_CHAIN = 4 };

/* Outputs that share their taps, and the floats between their oldest rows and between
 * their own. The terms come in chains, the longest first. A chain's rows are in_step
 * apart, so that one output's second row is the next one's first. */
typedef struct mr_branch {
    const mr_term* terms;
    size_t chains[MR_LONGEST_CHAIN + 1]; /* how many there are of each length */
    size_t in_step;
    size_t out_step;
} mr_branch;

/* A batch is as many frames as a vector has lanes. */
typedef struct mr_bank_kernels {
    /* The bands of a batch, from the wide samples at its first frame's oldest line. It
     * reads the padding before that too. Of the last pass's blocks, it finishes only
     * those whose first point is `selected`. */
    void (*analyse)(const mr_polyphase* f,
                    const float* lines,
                    const bool* selected,
                    float* points);

    /* Transforms a batch of bands in place, and writes each frame as two lines: one to
     * the first f->strips strips, and one to as many more. */
    void (*synthesise)(const mr_polyphase* f, float* points, float* strips);

    /* Filters what `synthesise` wrote into a batch of lines, each f->strips vectors long.
     * `strips` is at the first line's own frame. */
    void (*overlap_add)(const mr_polyphase* f, const float* strips, float* lines);

    /* Makes `count` rows, at most a batch, whose channel i is the last lanes of the point
     * that is places[i] floats on. */
    void (*pick)(const float* points, const int32_t* places, float* rows, size_t count);

    /* Adds the first `used` channels of a batch of rows to their points. */
    void (*put)(const float* rows, const int32_t* places, size_t used, float* points);

    /* Multiplies each row by its own row of `table` and by the one row `factor`. */
    void (*turn)(float* rows, const float* table, const float* factor, size_t count);

    /* Multiplies a row of phasors by one of steps, and rounds the result to `factor`. */
    void (*step_phasors)(double* phasors, const double* steps, float* factor);

    /* y may be x, or lie before it, if out_step is one row. */
    void (*filter)(const mr_branch* branch, const float* x, float* y, size_t count);

    /* Copies rows, the first one first. */
    void (*move_rows)(float* to, const float* from, size_t count);

    /* Writes `count` complex samples to each of a group's channels that is not NULL. It
     * may read to the end of a batch of rows. */
    void (*unpack)(const float* rows, size_t count, float* const* channels);
} mr_bank_kernels;

#endif

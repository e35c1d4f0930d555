/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Half-band filters (IV-G): the zeros are skipped, and each symmetric pair of samples is
 * added before its one multiplication (III-B). A vector holds consecutive outputs.
 * The sums run from the outermost taps inwards, so that few of them are large enough to
 * round much. */
#ifndef MR_KERNELS_HALFBAND_H
#define MR_KERNELS_HALFBAND_H

#include "kernels/vector.h"

enum { HALFBAND_VECTORS = 4 };

#ifdef V_SLIDE

/* Where nearly every shifted load would cross a cache line, the shifts are made in
 * registers. The decimator then takes its even samples from where they lie. */
enum { EVENS_APART = 2 };

INLINE vec load_samples(const float* x, ptrdiff_t at, int apart, int channels)
{
    return apart == 1
               ? v_load(x + at)
               : v_pick(v_load(x + 2 * at), v_load(x + 2 * at + LANES), channels, 0);
}

/* Adds the pairs' products to `count` vectors of sums, over samples so far `apart`. */
INLINE void add_pairs(
    vec* sums, int count, const mr_halfband* f, const float* x, int apart, int channels)
{
    const float* mirror = x + (2 * f->pairs - 1) * channels * apart;
    const float* end = f->taps + f->pairs;
    for (const float* taps = f->taps; taps < end;
         x += apart * LANES, mirror -= apart * LANES) {
        vec ahead[HALFBAND_VECTORS + 1];
        vec behind[HALFBAND_VECTORS + 1];
        UNROLLED
        for (int i = 0; i <= count; i++) {
            ahead[i] = load_samples(x, i * LANES, apart, channels);
            behind[i] = load_samples(mirror, (i - 1) * LANES, apart, channels);
        }
        UNROLLED
        for (int shift = 0; shift < LANES; shift += channels) {
            if (taps == end)
                return;
            const vec tap = v_splat(*taps++);
            UNROLLED
            for (int i = 0; i < count; i++) {
                const vec pair = v_slide(ahead[i], ahead[i + 1], shift) +
                                 v_slide(behind[i], behind[i + 1], LANES - shift);
                sums[i] = v_fma(tap, pair, sums[i]);
            }
        }
    }
}

#else

enum { EVENS_APART = 1 };

INLINE void add_pairs(
    vec* sums, int count, const mr_halfband* f, const float* x, int apart, int channels)
{
    (void)apart;
    const float* mirror = x + (2 * f->pairs - 1) * channels;
    for (size_t k = 0; k < f->pairs; k++, x += channels, mirror -= channels) {
        const vec tap = v_splat(f->taps[k]);
        UNROLLED
        for (int i = 0; i < count; i++)
            sums[i] =
                v_fma(tap, v_load(x + i * LANES) + v_load(mirror + i * LANES), sums[i]);
    }
}

#endif

INLINE void decimate_vectors(int count,
                             const mr_halfband* f,
                             const float* evens,
                             const float* centres,
                             float* y,
                             ptrdiff_t room,
                             vec* check,
                             int channels)
{
    vec sums[HALFBAND_VECTORS];
    UNROLLED
    for (int i = 0; i < count; i++)
        sums[i] = v_zero();
    add_pairs(sums, count, f, evens, EVENS_APART, channels);
    UNROLLED
    for (int i = 0; i < count; i++, centres += 2 * LANES) {
        const vec centre = v_pick(v_load(centres), v_load(centres + LANES), channels, 0);
        const vec sum = v_fma(v_splat(f->centre), centre, sums[i]);
        v_store_within(y + i * LANES, v_finish(sum, check), room - i * LANES);
    }
}

INLINE bool decimate_by_two(
    const mr_halfband* f, const float* x, float* y, size_t count, int channels)
{
    const ptrdiff_t reach = (ptrdiff_t)(2 * f->pairs - 1) * channels;
    vec check = v_zero();
    for (ptrdiff_t left = (ptrdiff_t)count * channels; left > 0;) {
        const ptrdiff_t floats = left < MR_HALFBAND_CHUNK ? left : MR_HALFBAND_CHUNK;
        const float* evens = EVENS_APART == 1 ? f->scratch : x;
        for (ptrdiff_t i = 0; i < floats + reach && EVENS_APART == 1; i += LANES)
            v_store(f->scratch + i,
                    v_pick(v_load(x + 2 * i), v_load(x + 2 * i + LANES), channels, 0));
        const float* centres = x + reach;
        const ptrdiff_t pass = (ptrdiff_t)HALFBAND_VECTORS * LANES;
        ptrdiff_t i = 0;
        for (; i + pass <= floats; i += pass)
            decimate_vectors(HALFBAND_VECTORS,
                             f,
                             evens + EVENS_APART * i,
                             centres + 2 * i,
                             y + i,
                             pass,
                             &check,
                             channels);
        for (; i < floats; i += LANES)
            decimate_vectors(1,
                             f,
                             evens + EVENS_APART * i,
                             centres + 2 * i,
                             y + i,
                             floats - i,
                             &check,
                             channels);
        x += 2 * floats;
        y += floats;
        left -= floats;
    }
    return v_finite(check);
}

INLINE void interpolate_vectors(int count,
                                const mr_halfband* f,
                                const float* x,
                                float* y,
                                ptrdiff_t room,
                                vec* check,
                                int channels)
{
    vec sums[HALFBAND_VECTORS];
    UNROLLED
    for (int i = 0; i < count; i++)
        sums[i] = v_zero();
    add_pairs(sums, count, f, x, 1, channels);
    const float* centres = x + f->pairs * channels;
    UNROLLED
    for (int i = 0; i < count; i++, y += 2 * LANES, room -= 2 * LANES) {
        const vec between = v_finish(sums[i], check);
        const vec centre = v_splat(f->centre) * v_load(centres + i * LANES) + v_zero();
        v_store_within(y, v_zip(between, centre, channels, 0), room);
        if (room > LANES)
            v_store_within(y + LANES, v_zip(between, centre, channels, 1), room - LANES);
    }
}

INLINE bool interpolate_by_two(
    const mr_halfband* f, const float* x, float* y, size_t count, int channels)
{
    const ptrdiff_t floats = (ptrdiff_t)count * channels;
    const ptrdiff_t pass = (ptrdiff_t)HALFBAND_VECTORS * LANES;
    vec check = v_zero();
    ptrdiff_t i = 0;
    for (; i + pass <= floats; i += pass)
        interpolate_vectors(
            HALFBAND_VECTORS, f, x + i, y + 2 * i, 2 * pass, &check, channels);
    for (; i < floats; i += LANES)
        interpolate_vectors(1, f, x + i, y + 2 * i, 2 * (floats - i), &check, channels);
    return v_finite(check);
}

/* The filter is copied so that the compiler knows that stores leave it unchanged. */
static bool halfband_down(const mr_halfband* f, const float* x, float* y, size_t count)
{
    const mr_halfband copy = *f;
    return f->channels == 1 ? decimate_by_two(&copy, x, y, count, 1)
                            : decimate_by_two(&copy, x, y, count, 2);
}

static bool halfband_up(const mr_halfband* f, const float* x, float* y, size_t count)
{
    const mr_halfband copy = *f;
    return f->channels == 1 ? interpolate_by_two(&copy, x, y, count, 1)
                            : interpolate_by_two(&copy, x, y, count, 2);
}

#endif

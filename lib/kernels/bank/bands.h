/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The coarse bands: a polyphase filter and a transform, for a batch of frames at once. */
#ifndef MR_KERNELS_BANK_BANDS_H
#define MR_KERNELS_BANK_BANDS_H

#include "kernels/butterflies.h"

/* As IN_REGISTERS. */
#if defined(__x86_64__) && defined(__OPTIMIZE__)
#define IN_REGISTER(a) __asm__("" : "+v"(a))
#else
#define IN_REGISTER(a)
#endif

INLINE void copy_square(vec* to, const vec* from)
{
    UNROLLED
    for (int i = 0; i < LANES; i++)
        to[i] = from[i];
}

/* Transposes a square of LANES vectors: first within its blocks of four by four, where
 * shuffles are cheapest, and then the blocks. */
INLINE void v_turn_square(vec* square)
{
    vec next[LANES];
    UNROLLED
    for (int level = 0; level < 2; level++) {
        UNROLLED
        for (int i = 0; i < LANES; i++) {
            const int from = i / 4 * 4 + i % 4 / 2;
            next[i] = v_zip_in_quads(square[from], square[from + 2], i % 2);
        }
        copy_square(square, next);
    }
    UNROLLED
    for (int level = 2; level < __builtin_ctz(LANES); level++) {
        UNROLLED
        for (int i = 0; i < LANES; i++) {
            const int from = i / 4 * 8 % LANES + i % 4;
            next[i] =
                v_pick_quads(square[from], square[(from + 4) % LANES], i >= LANES / 2);
        }
        copy_square(square, next);
    }
}

INLINE cvec c_scale(cvec a, float k)
{
    return (cvec){ a.re * v_splat(k), a.im * v_splat(k) };
}

/* a + k b */
INLINE cvec c_add_scaled(cvec a, float k, cvec b)
{
    return (cvec){ v_fma(v_splat(k), b.re, a.re), v_fma(v_splat(k), b.im, a.im) };
}

/* a - jb and a + jb */
INLINE void c_cross(cvec a, cvec b, cvec* minus, cvec* plus)
{
    *minus = c_sub_j(a, b);
    *plus = c_add_j(a, b);
}

INLINE void small_transform(cvec* x, int radix)
{
    const cvec first = x[0];
    if (radix == 2) {
        x[0] = c_add(first, x[1]);
        x[1] = c_sub(first, x[1]);
    } else if (radix == 3) {
        const cvec sum = c_add(x[1], x[2]);
        const cvec odd = c_scale(c_sub(x[1], x[2]), 0.86602540378F);
        x[0] = c_add(first, sum);
        c_cross(c_add_scaled(first, -0.5F, sum), odd, &x[1], &x[2]);
    } else if (radix == 4) {
        const cvec even = c_add(first, x[2]);
        const cvec odd = c_add(x[1], x[3]);
        c_cross(c_sub(first, x[2]), c_sub(x[1], x[3]), &x[1], &x[3]);
        x[0] = c_add(even, odd);
        x[2] = c_sub(even, odd);
    } else {
        const float cos1 = 0.30901699437F, cos2 = -0.80901699437F;
        const float sin1 = 0.95105651630F, sin2 = 0.58778525229F;
        const cvec sum1 = c_add(x[1], x[4]), odd1 = c_sub(x[1], x[4]);
        const cvec sum2 = c_add(x[2], x[3]), odd2 = c_sub(x[2], x[3]);
        x[0] = c_add(first, c_add(sum1, sum2));
        c_cross(c_add_scaled(c_add_scaled(first, cos1, sum1), cos2, sum2),
                c_add_scaled(c_scale(odd1, sin1), sin2, odd2),
                &x[1],
                &x[4]);
        c_cross(c_add_scaled(c_add_scaled(first, cos2, sum1), cos1, sum2),
                c_add_scaled(c_scale(odd1, sin2), -sin1, odd2),
                &x[2],
                &x[3]);
    }
}

/* Of 6, 8 or 10 points, as two of half the length. An odd half needs no twiddles: its
 * inputs are taken in steps of two, and its outputs alternate in sign. */
INLINE void doubled_transform(cvec* x, int radix)
{
    const int half = radix / 2;
    cvec even[MR_MAX_RADIX / 2];
    cvec odd[MR_MAX_RADIX / 2];
    UNROLLED
    for (int k = 0; k < half; k++) {
        even[k] = x[2 * (ptrdiff_t)k];
        odd[k] = x[(2 * k + (half % 2 ? half : 1)) % radix];
    }
    small_transform(even, half);
    small_transform(odd, half);
    if (half % 2) {
        UNROLLED
        for (int k = 0; k < radix; k++)
            x[k] = k % 2 ? c_sub(even[k % half], odd[k % half])
                         : c_add(even[k % half], odd[k % half]);
        return;
    }
    const float root = 0.70710678119F;
    const cvec first = c_sub_j(odd[1], odd[1]);
    const cvec third = c_add_j(odd[3], odd[3]);
    x[0] = c_add(even[0], odd[0]);
    x[4] = c_sub(even[0], odd[0]);
    x[1] = c_add_scaled(even[1], root, first);
    x[5] = c_add_scaled(even[1], -root, first);
    c_cross(even[2], odd[2], &x[2], &x[6]);
    x[3] = c_add_scaled(even[3], -root, third);
    x[7] = c_add_scaled(even[3], root, third);
}

INLINE void band_butterfly(float* at, size_t step, int radix, const float* twiddles)
{
    cvec x[MR_MAX_RADIX];
    UNROLLED
    for (int k = 0; k < radix; k++)
        x[k] = c_load(at + k * step);
    if (radix > 5)
        doubled_transform(x, radix);
    else
        small_transform(x, radix);
    UNROLLED
    for (int k = 0; k < radix; k++) {
        if (twiddles && k > 0) {
            const float* w = twiddles + 2 * (ptrdiff_t)(k - 1);
            x[k] = c_times(x[k], (cvec){ v_splat(w[0]), v_splat(w[1]) });
        }
        c_store(at + k * step, x[k]);
    }
}

/* A last pass may have a selection. */
INLINE void band_butterflies(
    const mr_radix_pass* pass, int radix, const bool* selected, float* x, size_t count)
{
    const size_t span = pass->span;
    if (span == 1) {
        for (size_t i = 0; i < count; i += radix)
            if (!selected || selected[i])
                band_butterfly(x + i * CVEC_FLOATS, CVEC_FLOATS, radix, NULL);
        return;
    }
    const size_t step = span * CVEC_FLOATS;
    const float* twiddles = pass->twiddles;
    for (const float* end = x + count * CVEC_FLOATS; x < end; x += radix * step) {
        band_butterfly(x, step, radix, NULL);
        for (size_t j = 1; j < span; j++)
            band_butterfly(
                x + j * CVEC_FLOATS, step, radix, twiddles + 2 * j * (radix - 1));
    }
}

static void run_radix_pass(const mr_radix_pass* pass,
                           const bool* selected,
                           float* points,
                           size_t count)
{
    if (pass->radix == 2)
        band_butterflies(pass, 2, selected, points, count);
    else if (pass->radix == 3)
        band_butterflies(pass, 3, selected, points, count);
    else if (pass->radix == 4)
        band_butterflies(pass, 4, selected, points, count);
    else if (pass->radix == 5)
        band_butterflies(pass, 5, selected, points, count);
    else if (pass->radix == 6)
        band_butterflies(pass, 6, selected, points, count);
    else if (pass->radix == 8)
        band_butterflies(pass, 8, selected, points, count);
    else
        band_butterflies(pass, 10, selected, points, count);
}

/* Each of the first pass's parts is finished while it is in the first cache. */
static void transform_bands(const mr_polyphase* f, const bool* selected, float* points)
{
    const size_t part = f->passes[0].span;
    run_radix_pass(f->passes, selected, points, 2 * f->factor);
    for (size_t at = 0; at < 2 * f->factor; at += part)
        for (size_t i = 1; i < f->pass_count; i++)
            run_radix_pass(&f->passes[i],
                           selected ? selected + at : NULL,
                           points + at * CVEC_FLOATS,
                           part);
}

/* The size of a loop's next pass. The last few share what is left, since a short one is
 * slow. */
INLINE size_t next_pass(size_t left, size_t most)
{
    return left <= most       ? left
           : left <= 2 * most ? (left + 1) / 2
           : left <= 3 * most ? (left + 2) / 3
                              : most;
}

/* Loads vector i of a walk by `step` floats, for i = 0, 1, 2... in turn. The pointer
 * moves only at every fourth, since an address can add in the rest for nothing. */
INLINE vec load_walking(const float** at, int i, size_t step)
{
    if (i % 4 == 0) {
        *at += i > 0 ? 4 * step : 0;
        OPAQUE(*at);
    }
    vec loaded = v_load(*at + i % 4 * step);
    IN_REGISTER(loaded);
    return loaded;
}

INLINE void clear_square(vec* square)
{
    UNROLLED
    for (int t = 0; t < LANES; t++)
        square[t] = v_zero();
}

INLINE void add_lines(vec* sums, const float* tap, const float* lines)
{
    const vec weight = v_load(tap);
    OPAQUE(lines);
    UNROLLED
    for (int t = 0; t < LANES; t++)
        sums[t] = v_fma(weight, v_load(lines + t * LANES), sums[t]);
}

enum { TAPS_AT_ONCE = DEPTH };

/* Adds `count` taps that are two lines apart, if that is the number wanted, and loads
 * each line once. */
INLINE void add_alternate_lines(vec* sums,
                                int count,
                                size_t wanted,
                                const float* taps,
                                const float* lines,
                                size_t step)
{
    if (count > TAPS_AT_ONCE || wanted != (size_t)count)
        return;
    vec weights[TAPS_AT_ONCE];
    UNROLLED
    for (int j = 0; j < count; j++)
        weights[j] = v_load(taps + 2 * (ptrdiff_t)j * LANES);
    UNROLLED
    for (int i = 0; i < LANES + 2 * (count - 1); i++) {
        const vec line = load_walking(&lines, i, step);
        UNROLLED
        for (int j = 0; j < count; j++)
            if (i >= 2 * j && i - 2 * j < LANES)
                sums[i - 2 * j] = v_fma(weights[j], line, sums[i - 2 * j]);
    }
}

/* Applies every other tap of a strip, `count` in all, to lines `step` floats apart. */
INLINE void
filter_strip(vec* sums, size_t count, const float* taps, const float* lines, size_t step)
{
    clear_square(sums);
    while (count > 0) {
        const size_t some = next_pass(count, TAPS_AT_ONCE);
        add_alternate_lines(sums, 8, some, taps, lines, step);
        add_alternate_lines(sums, 7, some, taps, lines, step);
        add_alternate_lines(sums, 6, some, taps, lines, step);
        add_alternate_lines(sums, 5, some, taps, lines, step);
        add_alternate_lines(sums, 4, some, taps, lines, step);
        add_alternate_lines(sums, 3, some, taps, lines, step);
        add_alternate_lines(sums, 2, some, taps, lines, step);
        add_alternate_lines(sums, 1, some, taps, lines, step);
        taps += 2 * some * LANES;
        lines += 2 * some * step;
        count -= some;
    }
}

/* A line's samples are interleaved, so its floats transpose to the two halves of points.
 */
static void
analyse(const mr_polyphase* f, const float* lines, const bool* selected, float* points)
{
    const ptrdiff_t line = 2 * (ptrdiff_t)f->factor;
    const float* taps = f->taps;
    for (ptrdiff_t at = line - (ptrdiff_t)f->strips * LANES; at < line;
         at += LANES, taps += f->depth * LANES) {
        ROLLED
        for (ptrdiff_t half = 0; half < 2; half++) {
            vec sums[LANES];
            filter_strip(sums,
                         (f->depth + 1 - half) / 2,
                         taps + half * LANES,
                         lines + half * f->pitch + at,
                         f->pitch);
            v_turn_square(sums);
            UNROLLED
            for (int i = 0; i < LANES; i++)
                if (at >= 0 || at + i >= 0)
                    v_store(points + (half * line + at + i) * LANES, sums[i]);
        }
    }
    transform_bands(f, selected, points);
}

static void synthesise(const mr_polyphase* f, float* points, float* strips)
{
    transform_bands(f, NULL, points);
    for (size_t half = 0; half < 2; half++) {
        const int32_t* places = f->places + half * f->factor;
        for (size_t s = 0; s < f->strips; s++) {
            vec square[LANES];
            UNROLLED
            for (int i = 0; i < LANES; i++) {
                const size_t n = (s * LANES + i) / 2;
                const size_t place = n < f->factor ? places[n] : 0;
                square[i] = v_load(points + place * CVEC_FLOATS + i % 2 * LANES);
            }
            v_turn_square(square);
            float* y = strips + (half * f->strips + s) * f->pitch;
            UNROLLED
            for (int t = 0; t < LANES; t++)
                v_store(y + t * LANES, square[t]);
        }
    }
}

static void overlap_add(const mr_polyphase* f, const float* strips, float* lines)
{
    for (size_t s = 0; s < f->strips; s++) {
        const float* taps = f->taps + s * f->depth * LANES;
        vec sums[LANES];
        clear_square(sums);
        for (size_t q = 0; q < f->depth; q++)
            add_lines(sums,
                      taps + q * LANES,
                      strips + (q % 2 * f->strips + s) * f->pitch - q * LANES);
        UNROLLED
        for (int t = 0; t < LANES; t++)
            v_store(lines + (t * f->strips + s) * LANES, sums[t]);
    }
}

#endif

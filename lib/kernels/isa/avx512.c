/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/inline.h"
#include "kernels/kernels.h"

#include <immintrin.h>

enum { LANES = MR_AVX512_LANES, PERIODS = MR_AVX512_PERIODS, DEPTH = MR_AVX512_DEPTH };
typedef __m512 vec;
typedef __m512d doubles;

INLINE vec v_splat(float value) { return _mm512_set1_ps(value); }
INLINE vec v_fma(vec a, vec b, vec c) { return _mm512_fmadd_ps(a, b, c); }
INLINE vec v_fms(vec a, vec b, vec c) { return _mm512_fnmadd_ps(a, b, c); }

INLINE vec v_flip(vec a, int mask)
{
    const __m512i lanes =
        _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    if (mask == 1)
        return _mm512_permute_ps(a, 0xb1);
    return mask == 0 ? a
                     : _mm512_permutexvar_ps(
                           _mm512_xor_si512(lanes, _mm512_set1_epi32(mask)), a);
}

INLINE void v_store_first(float* p, vec a, int count)
{
    _mm512_mask_storeu_ps(p, (__mmask16)((1U << count) - 1), a);
}

INLINE vec v_repeat(const float* p, int group)
{
    switch (group) {
    case 1:
        return _mm512_set1_ps(*p);
    case 2: {
        double pair = 0;
        __builtin_memcpy(&pair, p, sizeof pair);
        return _mm512_castpd_ps(_mm512_set1_pd(pair));
    }
    case 4:
        return _mm512_broadcast_f32x4(_mm_loadu_ps(p));
    case 8:
        return _mm512_broadcast_f32x8(_mm256_loadu_ps(p));
    default:
        return _mm512_loadu_ps(p);
    }
}

INLINE vec v_pick(vec a, vec b, int channels, int odd)
{
    const __m512i even =
        channels == 1
            ? _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30)
            : _mm512_setr_epi32(0, 1, 4, 5, 8, 9, 12, 13, 16, 17, 20, 21, 24, 25, 28, 29);
    const __m512i shift = _mm512_set1_epi32(odd * channels);
    return _mm512_permutex2var_ps(a, _mm512_add_epi32(even, shift), b);
}

INLINE vec v_zip(vec a, vec b, int channels, int high)
{
    const __m512i low =
        channels == 1
            ? _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)
            : _mm512_setr_epi32(0, 1, 16, 17, 2, 3, 18, 19, 4, 5, 20, 21, 6, 7, 22, 23);
    const __m512i shift = _mm512_set1_epi32(high * LANES / 2);
    return _mm512_permutex2var_ps(a, _mm512_add_epi32(low, shift), b);
}

INLINE vec v_zip_in_quads(vec a, vec b, int high)
{
    return high ? _mm512_unpackhi_ps(a, b) : _mm512_unpacklo_ps(a, b);
}

INLINE vec v_pick_quads(vec a, vec b, int odd)
{
    return odd ? _mm512_shuffle_f32x4(a, b, 0xdd) : _mm512_shuffle_f32x4(a, b, 0x88);
}

INLINE vec v_fill_quads(const float* p)
{
    const __m512i quads =
        _mm512_setr_epi32(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
    return _mm512_permutexvar_ps(quads, _mm512_castps128_ps512(_mm_loadu_ps(p)));
}

#define V_SLIDE

/* The instruction takes its count only as a literal. */
INLINE vec v_slide(vec a, vec b, int floats)
{
#define SLIDE(n) \
    case n:      \
        return (vec)_mm512_alignr_epi32((__m512i)b, (__m512i)a, n)
#define SLIDE_3(n)  \
    SLIDE(n);       \
    SLIDE((n) + 1); \
    SLIDE((n) + 2)
    switch (floats) {
        SLIDE_3(1);
        SLIDE_3(4);
        SLIDE_3(7);
        SLIDE_3(10);
        SLIDE_3(13);
    default:
        return floats == 0 ? a : b;
    }
#undef SLIDE_3
#undef SLIDE
}

INLINE bool v_has_nan(vec a) { return _mm512_cmp_ps_mask(a, a, _CMP_UNORD_Q) != 0; }

INLINE doubles v_widen(vec a, int high)
{
    return _mm512_cvtps_pd(high ? _mm512_extractf32x8_ps(a, 1)
                                : _mm512_castps512_ps256(a));
}

#include "kernels/table.h"

const mr_kernels mr_kernels_avx512 = MR_KERNEL_TABLE;

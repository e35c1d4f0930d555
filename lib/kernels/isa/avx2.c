/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/inline.h"
#include "kernels/kernels.h"

#include <immintrin.h>

enum { LANES = MR_AVX2_LANES, PERIODS = MR_AVX2_PERIODS, DEPTH = MR_AVX2_DEPTH };
typedef __m256 vec;
typedef __m256d doubles;

INLINE vec v_splat(float value) { return _mm256_set1_ps(value); }
INLINE vec v_fma(vec a, vec b, vec c) { return _mm256_fmadd_ps(a, b, c); }
INLINE vec v_fms(vec a, vec b, vec c) { return _mm256_fnmadd_ps(a, b, c); }

INLINE vec v_flip(vec a, int mask)
{
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i order = _mm256_xor_si256(lanes, _mm256_set1_epi32(mask));
    if (mask == 0)
        return a;
    return mask < 4 ? _mm256_permutevar_ps(a, order) : _mm256_permutevar8x32_ps(a, order);
}

/* Masked stores are slow on some processors with AVX2. */
INLINE void v_store_first(float* p, vec a, int count)
{
    if (count == LANES) {
        _mm256_storeu_ps(p, a);
        return;
    }
    __m128 part = _mm256_castps256_ps128(a);
    if (count & 4) {
        _mm_storeu_ps(p, part);
        part = _mm256_extractf128_ps(a, 1);
        p += 4;
    }
    if (count & 2) {
        _mm_storeu_si64(p, _mm_castps_si128(part));
        part = _mm_movehl_ps(part, part);
        p += 2;
    }
    if (count & 1)
        _mm_store_ss(p, part);
}

INLINE vec v_repeat(const float* p, int group)
{
    switch (group) {
    case 1:
        return _mm256_set1_ps(*p);
    case 2: {
        double pair = 0;
        __builtin_memcpy(&pair, p, sizeof pair);
        return _mm256_castpd_ps(_mm256_set1_pd(pair));
    }
    case 4:
        return _mm256_broadcast_ps((const __m128*)(const void*)p);
    default:
        return _mm256_loadu_ps(p);
    }
}

INLINE vec v_pick(vec a, vec b, int channels, int odd)
{
    vec halves;
    if (channels == 1)
        halves = odd ? _mm256_shuffle_ps(a, b, 0xdd) : _mm256_shuffle_ps(a, b, 0x88);
    else
        halves = odd ? _mm256_shuffle_ps(a, b, 0xee) : _mm256_shuffle_ps(a, b, 0x44);
    return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(halves), 0xd8));
}

INLINE vec v_zip(vec a, vec b, int channels, int high)
{
    const vec lows =
        channels == 1 ? _mm256_unpacklo_ps(a, b) : _mm256_shuffle_ps(a, b, 0x44);
    const vec highs =
        channels == 1 ? _mm256_unpackhi_ps(a, b) : _mm256_shuffle_ps(a, b, 0xee);
    return high ? _mm256_permute2f128_ps(lows, highs, 0x31)
                : _mm256_permute2f128_ps(lows, highs, 0x20);
}

INLINE vec v_zip_in_quads(vec a, vec b, int high)
{
    return high ? _mm256_unpackhi_ps(a, b) : _mm256_unpacklo_ps(a, b);
}

INLINE vec v_pick_quads(vec a, vec b, int odd)
{
    return odd ? _mm256_permute2f128_ps(a, b, 0x31) : _mm256_permute2f128_ps(a, b, 0x20);
}

INLINE vec v_fill_quads(const float* p)
{
    return _mm256_blend_ps(_mm256_set1_ps(p[0]), _mm256_set1_ps(p[1]), 0xf0);
}

INLINE bool v_has_nan(vec a)
{
    return _mm256_movemask_ps(_mm256_cmp_ps(a, a, _CMP_UNORD_Q)) != 0;
}

INLINE doubles v_widen(vec a, int high)
{
    return _mm256_cvtps_pd(high ? _mm256_extractf128_ps(a, 1)
                                : _mm256_castps256_ps128(a));
}

#include "kernels/table.h"

const mr_kernels mr_kernels_avx2 = MR_KERNEL_TABLE;

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Exact arithmetic on sample positions. A position times a factor needs 128 bits. */
#ifndef MR_CORE_INTEGER_H
#define MR_CORE_INTEGER_H

#include <stdint.h>

__extension__ typedef __int128 mr_wide;
__extension__ typedef unsigned __int128 mr_uwide;

static inline mr_wide mr_min(mr_wide a, mr_wide b) { return a < b ? a : b; }
static inline mr_wide mr_max(mr_wide a, mr_wide b) { return a > b ? a : b; }

/* floor(a / b) for b > 0. */
static inline mr_wide mr_floor_div(mr_wide a, mr_wide b)
{
    if (b == 1)
        return a;
    if (a != (int64_t)a || b != (int64_t)b)
        return a / b - (a % b < 0);
    const int64_t top = (int64_t)a;
    const int64_t bottom = (int64_t)b;
    if ((bottom & (bottom - 1)) == 0)
        return top >> __builtin_ctzll(bottom);
    return top / bottom - (top % bottom < 0);
}

static inline mr_wide mr_ceil_div(mr_wide a, mr_wide b) { return -mr_floor_div(-a, b); }

/* a modulo b, from 0 to b - 1. */
static inline mr_wide mr_mod(mr_wide a, mr_wide b) { return a - b * mr_floor_div(a, b); }

/* For a, b >= 0. */
static inline mr_wide mr_gcd(mr_wide a, mr_wide b)
{
    while (b != 0) {
        const mr_wide rest = mr_mod(a, b);
        a = b;
        b = rest;
    }
    return a;
}

#endif

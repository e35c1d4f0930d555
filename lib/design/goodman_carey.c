/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The nine filters of Table I (V-E). */

#include "design/arguments.h"

/* F2 to F9: h(0), then h(1), h(3) and so on. */
static const struct {
    size_t count;
    int taps[6];
} TABLE[] = {
    { 3, { 2, 1 } },
    { 7, { 16, 9, -1 } },
    { 7, { 32, 19, -3 } },
    { 11, { 256, 150, -25, 3 } },
    { 11, { 346, 208, -44, 9 } },
    { 11, { 512, 302, -53, 7 } },
    { 15, { 802, 490, -116, 33, -6 } },
    { 19, { 8192, 5042, -1277, 429, -116, 18 } },
};

mr_status
mr_design_goodman_carey(int64_t k, int64_t numtaps, mr_design** design, mr_error* error)
{
    if (!mr_check_result(design, error) || !mr_check_whole("k", k, 1, 9, error) ||
        (k == 1 && !mr_check_whole("numtaps", numtaps, 1, MR_MAX_TAPS, error)))
        return MR_ERROR_ARGUMENT;
    mr_design* made = mr_design_allocate(k == 1 ? (size_t)numtaps : TABLE[k - 2].count);
    if (!made)
        return MR_NO_MEMORY(error);
    if (k == 1) {
        for (size_t i = 0; i < made->count; i++)
            made->taps[i] = 1;
    } else {
        const size_t centre = made->count / 2;
        made->taps[centre] = TABLE[k - 2].taps[0];
        for (size_t n = 1, column = 1; n <= centre; n += 2, column++)
            made->taps[centre - n] = made->taps[centre + n] = TABLE[k - 2].taps[column];
    }
    *design = made;
    return MR_OK;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/peak.h"

#include <math.h>

enum { MAX_FITS = 8 };

mr_sample mr_refine_peak(const mr_sample bracket[3],
                         mr_curve* curve,
                         const void* context,
                         double tolerance)
{
    mr_sample left = bracket[0];
    mr_sample top = bracket[1];
    mr_sample right = bracket[2];
    for (int fit = 0; fit < MAX_FITS; fit++) {
        const double before = top.at - left.at;
        const double after = right.at - top.at;
        const double rise = (top.value - left.value) / before;
        const double fall = (top.value - right.value) / after;
        const double bend = (rise + fall) / (before + after);
        double move = (rise * after - fall * before) / (2 * (rise + fall));
        if (!(bend > 0) || !isfinite(move))
            break;
        if (bend * move * move <= tolerance * fabs(top.value)) {
            if (fit > 0)
                break;
            /* A lopsided peak can fool the first parabola; a close sample cannot. */
            move = move < 0 ? -before / 64 : after / 64;
        }
        const mr_sample next = { top.at + move, curve(context, top.at + move) };
        if (next.value > top.value) {
            *(move < 0 ? &right : &left) = top;
            top = next;
        } else {
            *(move < 0 ? &left : &right) = next;
        }
    }
    return top;
}

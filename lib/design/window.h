/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Window designs (IV-E). */
#ifndef MR_DESIGN_WINDOW_H
#define MR_DESIGN_WINDOW_H

#include "design/design.h"

/* Equation (96), unscaled, so that the ideal response's zeros and centre are kept. */
void mr_window_lowpass(
    double* taps, size_t count, double cutoff, mr_window window, double parameter);

#endif

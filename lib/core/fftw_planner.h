/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Sharing FFTW's planner with the rest of the process. */
#ifndef MR_CORE_FFTW_PLANNER_H
#define MR_CORE_FFTW_PLANNER_H

#include <fftw3.h>

/* ESTIMATE plans at once. CONSERVE_MEMORY keeps FFTW from taking up the wisdom that
 * others have measured, which would change our rounding from one process to the next. */
#define MR_FFTW_FLAGS (FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY)

/* Call before making an FFTW plan. It puts FFTW's own lock around the double-precision
 * planner, which other threads then pass through too. gr-fft uses the other one. */
void mr_fftw_prepare(void);

#endif

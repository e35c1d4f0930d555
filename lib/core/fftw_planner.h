/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Sharing FFTW's planners with the rest of the process. */
#ifndef MR_CORE_FFTW_PLANNER_H
#define MR_CORE_FFTW_PLANNER_H

#include <fftw3.h>

/* ESTIMATE plans at once. CONSERVE_MEMORY keeps FFTW from taking up the wisdom that
 * others have measured, which would change our rounding from one process to the next. */
#define MR_FFTW_FLAGS (FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY)

/* Call before making an FFTW plan of either precision. It puts FFTW's own lock around
 * the planners, which gr-fft and other threads then pass through too. */
void mr_fftw_prepare(void);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The transform behind the meters and the exchange, of which one plan takes hundreds. */
#ifndef MR_DESIGN_TRANSFORM_H
#define MR_DESIGN_TRANSFORM_H

#include <stdbool.h>
#include <stddef.h>

/* Replaces `size` real values, a power of two from 4 on, by the first size / 2 + 1
 * complex ones of their DFT. Any number of threads may call it at once. False if memory
 * ran out. */
bool mr_transform_real(double* data, size_t size);

/* Between these two, which may nest, the calling thread reuses its FFTW plans. No hold
 * may outlast a call into the library: the program is then free to call fftw_cleanup(),
 * which voids every plan. */
void mr_transforms_hold(void);
void mr_transforms_release(void);

#endif

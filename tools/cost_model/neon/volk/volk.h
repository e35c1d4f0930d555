/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Stands in for VOLK, which the cross-compiler lacks. Only integer samples need it. */
#include <stdlib.h>

#define volk_16i_s32f_convert_32f_u(...) abort()
#define volk_8i_s32f_convert_32f_u(...) abort()
#define volk_32f_s32f_convert_16i_u(...) abort()

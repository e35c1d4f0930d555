/* SPDX-License-Identifier: GPL-3.0-or-later */

#include <multirate/common.h>

const char* mr_version(void) { return MR_VERSION; }

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "core/fftw_planner.h"

#include <pthread.h>

static void install_locks(void) { fftw_make_planner_thread_safe(); }

void mr_fftw_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_locks);
}

/* A lock installed while another thread is inside the planner would be released without
 * having been taken. So install it on loading, before a flowgraph has threads. */
__attribute__((constructor)) static void prepare_on_load(void) { mr_fftw_prepare(); }

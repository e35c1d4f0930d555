/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Threads that share out numbered tasks, with the caller as one of them. */
#ifndef MR_BANK_POOL_H
#define MR_BANK_POOL_H

#include <multirate/common.h>

typedef struct mr_pool mr_pool;

/* `worker` tells the threads apart, from 0 to their number less one. */
typedef void mr_task(void* context, size_t index, size_t worker);

/* For one thread, the pool is NULL. Destroy it after a failure too. */
mr_status mr_pool_create(size_t threads, mr_pool** pool, mr_error* error);
void mr_pool_destroy(mr_pool* pool);

/* Returns when tasks 0 to count - 1 are done. Its own threads run in the kernels'
 * floating-point mode. */
void mr_pool_run(mr_pool* pool, mr_task* task, void* context, size_t count);

#endif

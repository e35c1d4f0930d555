/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/pool.h"

#include "core/error.h"
#include "kernels/float_mode.h"

#include <pthread.h>
#include <stdlib.h>

struct mr_pool {
    pthread_mutex_t mutex; /* guards all down to `named` */
    pthread_cond_t posted;
    pthread_cond_t finished;
    mr_task* task;
    void* context;
    size_t count;
    size_t begun;
    size_t done;
    bool leaving;
    size_t named; /* threads that have taken a worker's number */

    size_t started;
    pthread_t threads[];
};

/* Called with the mutex held. */
static void take_tasks(mr_pool* pool, size_t worker)
{
    while (pool->begun < pool->count) {
        const size_t index = pool->begun++;
        pthread_mutex_unlock(&pool->mutex);
        pool->task(pool->context, index, worker);
        pthread_mutex_lock(&pool->mutex);
        if (++pool->done == pool->count)
            pthread_cond_signal(&pool->finished);
    }
}

static void* work(void* argument)
{
    mr_pool* pool = argument;
    mr_float_mode_enter();
    pthread_mutex_lock(&pool->mutex);
    const size_t worker = ++pool->named;
    for (take_tasks(pool, worker); !pool->leaving; take_tasks(pool, worker))
        pthread_cond_wait(&pool->posted, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

mr_status mr_pool_create(size_t threads, mr_pool** pool, mr_error* error)
{
    *pool = NULL;
    if (threads == 1)
        return MR_OK;
    mr_pool* made = *pool = calloc(1, sizeof *made + threads * sizeof(pthread_t));
    if (!made)
        return MR_NO_MEMORY(error);
    pthread_mutex_init(&made->mutex, NULL);
    pthread_cond_init(&made->posted, NULL);
    pthread_cond_init(&made->finished, NULL);
    for (; made->started + 1 < threads; made->started++)
        if (pthread_create(&made->threads[made->started], NULL, work, made) != 0)
            return MR_FAIL(error, MR_ERROR_MEMORY, "cannot start %zu threads", threads);
    return MR_OK;
}

void mr_pool_destroy(mr_pool* pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->mutex);
    pool->leaving = true;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->mutex);
    for (size_t i = 0; i < pool->started; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->finished);
    pthread_cond_destroy(&pool->posted);
    pthread_mutex_destroy(&pool->mutex);
    free(pool);
}

void mr_pool_run(mr_pool* pool, mr_task* task, void* context, size_t count)
{
    if (!pool || count < 2) {
        for (size_t i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    pthread_mutex_lock(&pool->mutex);
    pool->task = task;
    pool->context = context;
    pool->count = count;
    pool->begun = pool->done = 0;
    pthread_cond_broadcast(&pool->posted);
    take_tasks(pool, 0);
    while (pool->done < count)
        pthread_cond_wait(&pool->finished, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}

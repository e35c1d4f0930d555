/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/crew.h"

#include "core/error.h"
#include "kernels/float_mode.h"

#include <pthread.h>
#include <stdlib.h>

struct mr_crew {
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
static void take_tasks(mr_crew* crew, size_t worker)
{
    while (crew->begun < crew->count) {
        const size_t index = crew->begun++;
        pthread_mutex_unlock(&crew->mutex);
        crew->task(crew->context, index, worker);
        pthread_mutex_lock(&crew->mutex);
        if (++crew->done == crew->count)
            pthread_cond_signal(&crew->finished);
    }
}

static void* work(void* argument)
{
    mr_crew* crew = argument;
    mr_float_mode_enter();
    pthread_mutex_lock(&crew->mutex);
    const size_t worker = ++crew->named;
    for (take_tasks(crew, worker); !crew->leaving; take_tasks(crew, worker))
        pthread_cond_wait(&crew->posted, &crew->mutex);
    pthread_mutex_unlock(&crew->mutex);
    return NULL;
}

mr_status mr_crew_create(size_t threads, mr_crew** crew, mr_error* error)
{
    *crew = NULL;
    if (threads == 1)
        return MR_OK;
    mr_crew* made = *crew = calloc(1, sizeof *made + threads * sizeof(pthread_t));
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

void mr_crew_destroy(mr_crew* crew)
{
    if (!crew)
        return;
    pthread_mutex_lock(&crew->mutex);
    crew->leaving = true;
    pthread_cond_broadcast(&crew->posted);
    pthread_mutex_unlock(&crew->mutex);
    for (size_t i = 0; i < crew->started; i++)
        pthread_join(crew->threads[i], NULL);
    pthread_cond_destroy(&crew->finished);
    pthread_cond_destroy(&crew->posted);
    pthread_mutex_destroy(&crew->mutex);
    free(crew);
}

void mr_crew_run(mr_crew* crew, mr_task* task, void* context, size_t count)
{
    if (!crew || count < 2) {
        for (size_t i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    pthread_mutex_lock(&crew->mutex);
    crew->task = task;
    crew->context = context;
    crew->count = count;
    crew->begun = crew->done = 0;
    pthread_cond_broadcast(&crew->posted);
    take_tasks(crew, 0);
    while (crew->done < count)
        pthread_cond_wait(&crew->finished, &crew->mutex);
    pthread_mutex_unlock(&crew->mutex);
}

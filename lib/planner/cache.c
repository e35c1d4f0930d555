/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/cache.h"

#include "plan/plan.h"

#include <pthread.h>
#include <string.h>

enum { MOST_PLANS = 64, MOST_TAPS = 1 << 22 };

typedef struct entry {
    mr_arguments key;
    mr_plan* plan;
} entry;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static entry entries[MOST_PLANS]; /* The most recently used first. */
static size_t entry_count;
static size_t tap_count;

/* These three need the lock. */

static void put_first(entry used, size_t place)
{
    memmove(entries + 1, entries, place * sizeof *entries);
    entries[0] = used;
}

static const mr_plan* use(const mr_arguments* key)
{
    for (size_t i = 0; i < entry_count; i++) {
        /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): at worst a miss. */
        if (memcmp(&entries[i].key, key, sizeof *key) == 0) {
            put_first(entries[i], i);
            return entries[0].plan;
        }
    }
    return NULL;
}

static void drop_oldest(void)
{
    mr_plan* plan = entries[--entry_count].plan;
    tap_count -= plan->info.storage;
    mr_plan_destroy(plan);
}

mr_plan* mr_plan_cache_find(const mr_arguments* key)
{
    pthread_mutex_lock(&lock);
    mr_plan* plan = mr_plan_share(use(key));
    pthread_mutex_unlock(&lock);
    return plan;
}

void mr_plan_cache_keep(const mr_arguments* key, const mr_plan* plan)
{
    if (plan->info.storage > MOST_TAPS)
        return;
    pthread_mutex_lock(&lock);
    /* Another thread may have made the same plan meanwhile. */
    if (!use(key)) {
        while (entry_count == MOST_PLANS || tap_count + plan->info.storage > MOST_TAPS)
            drop_oldest();
        tap_count += plan->info.storage;
        put_first((entry){ *key, mr_plan_share(plan) }, entry_count++);
    }
    pthread_mutex_unlock(&lock);
}

/* Also when the library is unloaded. */
__attribute__((destructor)) void mr_plan_cache_clear(void)
{
    pthread_mutex_lock(&lock);
    while (entry_count > 0)
        drop_oldest();
    pthread_mutex_unlock(&lock);
}

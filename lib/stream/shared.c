/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/shared.h"

#include "plan/trimming.h"
#include "stream/trim.h"

typedef struct shared_stage {
    mr_plan_tables handle;
    mr_arena arena; /* which holds this too */
    mr_stage stage;
} shared_stage;

static void destroy(mr_plan_tables* handle)
{
    mr_arena arena = ((shared_stage*)handle)->arena;
    mr_arena_release(&arena);
}

/* Drops the room that a trimmed stage has for its rise, and returns the taps that went
 * from each end. */
static int64_t strip_zeros(mr_stage_info* filter)
{
    const float* start = filter->taps;
    while (filter->tap_count > 2 && filter->taps[0] == 0 &&
           filter->taps[filter->tap_count - 1] == 0) {
        filter->taps++;
        filter->tap_count -= 2;
    }
    return filter->taps - start;
}

bool mr_stage_of_plan(mr_stage* stage,
                      const mr_plan* plan,
                      size_t index,
                      mr_stage_info filter,
                      const mr_layout* layout,
                      bool align,
                      mr_arena* arena)
{
    int64_t advance = align ? plan->advance[index] : 0;
    if (index == mr_trimmed_index(&plan->info, plan->stages)) {
        filter = mr_trim_filter(plan);
        if (index + 1 < plan->info.stage_count)
            advance -= strip_zeros(&filter);
    }
    return mr_stage_create(stage, &filter, layout, advance, arena);
}

static mr_plan_tables*
tabulate(const mr_plan* plan, size_t index, int in_floats, bool align)
{
    const mr_stage_info* filter = &plan->stages[index];
    const mr_duty duty = mr_plan_duty(plan, index);
    /* A rise starts afresh at each run, which an engine that remembers cannot. */
    const mr_layout layout = index > mr_trimmed_index(&plan->info, plan->stages)
                                 ? mr_choose_direct(filter, in_floats, duty)
                                 : mr_choose_layout(filter, in_floats, duty);
    mr_arena arena = { 0 };
    shared_stage* made = mr_arena_take(&arena, 1, sizeof *made);
    if (!made ||
        !mr_stage_of_plan(&made->stage, plan, index, *filter, &layout, align, &arena)) {
        mr_arena_release(&arena);
        return NULL;
    }
    made->handle.destroy = destroy;
    made->arena = arena;
    return &made->handle;
}

bool mr_stage_share(
    mr_stage* stage, const mr_plan* plan, size_t index, int in_floats, bool align)
{
    _Atomic(mr_plan_tables*)* place =
        &((mr_plan*)plan)->tables[index][in_floats - 1][align];
    mr_plan_tables* known = atomic_load(place);
    if (!known) {
        mr_plan_tables* made = tabulate(plan, index, in_floats, align);
        if (!made)
            return false;
        /* Another thread may have been quicker. */
        if (atomic_compare_exchange_strong(place, &known, made))
            known = made;
        else
            destroy(made);
    }
    *stage = ((const shared_stage*)known)->stage;
    return true;
}

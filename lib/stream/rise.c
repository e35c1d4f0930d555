/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/rise.h"

#include "plan/trimming.h"
#include "stream/shared.h"
#include "stream/trim.h"

enum { TILE_FLOATS = 4096 }; /* of the last stage's input at a time */

/* Ticks that cover the roundings in a reach, and are far less than a tap. */
static const mr_wide ROUNDING = (mr_wide)1 << 32;

typedef struct rise_part {
    mr_stage stage;
    float* input; /* NULL for the trimmed stage, which reads the chain's buffer */
} rise_part;

typedef struct rise {
    int64_t factor;
    int64_t nominal_step;
    double lag;   /* the delay that the stages after the trimmed one leave, in outputs */
    int64_t tile; /* outputs at a time */
    size_t count;
    rise_part parts[];
} rise;

/* Computes the outputs of part i from `first` until `end`. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are stages
static void
compute(const rise* self, size_t i, mr_window x, mr_wide first, mr_wide end, float* y)
{
    const rise_part* part = &self->parts[i];
    if (i > 0) {
        const mr_wide oldest = mr_stage_oldest(&part->stage, first);
        const mr_wide newest = mr_stage_newest(&part->stage, end - 1);
        if (newest >= oldest)
            compute(self, i - 1, x, oldest, newest + 1, part->input);
        x = (mr_window){ part->input, oldest, true };
    }
    mr_stage_run(&part->stage, x, first, (size_t)(end - first), y);
}

static bool run(const mr_stage* stage, mr_window x, mr_wide first, size_t count, float* y)
{
    rise* self = stage->work;
    const int64_t step = stage->filter.decimation;
    /* The lag is in outputs, but the plan's delay is a fixed time. */
    const mr_wide drift = (mr_wide)(self->lag * (double)(step - self->nominal_step));
    mr_stage_retime(&self->parts[0].stage, stage->origin + drift, step * self->factor);
    for (const mr_wide end = first + count; first < end;) {
        const mr_wide until = end - first <= self->tile
                                  ? end
                                  : first + self->tile - mr_mod(first, stage->unit);
        compute(self, self->count - 1, x, first, until, y);
        y += (size_t)(until - first) * stage->out_floats;
        first = until;
    }
    return true;
}

static const mr_engine rise_engine = { .run = run };

/* False if memory ran out. */
static bool make_buffers(rise* self, mr_arena* arena)
{
    const mr_stage* last = &self->parts[self->count - 1].stage;
    const int64_t batch = last->unit * last->batch;
    const mr_wide outputs = (mr_wide)(TILE_FLOATS / last->in_floats) *
                            last->filter.interpolation / last->filter.decimation;
    self->tile = (int64_t)mr_max(outputs / batch, 1) * batch;
    mr_wide samples = self->tile;
    for (rise_part* part = self->parts + self->count - 1; part > self->parts; part--) {
        const mr_stage* stage = &part->stage;
        samples =
            mr_ceil_div(samples * stage->filter.decimation, stage->filter.interpolation) +
            mr_stage_span(stage);
        float* memory =
            mr_arena_take(arena,
                          (size_t)(samples + 2 * stage->margin + stage->slack),
                          stage->in_floats * sizeof(float));
        if (!memory)
            return false;
        part->input = memory + stage->margin * stage->in_floats;
    }
    return true;
}

/* How far the trimmed stage reaches on one side, in ticks: as far as `planned`, or else
 * its `own` reach and what trimming adds to a `span` of the rise. */
static mr_wide reach(mr_wide planned, mr_wide own, double span, double stretch)
{
    return mr_max(planned, own + (mr_wide)(fabs(span) * stretch) + ROUNDING);
}

/* Adds the rise's filters to the reach of `whole`, and finds their lag. */
static void extend(mr_stage* whole, rise* self, const mr_plan* plan, size_t index)
{
    const mr_plan_info* info = &plan->info;
    const double step = (double)self->nominal_step;
    mr_wide sample = (mr_wide)self->nominal_step * self->factor;
    mr_wide ahead = 0;
    mr_wide behind = 0;
    double delay = 0;
    for (size_t i = 1; i < self->count; i++) {
        const mr_stage* stage = &self->parts[i].stage;
        const int64_t up = stage->filter.interpolation;
        ahead += stage->ahead * sample / up;
        behind += stage->behind * sample / up;
        sample = sample * stage->filter.decimation / up;
        delay += plan->stages[index + i].delay * (double)info->interpolation /
                 (double)info->decimation * step;
    }
    const double lag = delay - (double)ahead;
    const double stretch = mr_trimmed_stretch(info) + 1 / step;
    const mr_stage* own = &self->parts[0].stage;
    self->lag = lag / step;
    whole->ahead = ahead + reach(whole->ahead, own->ahead, delay, stretch);
    whole->behind =
        behind + reach(whole->behind, own->behind, (double)behind - lag, stretch);
}

bool mr_rise_attach(mr_stage* stage, const mr_plan* plan, bool align, mr_arena* arena)
{
    const size_t index = mr_trimmed_index(&plan->info, plan->stages);
    const size_t count = plan->info.stage_count - index;
    if (count < 2)
        return true;
    rise* self = mr_arena_take(arena, 1, sizeof *self + count * sizeof *self->parts);
    if (!self)
        return false;
    const mr_stage_info filter = mr_trim_filter(plan);
    self->factor = mr_rise_factor(&plan->info, plan->stages);
    self->nominal_step = filter.decimation;
    self->count = count;
    self->parts[0].stage = *stage;
    for (size_t i = 1; i < count; i++) {
        mr_stage* part = &self->parts[i].stage;
        if (!mr_stage_share(part, plan, index + i, stage->out_floats, align) ||
            !mr_stage_start(part, arena))
            return false;
    }

    mr_stage whole = mr_stage_outline(&filter, align ? plan->advance[index] : 0);
    extend(&whole, self, plan, index);
    whole.in_floats = whole.out_floats = stage->in_floats;
    whole.engine = &rise_engine;
    whole.work = self;
    whole.margin = stage->margin;
    whole.unit = self->parts[count - 1].stage.unit;
    whole.batch = self->parts[count - 1].stage.batch;
    *stage = whole;
    return make_buffers(self, arena);
}

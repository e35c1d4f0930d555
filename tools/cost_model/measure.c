/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Times a stage in each of its layouts, for tools/fit_cost.
 *
 * Each line of input is a stage: L, M, taps, floats per sample, whether it is half-band,
 * phases, order, and the inputs in a call. Each line of output is a layout: the stage's
 * line number, the layout's fields, the modelled and the measured cycles per input
 * sample, and the model's terms. */

#include "cost/choice.h"
#include "cost/cost.h"
#include "meter.h"
#include "plan/plan.h"
#include "stream/layout_override.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CALL = MR_USUAL_CALL, FIELDS = 8 };

static _Alignas(64) float input[2 * CALL];
static _Alignas(64) float output[2 * CALL];

static float noise(void)
{
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return (float)(int32_t)state * 0x1p-31F;
}

/* The buffers start on a cache line, as GNU Radio's and a chain's own do. */
size_t feed(mr_stream* stream, size_t count)
{
    size_t consumed = 0;
    size_t produced = 0;
    mr_stream_process(stream, input, count, output, CALL, &consumed, &produced, NULL);
    return consumed;
}

typedef struct trial {
    int line;
    const mr_plan* plan;
    int floats;
    double call;
} trial;

static bool report(const trial* t, const mr_layout* layout)
{
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = options.out_format =
        layout->in_floats == 2 ? MR_FORMAT_FC32 : MR_FORMAT_F32;
    mr_stream* stream = NULL;
    if (mr_stream_create_with(t->plan, &options, layout, &stream, NULL) != MR_OK)
        return false;
    printf("%d %d %d %d %d %zu %zu %d %g %g",
           t->line,
           (int)layout->engine,
           layout->twin ? -layout->group : layout->group,
           layout->repeats,
           layout->slides + layout->folds,
           layout->fft_size,
           layout->block,
           layout->precise ? 0 : layout->part,
           mr_layout_cost(t->plan->stages, layout, t->call),
           cycles_per_input(stream, t->plan->stages, layout, (size_t)t->call));
    double terms[MR_COST_TERMS];
    mr_layout_terms(t->plan->stages, layout, t->call, terms);
    for (int i = 0; i < MR_COST_TERMS; i++)
        printf(" %g", terms[i]);
    printf("\n");
    mr_stream_destroy(stream);
    return true;
}

enum { MOST_LAYOUTS = 4 * MR_MAX_LAYOUTS };

static size_t list_transforms(const trial* t, mr_layout* layouts)
{
    const mr_stage_info* stage = t->plan->stages;
    const size_t depth = (size_t)mr_fft_depth(stage);
    size_t count = 0;
    for (size_t size = 1; depth >= 8 && size <= 32 * depth && size < CALL; size *= 2) {
        /* A block of many calls would fall outside most timings. */
        if (mr_fft_size_fits(stage, size) && size * stage->decimation <= 2 * (size_t)CALL)
            layouts[count++] = (mr_layout){ .engine = MR_ENGINE_FFT,
                                            .in_floats = t->floats,
                                            .fft_size = size };
        for (size_t block = 16; block <= 128 && depth <= 32 * size; block *= 2) {
            const mr_stage_info head = mr_partition_head(stage, block);
            mr_layout layout =
                mr_choose_direct(&head, t->floats, (mr_duty){ t->call, INFINITY });
            layout.engine = MR_ENGINE_PARTITIONED;
            layout.block = block;
            layout.fft_size = size;
            if (mr_partition_fits(stage, &layout)) {
                layouts[count++] = layout;
                layouts[count++] = mr_triangular(layout);
            }
        }
    }
    return count;
}

/* The fastest direct layout again, as the deepest plans would run it. */
static bool report_careful_sums(const trial* t)
{
    mr_layout layout =
        mr_choose_direct(t->plan->stages, t->floats, (mr_duty){ t->call, INFINITY });
    layout.part = 8 << t->line % 3;
    if (layout.engine == MR_ENGINE_BANDED && !report(t, &layout))
        return false;
    layout = mr_choose_direct(t->plan->stages, t->floats, (mr_duty){ t->call, 0 });
    return !layout.precise || t->line % 4 != 0 || report(t, &layout);
}

/* Layouts that the model puts far behind the best are not worth their time. Those that
 * hold nothing back compete only with each other. */
static bool report_layouts(const trial* t)
{
    const mr_stage_info* stage = t->plan->stages;
    mr_layout layouts[MOST_LAYOUTS];
    size_t count = mr_list_layouts(stage, t->floats, layouts);
    count += list_transforms(t, layouts + count);
    double best[2] = { INFINITY, INFINITY };
    for (size_t i = 0; i < count; i++) {
        double* own = &best[layouts[i].engine == MR_ENGINE_FFT];
        *own = fmin(*own, mr_layout_cost(stage, &layouts[i], t->call));
    }
    bool done = report_careful_sums(t);
    for (size_t i = 0; i < count; i++) {
        const double limit =
            layouts[i].engine == MR_ENGINE_FFT ? fmin(best[0], best[1]) : best[0];
        if (mr_layout_cost(stage, &layouts[i], t->call) < 2 * limit)
            done &= report(t, &layouts[i]);
    }
    return done;
}

static bool measure(int line, char* text)
{
    long field[FIELDS];
    for (int i = 0; i < FIELDS; i++)
        field[i] = strtol(text, &text, 10);
    const long count = field[2];
    float* taps = calloc(count, sizeof *taps);
    for (long k = 0; taps && k <= count / 2; k++)
        if (!field[4] || k == count / 2 || (count / 2 - k) % 2 == 1)
            taps[k] = taps[count - 1 - k] = noise();
    const mr_stage_info stage = { .kind =
                                      field[5] ? MR_STAGE_INTERPOLATED : MR_STAGE_GIVEN,
                                  .interpolation = field[0],
                                  .decimation = field[1],
                                  .taps = taps,
                                  .tap_count = count,
                                  .phases = (int)field[5],
                                  .order = (int)field[6] };
    mr_plan_info info = mr_plan_info_blank();
    info.interpolation = stage.interpolation;
    info.decimation = stage.decimation;
    info.stage_count = 1;
    mr_plan* plan = NULL;
    const bool done =
        mr_plan_assemble(&info, &stage, MR_SIGNAL_ANY, 0, &plan, NULL) == MR_OK &&
        report_layouts(&(trial){ line, plan, (int)field[3], (double)field[7] });
    mr_plan_destroy(plan);
    free(taps);
    return done;
}

int main(void)
{
    for (size_t i = 0; i < sizeof input / sizeof *input; i++)
        input[i] = noise();
    (void)fprintf(stderr, "%s\n", mr_isa());
    char text[200];
    for (int line = 0; fgets(text, sizeof text, stdin); line++) {
        if (!measure(line, text)) {
            (void)fprintf(stderr, "cannot run the stage %s", text);
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}

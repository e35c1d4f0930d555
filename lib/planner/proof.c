/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/proof.h"

#include "design/peak.h"
#include "planner/lagrange.h"

#include <math.h>

/* Past this many ripples, a cascade is bounded filter by filter and not scanned. */
static const double MOST_SCANNED_RIPPLES = 4096;

double mr_filter_peak(const mr_filter* filter, double low, double high)
{
    const double gain = fabs(filter->recipe.scheme.gain);
    return mr_meter_deviation(filter->meter, low / filter->rate, high / filter->rate, 0) /
           gain;
}

double mr_image_peak(const mr_request* request, const mr_filter* filter)
{
    enum { CELLS = 64 };
    const int order = filter->recipe.stage.order;
    const double width = mr_step_stopband(request, &filter->step) / CELLS;
    double worst = 0;
    for (int i = 1; order && i <= CELLS; i++) {
        const double image = mr_lagrange_gain(order, 1 - i * width / filter->rate);
        worst = fmax(worst, mr_filter_peak(filter, (i - 1) * width, i * width) * image);
    }
    return worst;
}

/* The peak of a filter's own stopbands. */
static double stopband_peak(const mr_request* request, const mr_filter* filter)
{
    const mr_step* step = &filter->step;
    if (!filter->recipe.scheme.factor)
        return fmax(mr_filter_peak(filter, mr_step_stopband(request, step), INFINITY),
                    mr_image_peak(request, filter));
    /* The far bands of a long filter are many, and mostly well below the near ones. */
    double worst = 0;
    for (int64_t k = 1; k <= step->down / 2; k++) {
        const double low = (double)k * step->to - request->stopband;
        if (k >= 16 && (k & (k - 1)) == 0 &&
            mr_filter_peak(filter, low, INFINITY) <= worst)
            break;
        worst = fmax(worst, mr_filter_peak(filter, low, low + 2 * request->stopband));
    }
    return worst;
}

double mr_overlap(const mr_request* request, const mr_filter* filter)
{
    const mr_step* step = &filter->step;
    const mr_stage_info* stage = &filter->recipe.stage;
    if (stage->order) {
        /* Past half a cycle per tap, the kernel times f^2 is at most 0.11, and from one
         * cycle to the next it does not grow. */
        const double edge = mr_step_stopband(request, step);
        const double image =
            mr_image_peak(request, filter) * pow(1 + edge / filter->rate, 2);
        return fmax(image, 0.11 * mr_filter_peak(filter, edge, INFINITY)) *
               mr_far_image_sum(step, stage);
    }
    /* Of the images on one line, only one is within half their spacing of 0. */
    const double spacing = filter->rate / (double)step->overlap;
    return step->overlap > 1 ? mr_filter_peak(filter, spacing / 2, INFINITY) : 0;
}

double mr_reach(const mr_request* request,
                mr_filter* const* earlier,
                size_t count,
                const mr_step* step)
{
    double gain = 1;
    for (size_t i = 0; i < count; i++) {
        /* Only a step that raises the rate finds images of the passband in
         * its stopband. */
        const bool beyond_edge = i + 1 == count && step->up == 1;
        const double low = beyond_edge ? mr_step_stopband(request, step) : 0;
        gain *= fmax(mr_filter_peak(earlier[i], low, INFINITY), beyond_edge ? 0.5 : 0);
    }
    return gain;
}

typedef struct cascade {
    mr_filter* const* filters;
    size_t count;
    double sign;
} cascade;

static double signed_error(const void* context, double frequency)
{
    const cascade* c = context;
    return c->sign * (mr_filters_gain(c->filters, c->count, frequency) - 1);
}

static double count_ripples(const cascade* c, double width)
{
    double ripples = 0;
    for (size_t i = 0; i < c->count; i++)
        ripples += width / c->filters[i]->rate * (double)c->filters[i]->design->count;
    return ripples;
}

/* The highest signed error from `low` to `high`. The points crowd towards the ends, as
 * ripples do. */
static double scan(const cascade* c, double low, double high)
{
    const int points = 64 + 12 * (int)count_ripples(c, high - low);
    mr_sample last[3] = { 0 };
    double worst = 0;
    for (int i = 0; i <= points; i++) {
        const double f = low + (high - low) * (1 - cos(MR_PI * i / points)) / 2;
        last[0] = last[1];
        last[1] = last[2];
        last[2] = (mr_sample){ f, signed_error(c, f) };
        worst = fmax(worst, last[2].value);
        if (i >= 2 && last[1].value > 0.8 * worst && last[1].value >= last[0].value &&
            last[1].value > last[2].value)
            worst = fmax(worst, mr_refine_peak(last, signed_error, c, 1e-6).value);
    }
    return worst;
}

static double bound_deviation(const mr_request* request, const cascade* c)
{
    double gain = 1;
    for (size_t i = 0; i < c->count; i++) {
        const mr_filter* filter = c->filters[i];
        /* A magnitude has lost the gain's sign. */
        const double unit =
            copysign(filter->recipe.scheme.gain, mr_meter_amplitude(filter->meter, 0));
        const double edge = request->passband / filter->rate;
        const int order = filter->recipe.stage.order;
        const double droop = order ? 1 - mr_lagrange_gain(order, edge) : 0;
        gain *= fmax(1 + mr_meter_deviation(filter->meter, 0, edge, unit) / fabs(unit) +
                         droop,
                     mr_filter_peak(filter, request->passband, request->stopband));
    }
    return gain - 1;
}

double
mr_passband_deviation(const mr_request* request, mr_filter* const* filters, size_t count)
{
    const cascade above = { filters, count, 1 };
    const cascade below = { filters, count, -1 };
    if (count_ripples(&above, request->stopband) > MOST_SCANNED_RIPPLES)
        return bound_deviation(request, &above);
    return fmax(
        fmax(scan(&above, 0, request->passband), scan(&below, 0, request->passband)),
        scan(&above, request->passband, request->stopband));
}

/* The most that the last filter passes of all the frequencies that it folds together. */
static double folded_gain(mr_filter* last)
{
    enum { POINTS = 256 };
    double worst = 0;
    for (int i = 0; i <= POINTS; i++) {
        double sum = 0;
        for (int64_t k = 0; k < last->step.down; k++)
            sum += mr_filters_gain(&last, 1, (double)k + 0.5 * i / POINTS);
        worst = fmax(worst, sum);
    }
    return worst;
}

/* Adds what the L/M step's images contribute where they fall on one line. */
static void add_overlap(const mr_request* request,
                        mr_filter* const* filters,
                        size_t count,
                        size_t index,
                        mr_proof* proof)
{
    const mr_filter* filter = filters[index];
    mr_filter* last = filters[count - 1];
    double extra = mr_overlap(request, filter);
    if (extra == 0)
        return;
    extra *= mr_reach(request, filters, index, &filter->step);
    /* Exact images on the wanted line have also crossed the last filter's stopband. */
    double on_wanted = extra;
    if (filter != last) {
        if (!filter->recipe.stage.order)
            on_wanted *= (double)(last->step.down - 1) * stopband_peak(request, last);
        extra *= folded_gain(last);
    }
    proof->passband_deviation += on_wanted;
    for (size_t i = 0; i < count; i++)
        proof->leak[i] += i < index ? proof->leak[i] * extra : extra;
}

mr_proof mr_prove(const mr_request* request, mr_filter* const* filters, size_t count)
{
    mr_proof proof = { .passband_deviation =
                           mr_passband_deviation(request, filters, count) };
    double onward = 1;
    for (size_t i = count; i-- > 0;) {
        proof.leak[i] = mr_reach(request, filters, i, &filters[i]->step) *
                        stopband_peak(request, filters[i]) * onward;
        onward *= mr_filter_peak(filters[i], 0, request->stopband);
    }
    for (size_t i = 0; i < count; i++)
        add_overlap(request, filters, count, i, &proof);
    for (size_t i = 0; i < count; i++)
        proof.worst_leak = fmax(proof.worst_leak, proof.leak[i]);
    return proof;
}

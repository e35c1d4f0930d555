/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/leakage.h"

#include "planner/lagrange.h"
#include "planner/proof.h"

#include <math.h>

enum {
    PASSBAND_CELLS = 2,
    WANTED_CELLS = 6, /* Those below the stopband's edge. */
    MAX_CELLS = 256,
    MAX_SAMPLES = 192, /* Of one filter in one cell. */
    /* A low-pass is taken to be even across each multiple of its output rate, from this
     * one on. */
    DISTINCT_FOLDS = 6
};

/* The most by which a cell's upper edge is above its lower. */
static const double CELL_GROWTH = 1.25;
/* What sampling may miss of a peak, and of a sum of powers. */
static const double PEAK_DOUBT = 1.06;
static const double POWER_DOUBT = 1.07;

/* What is in each cell, up to half of one rate. */
typedef struct spectrum {
    double top;
    double power[MAX_CELLS];
    double far[MAX_CELLS];
} spectrum;

typedef struct survey {
    const mr_request* request;
    double edges[MAX_CELLS + 1];
    /* The step in hand. */
    mr_filter* filter;
    spectrum in;
    spectrum out;
    mr_step_leakage* leak;
    double entered[WANTED_CELLS]; /* The power that it has folded into those cells. */
} survey;

static void set_edges(survey* s)
{
    const mr_request* request = s->request;
    const double transition = request->stopband - request->passband;
    for (int c = 0; c < PASSBAND_CELLS; c++)
        s->edges[c] = request->passband * c / PASSBAND_CELLS;
    for (int c = PASSBAND_CELLS; c <= WANTED_CELLS; c++)
        s->edges[c] = request->stopband -
                      transition * (WANTED_CELLS - c) / (WANTED_CELLS - PASSBAND_CELLS);
    /* The last filter's skirt falls with the distance from the transition's middle. */
    const double middle = request->stopband - transition / 2;
    for (int c = WANTED_CELLS; c < MAX_CELLS; c++) {
        const double edge = s->edges[c];
        const double next = fmin(CELL_GROWTH * edge, 2 * edge - middle);
        s->edges[c + 1] = edge < request->far_edge ? fmin(next, request->far_edge) : next;
    }
    s->edges[MAX_CELLS] = INFINITY;
}

/* The power from 0 up to a frequency of the spectrum or of its images. */
static double power_below(const survey* s, double frequency)
{
    const double turns = round(frequency / (2 * s->in.top));
    const double rest = frequency - turns * 2 * s->in.top;
    const double end = turns > 0 ? s->in.top : rest;
    double whole = 0;
    double part = 0;
    for (int c = 0; s->edges[c] < end; c++) {
        whole += s->in.power[c] * (fmin(s->edges[c + 1], end) - s->edges[c]);
        part += s->in.power[c] * fmax(0, fmin(s->edges[c + 1], fabs(rest)) - s->edges[c]);
    }
    return 2 * turns * whole + copysign(part, rest);
}

/* The strongest far tone between two such frequencies. */
static double far_between(const survey* s, double low, double high)
{
    const double top = s->in.top;
    const double inset = 1e-6 * (high - low); /* An edge does not reach the next cell. */
    double from = fabs(remainder(low + inset, 2 * top));
    double to = fabs(remainder(high - inset, 2 * top));
    const double first_fold = ceil((low + inset) / top);
    const double folds = ceil((high - inset) / top) - first_fold;
    const bool odd = fmod(first_fold, 2) != 0;
    const double least = folds > 1 || (folds == 1 && !odd) ? 0 : fmin(from, to);
    const double most = folds > 1 || (folds == 1 && odd) ? top : fmax(from, to);
    double worst = 0;
    for (int c = 0; s->edges[c] < most; c++)
        if (s->edges[c + 1] > least)
            worst = fmax(worst, s->in.far[c]);
    return worst;
}

typedef struct gains {
    double power; /* The mean. */
    double peak;
    bool coarse; /* Some ripples fell between the samples. */
} gains;

static gains sample(mr_filter* filter, double low, double high)
{
    const double wanted =
        4 + 5 * (high - low) / filter->rate * (double)filter->design->count;
    const int count = (int)fmin(wanted, MAX_SAMPLES);
    gains found = { .peak = fmax(mr_filters_gain(&filter, 1, low),
                                 mr_filters_gain(&filter, 1, high)),
                    .coarse = wanted > MAX_SAMPLES };
    for (int i = 0; i < count; i++) {
        /* Uneven steps cannot fall in with the ripples. */
        const double place = found.coarse ? fmod(0.6180339887 * i * i, 1) : 0.5;
        const double gain =
            mr_filters_gain(&filter, 1, low + (high - low) * (i + place) / count);
        found.power += gain * gain / count;
        found.peak = fmax(found.peak, gain);
    }
    found.peak *= PEAK_DOUBT;
    return found;
}

/* What comes out of the filter from a stretch of frequencies. */
typedef struct passage {
    double power; /* In all. */
    double far;
} passage;

/* If the stretch `leaks` to the wanted cells, its far tones are the step's. */
static passage cross(survey* s, double low, double high, bool leaks)
{
    const gains found = sample(s->filter, low, high);
    const double power = fmax(0, power_below(s, high) - power_below(s, low));
    const double far = far_between(s, low, high);
    const bool still_far = high > s->request->far_edge && low < s->in.top;
    double* worst = still_far ? &s->leak->far : &s->leak->folded_far;
    passage through = { found.power * power, found.peak * far };
    /* Ripples crowd together at a stopband's edges, where samples may miss them. */
    if (far > 0 && (found.coarse || (leaks && 1.3 * through.far > *worst)))
        through.far = far * mr_filter_peak(s->filter, low, high);
    if (leaks)
        *worst = fmax(*worst, through.far);
    return through;
}

static void add(survey* s, int cell, double power, double far, bool leaks)
{
    s->out.power[cell] += power;
    s->out.far[cell] = fmax(s->out.far[cell], far);
    if (leaks && cell < WANTED_CELLS)
        s->entered[cell] += power;
}

/* The frequencies within half the output rate of its multiple `k`. */
static void fold(survey* s, int64_t k)
{
    const double centre = (double)k * s->filter->step.to;
    for (int c = 0; s->edges[c] < s->out.top; c++) {
        const double width = fmin(s->edges[c + 1], s->out.top) - s->edges[c];
        for (int below = 0; below <= (k > 0); below++) {
            const double low =
                below ? centre - s->edges[c] - width : centre + s->edges[c];
            const double high = fmin(low + width, s->filter->rate / 2);
            if (high - low < 1e-6 * width)
                continue;
            const passage through = cross(s, low, high, k > 0 && c < WANTED_CELLS);
            add(s, c, through.power / width, through.far, k > 0);
        }
    }
}

/* What may land anywhere. The last step's output has no cells: all of it counts. */
static void scatter(survey* s, passage through)
{
    if (s->filter->step.last) {
        s->leak->noise += through.power;
        return;
    }
    for (int c = 0; s->edges[c] < s->out.top; c++)
        add(s, c, through.power / s->out.top, through.far, true);
}

static void scatter_from(survey* s, double low)
{
    const double top = s->filter->rate / 2;
    for (int c = 0; s->edges[c] < top; c++) {
        const double from = fmax(s->edges[c], low);
        const double to = fmin(s->edges[c + 1], top);
        if (to > from * (1 + 1e-12))
            scatter(s, cross(s, from, to, true));
    }
}

/* The images that interpolation between the taps leaves of what they pass. */
static void scatter_images(survey* s)
{
    enum { POINTS = 64 };
    mr_filter* filter = s->filter;
    const int order = filter->recipe.stage.order;
    const double width = mr_step_stopband(s->request, &filter->step) / POINTS;
    passage images = { 0, far_between(s, 0, s->in.top) };
    images.far *= mr_image_peak(s->request, filter);
    for (int i = 0; i < POINTS; i++) {
        const double f = (i + 0.5) * width;
        const double cycles = f / filter->rate;
        const double nearest = hypot(mr_lagrange_gain(order, 1 - cycles),
                                     mr_lagrange_gain(order, 1 + cycles));
        /* All the further ones add less than a tenth. */
        images.power += 1.1 * width * pow(nearest * mr_filters_gain(&filter, 1, f), 2);
    }
    s->leak->folded_far = fmax(s->leak->folded_far, images.far);
    scatter(s, images);
}

static void take_step(survey* s)
{
    const mr_step* step = &s->filter->step;
    s->out = (spectrum){ .top = step->to / 2 };
    for (int c = 0; c < WANTED_CELLS; c++)
        s->entered[c] = 0;
    if (step->last) {
        scatter_from(s, s->request->stopband);
    } else {
        const int64_t all = (int64_t)ceil(s->filter->rate / step->to / 2);
        const int64_t distinct =
            s->filter->recipe.scheme.factor ? all : (int64_t)mr_min(all, DISTINCT_FOLDS);
        for (int64_t k = 0; k <= distinct; k++)
            fold(s, k);
        scatter_from(s, ((double)distinct + 0.5) * step->to);
    }
    if (s->filter->recipe.stage.order)
        scatter_images(s);
}

/* Carries the leaks of the steps before this one through its passband. */
static void pass_on(const survey* s,
                    size_t index,
                    double (*entered)[WANTED_CELLS],
                    mr_leakage* leakage)
{
    for (int c = 0; c < WANTED_CELLS; c++) {
        const double power = sample(s->filter, s->edges[c], s->edges[c + 1]).power;
        for (size_t i = 0; i <= index; i++)
            entered[i][c] *= power;
    }
    const double peak =
        index > 0 ? mr_filter_peak(s->filter, 0, s->request->stopband) : 1;
    for (size_t i = 0; i < index; i++) {
        leakage->steps[i].far *= peak;
        leakage->steps[i].folded_far *= peak;
    }
}

static double total(const survey* s, const double* power)
{
    double sum = 0;
    for (int c = 0; c < WANTED_CELLS; c++)
        sum += power[c] * (s->edges[c + 1] - s->edges[c]);
    return sum;
}

mr_leakage
mr_measure_leakage(const mr_request* request, mr_filter* const* filters, size_t count)
{
    survey s = { .request = request, .out.top = mr_request_high_rate(request) / 2 };
    set_edges(&s);
    for (int c = 0; c < MAX_CELLS; c++) {
        s.out.power[c] = 1;
        s.out.far[c] = s.edges[c] >= request->far_edge;
    }
    /* First the noise that is wanted, then what each step has added to it. */
    double entered[MR_MAX_STAGES + 1][WANTED_CELLS];
    for (int c = 0; c < WANTED_CELLS; c++)
        entered[0][c] = 1;

    mr_leakage leakage = { 0 };
    for (size_t i = 0; i < count; i++) {
        s.filter = filters[i];
        s.leak = &leakage.steps[i];
        s.in = s.out;
        take_step(&s);
        pass_on(&s, i, entered, &leakage);
        for (int c = 0; c < WANTED_CELLS; c++)
            entered[i + 1][c] = s.entered[c];
    }
    for (size_t i = 0; i < count; i++) {
        mr_step_leakage* leak = &leakage.steps[i];
        /* Where a step's images overlap, two paths may end on one line. */
        for (size_t j = 0; j <= i; j++) {
            if (filters[j]->step.overlap > 1) {
                leak->far *= 2;
                leak->folded_far *= 2;
            }
        }
        leak->noise += total(&s, entered[i + 1]);
        leak->noise *= POWER_DOUBT / total(&s, entered[0]);
        leakage.noise += leak->noise;
        leakage.far = fmax(leakage.far, fmax(leak->far, leak->folded_far));
    }
    return leakage;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/variable_delay.h"

#include <complex.h>
#include <math.h>

enum {
    MOST_SAMPLES = 64,        /* under the filter */
    MOST_LINEAR_PHASES = 256, /* beyond which the table would leave the first cache */
    LEAST_PHASES = 8,
    FRACTIONS = 16, /* that are measured; the error is smooth between them */
    FREQUENCIES = 96
};

/* Of the error, what the window may have. Interpolating between phases has the rest. */
static const double WINDOW_SHARE = 0.4;

/* For what lies between the measured points. */
static const double GRID_MARGIN = 1.03;

/* The window's main lobe is this much of the room between the band and its image. */
static const double LOBE_SHARES[] = { 0.97, 0.985, 1 };

typedef struct shape {
    int samples;
    double beta;
    int phases;
    int order;
} shape;

/* A sinc under Kaiser's window. With the zeros that its polynomials reach on either side,
 * it spans a whole number of samples. */
static mr_status make_taps(shape s, mr_design** design)
{
    const int64_t count = (int64_t)s.samples * s.phases - s.order;
    const mr_status status =
        mr_design_windowed(count, 0.5, MR_WINDOW_KAISER, s.beta, s.phases, design, NULL);
    for (int phase = 0; status == MR_OK && phase < s.phases; phase++) {
        double* taps = (*design)->taps;
        double sum = 0;
        for (int64_t k = phase; k < count; k += s.phases)
            sum += taps[k];
        for (int64_t k = phase; k < count; k += s.phases)
            taps[k] /= sum;
    }
    return status;
}

static double tap(const mr_design* design, int64_t k)
{
    return k >= 0 && k < (int64_t)design->count ? design->taps[k] : 0;
}

/* The continuous filter at tap k, or midway to the next, where it is least accurate. */
static double filter_at(const mr_design* design, int order, int64_t k, bool midway)
{
    if (!midway)
        return tap(design, k);
    const double inner = tap(design, k) + tap(design, k + 1);
    const double outer = tap(design, k - 1) + tap(design, k + 2);
    return order == 1 ? inner / 2 : (9 * inner - outer) / 16;
}

static double
fraction_error(const mr_design* design, shape s, double band, int phase, bool midway)
{
    double weights[MOST_SAMPLES + 2];
    const int64_t first = phase - s.phases;
    for (int i = 0; i < s.samples + 2; i++)
        weights[i] = filter_at(design, s.order, first + (int64_t)i * s.phases, midway);
    const double centre = (double)(design->count - 1) / 2;
    const double start = ((double)first + 0.5 * midway - centre) / s.phases;
    double worst = 0;
    for (int point = 1; point <= FREQUENCIES; point++) {
        /* The ripples crowd towards the band's edge. */
        const double angle = 2 * MR_PI * band * sin(MR_PI / 2 * point / FREQUENCIES);
        const double complex turn = cexp(I * angle);
        double complex sum = 0;
        for (int i = s.samples + 2; i-- > 0;)
            sum = sum * turn + weights[i];
        worst = fmax(worst, cabs(sum - cexp(-I * angle * start)));
    }
    return worst;
}

/* The filter is symmetric, so half of the fractions stand for all. */
static double measure(const mr_design* design, shape s, double band, bool midway)
{
    const int centre = (int)((design->count - 1) / 2 % (size_t)s.phases);
    const int fractions = s.phases / 2 < FRACTIONS ? s.phases / 2 : FRACTIONS;
    double worst = 0;
    for (int i = 0; i <= fractions; i++) {
        const int phase = (centre + i * s.phases / (2 * fractions)) % s.phases;
        worst = fmax(worst, fraction_error(design, s, band, phase, midway));
    }
    return GRID_MARGIN * worst;
}

/* The shortest window within `*error`, which becomes what it reaches. */
static mr_status choose_window(double band, double* error, shape* chosen)
{
    const double room = 1 - 2 * band;
    const double estimate = (-20 * log10(*error) - 8) / (14.36 * room);
    for (int samples = 2 * (int)fmax(estimate / 2, 2); samples <= MOST_SAMPLES;
         samples += 2) {
        for (size_t i = 0; i < sizeof LOBE_SHARES / sizeof *LOBE_SHARES; i++) {
            const double beta = LOBE_SHARES[i] * MR_PI * samples * room / 2;
            /* An order of -1 leaves no zeros: the window alone is on trial. */
            const shape s = { samples, fmin(beta, 50), 2 * LEAST_PHASES, -1 };
            mr_design* design = NULL;
            const mr_status status = make_taps(s, &design);
            if (status != MR_OK)
                return status;
            const double reached = measure(design, s, band, false);
            mr_design_destroy(design);
            if (reached <= *error) {
                *error = reached;
                *chosen = s;
            }
        }
        if (chosen->samples > 0)
            return MR_OK;
    }
    return MR_ERROR_INFEASIBLE;
}

/* By the leading term of Lagrange's remainder. An even number keeps the length odd. */
static int phases_for(int order, double band, double error)
{
    const double factor = order == 1 ? 1.0 / 8 : 3.0 / 128;
    const double phases = 2 * MR_PI * band * pow(factor / error, 1.0 / (order + 1));
    return 2 * (int)ceil(fmax(phases, LEAST_PHASES) / 2);
}

mr_status mr_design_variable_delay(double band, double error, mr_variable_delay* delay)
{
    double window_error = WINDOW_SHARE * error;
    shape s = { 0 };
    mr_status status = choose_window(band, &window_error, &s);
    if (status != MR_OK)
        return status;
    const double rest = (error - window_error) / GRID_MARGIN;
    s.order = phases_for(1, band, rest) <= MOST_LINEAR_PHASES ? 1 : 3;
    /* More phases also bring the window's ends nearer to where they were measured. */
    for (s.phases = phases_for(s.order, band, rest); s.phases <= 16 * MOST_LINEAR_PHASES;
         s.phases += 2 * (s.phases / 8)) {
        mr_design* design = NULL;
        status = make_taps(s, &design);
        if (status != MR_OK)
            return status;
        const double reached =
            fmax(measure(design, s, band, false), measure(design, s, band, true));
        if (reached <= error) {
            *delay = (mr_variable_delay){ design, s.phases, s.order, reached };
            return MR_OK;
        }
        mr_design_destroy(design);
    }
    return MR_ERROR_INFEASIBLE;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/remez/interpolant.h"

#include "core/error.h"
#include "core/isa.h"
#include "design/meter.h"
#include "design/transform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LANES = 8,
    ARRAYS = 6,
    FACTORS_PER_RESCALE = 8, /* Each is above 1e-36, so their product cannot underflow. */
    MAX_CORRECTIONS = 8
};

/* The inner loops are compiled a second time for AVX2. They do the same arithmetic in the
 * same order, so a design does not depend on which of them runs. */
#define BODY static inline __attribute__((always_inline))
#if defined(__x86_64__)
#define WIDE __attribute__((target("avx2")))
#else
#define WIDE
#endif

mr_interpolant* mr_interpolant_allocate(const mr_problem* problem)
{
    const size_t size = mr_reference_size(problem->tap_count);
    const size_t padded = (size + LANES - 1) / LANES * LANES;
    mr_interpolant* made = calloc(1, sizeof *made + ARRAYS * padded * sizeof(double));
    if (!made)
        return NULL;
    made->problem = *problem;
    made->wide = mr_isa_active() >= MR_ISA_AVX2;
    made->size = size;
    made->padded = padded;
    made->sine2 = made->storage;
    made->cosine2 = made->sine2 + padded;
    made->weight = made->cosine2 + padded;
    made->value = made->weight + padded;
    made->factor = made->value + padded;
    made->scratch = made->factor + padded;
    for (size_t i = size; i < padded; i++)
        made->sine2[i] = made->cosine2[i] = 2; /* Weightless, and off the axis. */
    return made;
}

/* Taylor's series, which is exact in doubles up to pi / 4, and quicker than sin(). */
static double small_sine(double x)
{
    const double s = x * x;
    const double q = s * s;
    const double near =
        (-1 / 6.0 + s * (1 / 120.0)) + q * (-1 / 5040.0 + s * (1 / 362880.0));
    const double far = (-1 / 39916800.0 + s * (1 / 6227020800.0)) +
                       q * (-1 / 1307674368000.0 + s * (1 / 355687428096000.0));
    return x + x * s * (near + q * q * far);
}

/* The smaller of sin^2(pi f) and cos^2(pi f). */
static double abscissa(double frequency)
{
    const double sine =
        small_sine(MR_PI * (frequency <= 0.25 ? frequency : 0.5 - frequency));
    return sine * sine;
}

/* What multiplies the polynomial in the amplitude. */
static double parity_factor(const mr_interpolant* self, double frequency, double x)
{
    return self->problem.tap_count % 2 ? 1 : sqrt(frequency <= 0.25 ? 1 - x : x);
}

BODY void multiply_distances(double* restrict product,
                             const double* restrict nodes,
                             size_t count,
                             double node)
{
    for (size_t i = 0; i < count; i++)
        product[i] *= fabs(nodes[i] - node) + (nodes[i] == node ? 1.0 : 0.0);
}

/* frexp() in a form that vectorises. */
BODY void rescale(double* restrict product, double* restrict exponent, size_t count)
{
    const uint64_t one = UINT64_C(1023) << 52;
    const uint64_t two_to_52 = UINT64_C(1075) << 52;
    for (size_t i = 0; i < count; i++) {
        union {
            double real;
            uint64_t bits;
        } mantissa = { .real = product[i] }, power;
        power.bits = two_to_52 | mantissa.bits >> 52;
        mantissa.bits = one | (mantissa.bits << 12 >> 12);
        product[i] = mantissa.real;
        exponent[i] += power.real - 0x1p52;
    }
}

/* Weight i is the inverse product of node i's distances from the others, up to a common
 * scale. The products span far more than a double's range, so exponents are kept apart.
 * The first `lower` nodes lie below f = 0.25. */
BODY void find_weights(mr_interpolant* self, size_t lower)
{
    const size_t size = self->size;
    double* product = self->weight;
    double* exponent = self->scratch;
    for (size_t i = 0; i < size; i++) {
        product[i] = 1;
        exponent[i] = 0;
    }
    for (size_t j = 0; j < size; j++) {
        multiply_distances(product, self->sine2, lower, self->sine2[j]);
        multiply_distances(
            product + lower, self->cosine2 + lower, size - lower, self->cosine2[j]);
        if (j % FACTORS_PER_RESCALE == 0 || j + 1 == size)
            rescale(product, exponent, size);
    }
    double least = exponent[0];
    for (size_t i = 1; i < size; i++)
        least = exponent[i] < least ? exponent[i] : least;
    for (size_t i = 0; i < size; i++)
        self->weight[i] =
            ldexp((i % 2 ? -1 : 1) / product[i], (int)(least - exponent[i]));
}

WIDE static void find_weights_wide(mr_interpolant* self, size_t lower)
{
    find_weights(self, lower);
}

static bool place_nodes(mr_interpolant* self, const mr_point* reference)
{
    size_t lower = 0;
    for (size_t i = 0; i < self->size; i++) {
        const double f = reference[i].frequency;
        const double x = abscissa(f);
        lower += f <= 0.25;
        self->sine2[i] = f <= 0.25 ? x : 1 - x;
        self->cosine2[i] = f <= 0.25 ? 1 - x : x;
        self->factor[i] = parity_factor(self, f, x) *
                          mr_band_shape(&self->problem.bands[reference[i].band], f);
        if (i > 0 && !(f <= 0.25 ? x > self->sine2[i - 1] : x < self->cosine2[i - 1]))
            return false;
    }
    if (self->wide)
        find_weights_wide(self, lower);
    else
        find_weights(self, lower);
    return true;
}

bool mr_interpolant_fit(mr_interpolant* self, mr_point* reference)
{
    if (!place_nodes(self, reference))
        return false;
    /* The values fit a polynomial of the filter's degree if their weighted sum is 0. */
    double desired = 0;
    double slack = 0;
    double tolerance = 0;
    for (size_t i = 0; i < self->size; i++) {
        const mr_remez_band* band = &self->problem.bands[reference[i].band];
        const double weight = self->weight[i] / self->factor[i];
        self->value[i] = mr_band_target(band, reference[i].frequency);
        desired += weight * self->value[i];
        slack += fabs(weight) * band->slack;
        tolerance += fabs(weight) * band->tolerance;
    }
    self->level = (fabs(desired) - slack) / tolerance;
    if (!(self->level > 0) || !isfinite(self->level))
        return false;
    for (size_t i = 0; i < self->size; i++) {
        const mr_remez_band* band = &self->problem.bands[reference[i].band];
        reference[i].error = (desired > 0) == (i % 2 == 0) ? 1 : -1;
        const double allowed = self->level * band->tolerance + band->slack;
        self->value[i] =
            (self->value[i] - reference[i].error * allowed) / self->factor[i];
    }
    return true;
}

/* The sum of weight[j] / (x - nodes[j]) as a product, which cannot cancel. */
static double
denominator_product(const mr_interpolant* self, const double* nodes, double x)
{
    size_t k = 0;
    for (size_t j = 1; j < self->size; j++)
        k = fabs(self->weight[j]) > fabs(self->weight[k]) ? j : k;
    double product = self->weight[k];
    int exponent = 0;
    for (size_t j = 0; j < self->size; j++) {
        product *= (j == k ? 1 : nodes[k] - nodes[j]) / (x - nodes[j]);
        if (j % FACTORS_PER_RESCALE == 0) {
            int part = 0;
            product = frexp(product, &part);
            exponent += part;
        }
    }
    return ldexp(product, exponent);
}

BODY double sum_of_four(const double* x) { return (x[0] + x[2]) + (x[1] + x[3]); }

/* The exchange spends most of its time here, and that mostly in dividing. So two nodes
 * share each division. */
BODY double polynomial(const mr_interpolant* self, const double* nodes, double x)
{
    enum { HALF = LANES / 2 };
    double numerator[HALF] = { 0 };
    double denominator[HALF] = { 0 };
    double magnitude[HALF] = { 0 };
    for (size_t j = 0; j < self->padded; j += LANES) {
#pragma GCC unroll 1 /* GCC then vectorises this loop rather than the outer one. */
        for (size_t k = 0; k < HALF; k++) {
            const size_t a = j + k;
            const size_t b = a + HALF;
            const double inverse = 1 / ((x - nodes[a]) * (x - nodes[b]));
            const double term_a = self->weight[a] * (x - nodes[b]) * inverse;
            const double term_b = self->weight[b] * (x - nodes[a]) * inverse;
            numerator[k] += term_a * self->value[a] + term_b * self->value[b];
            denominator[k] += term_a + term_b;
            magnitude[k] += fabs(term_a) + fabs(term_b);
        }
    }
    /* Where an early reference leaves a hole, the sum can lose even its sign. */
    const double sum = sum_of_four(denominator);
    const bool lost = fabs(sum) < 1e-11 * sum_of_four(magnitude);
    return sum_of_four(numerator) / (lost ? denominator_product(self, nodes, x) : sum);
}

WIDE static double
polynomial_wide(const mr_interpolant* self, const double* nodes, double x)
{
    return polynomial(self, nodes, x);
}

double mr_interpolant_amplitude(const mr_interpolant* self, double frequency)
{
    const double x = abscissa(frequency);
    const double* nodes = frequency <= 0.25 ? self->sine2 : self->cosine2;
    double value =
        self->wide ? polynomial_wide(self, nodes, x) : polynomial(self, nodes, x);
    for (size_t j = 0; j < self->size && !isfinite(value); j++) {
        if (nodes[j] == x)
            value = self->value[j];
    }
    return value * parity_factor(self, frequency, x);
}

/* Samples the amplitude evenly, transforms it, and adds the result to the taps. The real
 * part less the imaginary one is Hartley's transform, which is its own inverse. */
static mr_status add_taps(const mr_interpolant* self, double* taps, mr_error* error)
{
    const size_t count = self->problem.tap_count;
    size_t size = 4;
    while (size <= count)
        size *= 2;
    double* buffer = calloc(size + 2, sizeof *buffer);
    if (!buffer)
        return MR_NO_MEMORY(error);
    for (size_t k = 0; k <= size / 2; k++) {
        const double frequency = (double)k / (double)size;
        const double amplitude = mr_interpolant_amplitude(self, frequency) / (double)size;
        const double phase = count % 2 ? 0 : MR_PI * frequency; /* Half a sample. */
        buffer[k] = amplitude * (cos(phase) - sin(phase));
        buffer[size - k] = amplitude * (cos(phase) + sin(phase));
    }
    const bool done = mr_transform_real(buffer, size);
    for (size_t i = count / 2; done && i < count; i++) {
        const double* line = buffer + 2 * (i - count / 2);
        taps[count - 1 - i] = taps[i] += line[0] - line[1];
    }
    free(buffer);
    return done ? MR_OK : MR_NO_MEMORY(error);
}

/* Makes the interpolant that of what the taps still miss of `target`, and returns the
 * largest miss as a share of the level. */
static double aim_at_residual(mr_interpolant* self,
                              const mr_point* reference,
                              const double* target,
                              const mr_meter* meter)
{
    double imbalance = 0;
    double total = 0;
    double worst = 0;
    for (size_t i = 0; i < self->size; i++) {
        const double f = reference[i].frequency;
        const double scale = self->problem.bands[reference[i].band].tolerance;
        const double reached = mr_meter_amplitude(meter, f);
        self->value[i] = target[i] - reached / parity_factor(self, f, abscissa(f));
        imbalance += self->weight[i] * self->value[i];
        total += fabs(self->weight[i]) * scale / self->factor[i];
    }
    for (size_t i = 0; i < self->size; i++) {
        const double scale =
            self->problem.bands[reference[i].band].tolerance / self->factor[i];
        self->value[i] -= (i % 2 ? -1 : 1) * imbalance / total * scale;
        const double miss = fabs(self->value[i]) / (scale * self->level);
        worst = miss <= worst ? worst : miss;
    }
    return worst;
}

/* Between the bands the interpolant magnifies round-off by about the inverse of the
 * ripple, and the transform spreads that over the bands. So the taps are corrected with
 * the interpolant of their own residual, whose round-off is smaller in proportion. */
mr_status mr_interpolant_taps(mr_interpolant* self,
                              const mr_point* reference,
                              double precision,
                              double* taps,
                              mr_error* error)
{
    const size_t count = self->problem.tap_count;
    double* target = self->scratch;
    memcpy(target, self->value, self->size * sizeof *target);
    memset(taps, 0, count * sizeof *taps);
    double previous = INFINITY;
    for (int pass = 0; pass < MAX_CORRECTIONS; pass++) {
        mr_meter* meter = NULL;
        mr_status status = add_taps(self, taps, error);
        if (status == MR_OK)
            status = mr_meter_create(taps, count, &meter, error);
        if (status != MR_OK)
            return status;
        const double miss = aim_at_residual(self, reference, target, meter);
        mr_meter_destroy(meter);
        if (!(miss > precision && miss < previous / 2))
            break;
        previous = miss;
    }
    return MR_OK;
}

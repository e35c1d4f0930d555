/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Phase rho has taps p(n) = h(rho + nL), n = -R to R - 1. Counted from its middle, they
 * lie at u = n + 1/2, and its ideal response is exp(j omega d) with d = rho / L - 1/2.
 * The sums of opposite taps fit cos(omega d) and their differences -sin(omega d): two
 * separate problems of R unknowns.
 *
 * Both solutions are so smooth in d that ten values give every other to round-off. The
 * cost of solving is then independent of L.
 */

#include "design/fractional_delay.h"

#include "core/error.h"
#include "design/least_squares.h"

#include <math.h>
#include <stdlib.h>

enum { KNOTS = 10, MAX_R = MR_MAX_INTERPOLATOR_R };
enum { SUMS, DIFFERENCES };

/* The pull towards Lagrange's taps. It decides only what round-off otherwise would. */
static const double RIDGE = 1e-12;

/* The sums, and the differences divided by d: both are functions of d squared. */
typedef struct solutions {
    double d[KNOTS];
    double part[2][KNOTS][MAX_R];
} solutions;

/* Fills p[-R] to p[R - 1], for 0 < fraction < 1. Multiplying before dividing keeps
 * results that a double can hold exact. */
static void lagrange_phase(int R, double fraction, double* p)
{
    p[0] = 1;
    for (int m = 1; m <= R; m++) {
        p[0] = p[0] * (m - fraction) / m;
        if (m < R)
            p[0] = p[0] * (m + fraction) / m;
    }
    for (int n = 0; n < R - 1; n++)
        p[n + 1] =
            -p[n] * ((n + fraction) * (R - 1 - n)) / ((n + 1 + fraction) * (n + R + 1));
    for (int n = -1; n >= -R; n--)
        p[n] = -p[n + 1] * ((n + 1 + fraction) * (n + R + 1)) /
               ((n + fraction) * (R - 1 - n));
}

static void start_from_lagrange(solutions* solved, int R)
{
    double phase[2 * MAX_R];
    double* p = phase + MAX_R;
    for (int k = 0; k < KNOTS; k++) {
        const double d =
            cos(MR_PI * (k + 0.5) / (2 * KNOTS)) / 2; /* Chebyshev's points. */
        solved->d[k] = d;
        lagrange_phase(R, d + 0.5, p);
        for (int n = 0; n < R; n++) {
            solved->part[SUMS][k][n] = p[n] + p[-n - 1];
            solved->part[DIFFERENCES][k][n] = (p[n] - p[-n - 1]) / d;
        }
    }
}

/* Corrects one part by what minimises (112), taken over the points. */
static mr_status correct(solutions* solved,
                         int part,
                         size_t R,
                         const mr_fit_point* points,
                         size_t point_count,
                         mr_error* error)
{
    const size_t rows = point_count + R;
    double* matrix = calloc(rows * (R + KNOTS), sizeof *matrix);
    if (!matrix)
        return MR_NO_MEMORY(error);
    double* sides = matrix + rows * R;
    for (size_t i = 0; i < point_count; i++) {
        const double omega = points[i].omega;
        const double scale = sqrt(points[i].weight);
        for (size_t n = 0; n < R; n++) {
            const double angle = omega * ((double)n + 0.5);
            matrix[n * rows + i] = scale * (part == SUMS ? cos(angle) : sin(angle));
        }
        for (size_t k = 0; k < KNOTS; k++) {
            const double d = solved->d[k];
            double miss = scale * (part == SUMS ? cos(omega * d) : -sin(omega * d) / d);
            for (size_t n = 0; n < R; n++)
                miss -= matrix[n * rows + i] * solved->part[part][k][n];
            sides[k * rows + i] = miss;
        }
    }
    for (size_t n = 0; n < R; n++)
        matrix[n * rows + point_count + n] = RIDGE;
    mr_least_squares(matrix, rows, R, KNOTS);
    for (size_t k = 0; k < KNOTS; k++) {
        for (size_t n = 0; n < R; n++)
            solved->part[part][k][n] += sides[k * rows + n];
    }
    free(matrix);
    return MR_OK;
}

static void fitted_phase(const solutions* solved, int R, double fraction, double* p)
{
    const double d = fraction - 0.5;
    for (int n = -R; n < R; n++)
        p[n] = 0;
    for (int k = 0; k < KNOTS; k++) {
        const double knot = solved->d[k];
        double above = 0.5;
        double below = 1;
        for (int j = 0; j < KNOTS; j++) {
            const double other = solved->d[j];
            above *= j == k ? 1 : (d - other) * (d + other);
            below *= j == k ? 1 : (knot - other) * (knot + other);
        }
        for (int n = 0; n < R; n++) {
            const double sum = solved->part[SUMS][k][n];
            const double difference = solved->part[DIFFERENCES][k][n] * d;
            p[n] += above / below * (sum + difference);
            p[-n - 1] += above / below * (sum - difference);
        }
    }
}

/* Interleaves the phases (74). `solved` is NULL for Lagrange's. */
static void assemble(const solutions* solved, ptrdiff_t L, int R, double* taps)
{
    double phase[2 * MAX_R];
    double* p = phase + MAX_R;
    double* h = taps + R * L;
    h[0] = 1; /* (90) */
    for (ptrdiff_t rho = 1; 2 * rho <= L; rho++) {
        const double fraction = (double)rho / (double)L;
        if (solved)
            fitted_phase(solved, R, fraction, p);
        else
            lagrange_phase(R, fraction, p);
        for (int n = -R; n < R; n++)
            h[rho + n * L] = h[-rho - n * L] = p[n]; /* (95) */
    }
}

mr_status mr_fit_delays(size_t L,
                        size_t R,
                        const mr_fit_point* points,
                        size_t point_count,
                        mr_design** design,
                        mr_error* error)
{
    solutions solved;
    if (point_count > 0) {
        start_from_lagrange(&solved, (int)R);
        for (int part = SUMS; part <= DIFFERENCES; part++) {
            const mr_status status =
                correct(&solved, part, R, points, point_count, error);
            if (status != MR_OK)
                return status;
        }
    }
    *design = mr_design_allocate(2 * R * L + 1); /* (114) */
    if (!*design)
        return MR_NO_MEMORY(error);
    assemble(point_count > 0 ? &solved : NULL, (ptrdiff_t)L, (int)R, (*design)->taps);
    return MR_OK;
}

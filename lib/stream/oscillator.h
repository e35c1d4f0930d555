/* SPDX-License-Identifier: GPL-3.0-or-later */

/* An oscillator whose value is a function of the sample's index alone, so that it neither
 * drifts nor depends on how the samples are cut into calls. */
#ifndef MR_STREAM_OSCILLATOR_H
#define MR_STREAM_OSCILLATOR_H

#include "core/integer.h"
#include "kernels/kernels.h"
#include "stream/arena.h"

/* A phase of origin + step n at sample n, in units of 2^-128 cycles. */
typedef struct mr_ramp {
    mr_uwide origin;
    mr_uwide step;
} mr_ramp;

typedef struct mr_phasor {
    double real;
    double imag;
} mr_phasor;

mr_phasor mr_phasor_at(mr_uwide phase);

typedef struct mr_oscillator_tables mr_oscillator_tables;

typedef struct mr_oscillator {
    mr_ramp planned;              /* the plan's shift */
    mr_ramp tuned;                /* the user's */
    mr_uwide bend;                /* the user's too: the phase has bend n^2 more */
    mr_oscillator_tables* tables; /* NULL unless it multiplies complex samples */
} mr_oscillator;

/* A number of cycles in the units of mr_ramp, whole cycles dropped. */
mr_uwide mr_cycles(double cycles);
mr_uwide mr_cycles_of_fraction(int64_t numerator, int64_t denominator);

/* Without `complex`, it can apply only half a cycle a sample. False if memory ran out. */
bool mr_oscillator_create(mr_oscillator* oscillator,
                          mr_ramp planned,
                          bool complex,
                          mr_arena* arena);

/* Sets the user's ramp, or the bend. */
void mr_oscillator_set(mr_oscillator* oscillator, mr_ramp tuned);
void mr_oscillator_bend(mr_oscillator* oscillator, mr_uwide bend);

/* Sets the plan's ramp. */
void mr_oscillator_replan(mr_oscillator* oscillator, mr_ramp planned);

/* Both ramps together. */
mr_ramp mr_oscillator_ramp(const mr_oscillator* oscillator);

/* Whether it leaves samples as they are. */
bool mr_oscillator_is_idle(const mr_oscillator* oscillator);

/* Multiplies the samples from `index` on. y may be x. */
void mr_oscillator_apply(const mr_oscillator* oscillator,
                         int floats,
                         mr_wide index,
                         const float* x,
                         float* y,
                         size_t count);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/oscillator.h"

#include <math.h>

/* A sample's value is the product of three: one for its place in a row, one for the row's
 * place in a page, and one for the page. Only the last needs a sine as samples flow. */
enum { ROW = 256, PAGE_ROWS = 64, PAGE = ROW * PAGE_ROWS };

struct mr_oscillator_tables {
    float cosines[2 * ROW + MR_MAX_LANES];
    float sines[2 * ROW + MR_MAX_LANES];
    mr_phasor rows[PAGE_ROWS];
    uint32_t bends[ROW]; /* bend i^2, while there is one */
    const mr_kernels* kernels;
    bool has_page;
    mr_uwide page;
    mr_phasor page_value;
};

mr_uwide mr_cycles(double cycles)
{
    const mr_uwide size = (mr_uwide)ldexp(fmod(fabs(cycles), 1), 128);
    return cycles < 0 ? -size : size;
}

mr_uwide mr_cycles_of_fraction(int64_t numerator, int64_t denominator)
{
    if (numerator == 0)
        return 0;
    const mr_uwide shifted = (mr_uwide)mr_mod(numerator, denominator) << 64;
    const mr_uwide rest = shifted % denominator << 64;
    return shifted / denominator << 64 | rest / denominator;
}

mr_phasor mr_phasor_at(mr_uwide phase)
{
    const double angle = 2 * M_PI * 0x1p-64 * (double)(int64_t)(phase >> 64);
    return (mr_phasor){ cos(angle), sin(angle) };
}

mr_ramp mr_oscillator_ramp(const mr_oscillator* oscillator)
{
    return (mr_ramp){ oscillator->planned.origin + oscillator->tuned.origin,
                      oscillator->planned.step + oscillator->tuned.step };
}

static void fill_tables(mr_oscillator_tables* tables, mr_uwide step)
{
    for (size_t i = 0; i < ROW; i++) {
        const mr_phasor value = mr_phasor_at(step * i);
        tables->cosines[2 * i] = tables->cosines[2 * i + 1] = (float)value.real;
        tables->sines[2 * i] = (float)-value.imag;
        tables->sines[2 * i + 1] = (float)value.imag;
    }
    for (size_t i = 0; i < PAGE_ROWS; i++)
        tables->rows[i] = mr_phasor_at(step * i * ROW);
    tables->has_page = false;
}

bool mr_oscillator_create(mr_oscillator* oscillator,
                          mr_ramp planned,
                          bool complex,
                          mr_arena* arena)
{
    *oscillator = (mr_oscillator){ .planned = planned };
    if (!complex)
        return true;
    oscillator->tables = mr_arena_take(arena, 1, sizeof *oscillator->tables);
    if (!oscillator->tables)
        return false;
    oscillator->tables->kernels = mr_kernels_for(mr_isa_active());
    fill_tables(oscillator->tables, planned.step);
    return true;
}

static void change_ramp(mr_oscillator* oscillator, mr_ramp* own, mr_ramp ramp)
{
    const bool same_step = ramp.step == own->step;
    *own = ramp;
    if (!oscillator->tables)
        return;
    oscillator->tables->has_page = false;
    if (!same_step)
        fill_tables(oscillator->tables, mr_oscillator_ramp(oscillator).step);
}

void mr_oscillator_set(mr_oscillator* oscillator, mr_ramp tuned)
{
    change_ramp(oscillator, &oscillator->tuned, tuned);
}

void mr_oscillator_replan(mr_oscillator* oscillator, mr_ramp planned)
{
    change_ramp(oscillator, &oscillator->planned, planned);
}

/* In units of 2^-32 cycles. */
static uint32_t rounded(mr_uwide phase) { return (uint32_t)(((phase >> 95) + 1) >> 1); }

void mr_oscillator_bend(mr_oscillator* oscillator, mr_uwide bend)
{
    for (size_t i = 0; i < ROW && bend != oscillator->bend; i++)
        oscillator->tables->bends[i] = rounded(bend * i * i);
    oscillator->bend = bend;
}

bool mr_oscillator_is_idle(const mr_oscillator* oscillator)
{
    const mr_ramp ramp = mr_oscillator_ramp(oscillator);
    return ramp.origin == 0 && ramp.step == 0 && oscillator->bend == 0;
}

static void alternate(mr_wide index, const float* x, float* y, size_t count)
{
    const float sign = index & 1 ? -1.0F : 1.0F;
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        y[i] = sign * x[i];
        y[i + 1] = -sign * x[i + 1];
    }
    if (i < count)
        y[i] = sign * x[i];
}

/* Each row starts from its exact phase and frequency. */
static void sweep(const mr_oscillator* oscillator,
                  mr_uwide index,
                  const float* x,
                  float* y,
                  size_t count)
{
    const mr_ramp ramp = mr_oscillator_ramp(oscillator);
    for (size_t done = 0; done < count;) {
        const uint32_t place = (uint32_t)((index + done) % ROW);
        const mr_uwide row = index + done - place;
        const mr_uwide bent = oscillator->bend * row;
        const uint32_t step = rounded(ramp.step + 2 * bent);
        const uint32_t phase = rounded(ramp.origin + (ramp.step + bent) * row);
        const mr_sweep tone = { phase + place * step,
                                step,
                                oscillator->tables->bends + place };
        const size_t length = (size_t)mr_min(count - done, ROW - place);
        oscillator->tables->kernels->sweep(&tone, x + 2 * done, y + 2 * done, length);
        done += length;
    }
}

void mr_oscillator_apply(const mr_oscillator* oscillator,
                         int floats,
                         mr_wide index,
                         const float* x,
                         float* y,
                         size_t count)
{
    if (floats == 1) {
        alternate(index, x, y, count);
        return;
    }
    if (oscillator->bend != 0) {
        sweep(oscillator, (mr_uwide)index, x, y, count);
        return;
    }
    mr_oscillator_tables* tables = oscillator->tables;
    while (count > 0) {
        /* Wrapping a negative index adds whole cycles. */
        const mr_uwide page = (mr_uwide)index / PAGE;
        if (!tables->has_page || tables->page != page) {
            const mr_ramp ramp = mr_oscillator_ramp(oscillator);
            tables->has_page = true;
            tables->page = page;
            tables->page_value = mr_phasor_at(ramp.origin + ramp.step * page * PAGE);
        }
        const size_t place = (size_t)index % ROW;
        const mr_phasor a = tables->page_value;
        const mr_phasor b = tables->rows[(size_t)index / ROW % PAGE_ROWS];
        const mr_rotation rotation = { tables->cosines + 2 * place,
                                       tables->sines + 2 * place,
                                       (float)(a.real * b.real - a.imag * b.imag),
                                       (float)(a.real * b.imag + a.imag * b.real) };
        const size_t done = (size_t)mr_min(count, ROW - place);
        tables->kernels->rotate(&rotation, x, y, done);
        index += done;
        count -= done;
        x += 2 * done;
        y += 2 * done;
    }
}

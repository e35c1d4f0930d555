/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Checks the bank's kernels of each instruction set that this processor has against their
 * contracts in bank/kernels.h, worked out in double precision. It needs only libc, so
 * that it can be cross-compiled and run in an emulator. */

#include "kernels/kernels.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 100, FLOATS = 1 << 15, GUARD = 2 * MR_ROW_FLOATS };
enum { MOST_BANDS = 160, MOST_DEPTH = 40, MOST_ROWS = 40, MOST_CHAINS = 3 };

typedef double complex number;

static const float untouched = 12345.0F;
static float x[FLOATS];
static float taps[FLOATS];
static float y[FLOATS];
static double wanted[FLOATS]; /* NaN where anything will do */
static size_t extent;

static size_t between(size_t low, size_t high)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (size_t)(state >> 33) % (high - low + 1);
}

/* Starts a check whose outputs lie within so many floats. */
static void clear(size_t floats)
{
    extent = floats + GUARD;
    for (size_t i = 0; i < extent; i++)
        wanted[i] = y[i] = untouched;
}

/* The same for a kernel that works in place, on a copy of `from`. */
static void preset(const float* from, size_t floats)
{
    extent = floats + GUARD;
    for (size_t i = 0; i < extent; i++)
        wanted[i] = y[i] = from[i];
}

/* Whether y is as wanted, to so many roundings of a number near 1. */
static bool matches(double roundings)
{
    for (size_t i = 0; i < extent; i++)
        if (!isnan(wanted[i]) && !(fabs(y[i] - wanted[i]) <= roundings * FLT_EPSILON))
            return false;
    return true;
}

/* A complex number whose parts are `apart` floats apart. */
static number get(const float* at, size_t apart) { return at[0] + I * (double)at[apart]; }

static void want(size_t at, size_t apart, number value)
{
    wanted[at] = creal(value);
    wanted[at + apart] = cimag(value);
}

/* A split of random shape, with the tables that it points to. */
typedef struct split {
    mr_polyphase f;
    size_t bands;
    number roots[MOST_BANDS];
    float twiddles[MR_MAX_RADIX_PASSES][2 * MOST_BANDS];
    int32_t places[MOST_BANDS];
} split;

static void add_pass(split* s, size_t radix, size_t span)
{
    float* twiddles = s->twiddles[s->f.pass_count];
    s->f.passes[s->f.pass_count++] = (mr_radix_pass){ radix, span, twiddles };
    for (size_t j = 0; j < span; j++) {
        for (size_t k = 1; k < radix; k++) {
            const number w = s->roots[j * k * s->bands / (radix * span)];
            *twiddles++ = (float)creal(w);
            *twiddles++ = (float)cimag(w);
        }
    }
}

/* The radices come in any order, so that each is tried with twiddles and without. */
static void draw_split(split* s, size_t lanes)
{
    static const size_t choices[] = { 2, 3, 4, 5, 6, 8, 10 };
    size_t radices[3];
    const size_t count = between(1, 3);
    do {
        s->bands = 1;
        for (size_t i = 0; i < count; i++)
            s->bands *= radices[i] = choices[between(0, 6)];
    } while (s->bands % 2 || s->bands > MOST_BANDS);
    const size_t depth = between(1, between(0, 3) ? 8 : MOST_DEPTH);
    s->f = (mr_polyphase){ .factor = s->bands / 2,
                           .depth = depth,
                           .strips = (s->bands + lanes - 1) / lanes,
                           .pitch = (depth + lanes + between(0, 2)) * lanes,
                           .taps = taps,
                           .places = s->places };
    for (size_t n = 0; n < s->bands; n++) {
        s->roots[n] = cexp(-2 * I * acos(-1) * (double)n / (double)s->bands);
        s->places[n] = 0;
    }
    for (size_t i = 0, span = s->bands; i < count; i++) {
        const size_t done = s->bands / span;
        span /= radices[i];
        add_pass(s, radices[i], span);
        for (size_t band = 0; band < s->bands; band++)
            s->places[band] += (int32_t)(band / done % radices[i] * span);
    }
}

static number transformed(const split* s, const number* frame, size_t band)
{
    number sum = 0;
    for (size_t n = 0; n < s->bands; n++)
        sum += frame[n] * s->roots[n * band % s->bands];
    return sum;
}

/* The roundings that a transform may add up, for inputs that sum so many terms. */
static double transform_error(const split* s, size_t terms)
{
    return 8 * sqrt((double)(s->bands * terms));
}

/* Of line q, at a float's place in the padded line. */
static double strip_tap(const mr_polyphase* f, size_t lanes, size_t q, size_t at)
{
    return f->taps[(at / lanes * f->depth + q) * lanes + at % lanes];
}

static bool check_analyse(const mr_bank_kernels* kernels, size_t lanes)
{
    split s;
    draw_split(&s, lanes);
    const size_t padding = s.f.strips * lanes - s.bands;
    s.f.pitch = s.bands + between(0, 1) * MR_MAX_LANES;
    const float* lines = x + padding + 2 * between(0, lanes);
    const size_t block = s.f.passes[s.f.pass_count - 1].radix;
    bool selected[MOST_BANDS];
    for (size_t n = 0; n < s.bands; n++)
        selected[n] = between(0, 3) > 0;
    clear(2 * lanes * s.bands);
    for (size_t t = 0; t < lanes; t++) {
        number frame[MOST_BANDS] = { 0 };
        for (size_t q = 0; q < s.f.depth; q++)
            for (size_t at = 0; at < s.bands; at++)
                frame[q % 2 * s.f.factor + at / 2] +=
                    strip_tap(&s.f, lanes, q, padding + at) *
                    lines[(t + q) * s.f.pitch + at] * (at % 2 ? I : 1);
        for (size_t band = 0; band < s.bands; band++) {
            const size_t place = (size_t)s.places[band];
            want(2 * lanes * place + t,
                 lanes,
                 selected[place - place % block] ? transformed(&s, frame, band)
                                                 : NAN + I * NAN);
        }
    }
    kernels->analyse(&s.f, lines, selected, y);
    return matches(transform_error(&s, s.f.depth));
}

static bool check_synthesise(const mr_bank_kernels* kernels, size_t lanes)
{
    split s;
    draw_split(&s, lanes);
    float points[2 * MR_MAX_LANES * MOST_BANDS];
    memcpy(points, x + between(0, 999), sizeof points);
    clear(2 * s.f.strips * s.f.pitch);
    for (size_t t = 0; t < lanes; t++) {
        number frame[MOST_BANDS];
        for (size_t band = 0; band < s.bands; band++)
            frame[band] = get(points + 2 * lanes * band + t, lanes);
        for (size_t half = 0; half < 2; half++)
            for (size_t at = 0; at < s.f.strips * lanes; at += 2)
                want((half * s.f.strips + at / lanes) * s.f.pitch + t * lanes +
                         at % lanes,
                     1,
                     at < s.bands ? transformed(&s, frame, half * s.f.factor + at / 2)
                                  : NAN + I * NAN);
    }
    kernels->synthesise(&s.f, points, y);
    return matches(transform_error(&s, 1));
}

static bool check_overlap_add(const mr_bank_kernels* kernels, size_t lanes)
{
    split s;
    draw_split(&s, lanes);
    const size_t width = s.f.strips * lanes;
    const size_t newest = s.f.depth - 1;
    clear(lanes * width);
    for (size_t t = 0; t < lanes; t++) {
        for (size_t at = 0; at < width; at++) {
            double sum = 0;
            for (size_t q = 0; q < s.f.depth; q++)
                sum += strip_tap(&s.f, lanes, q, at) *
                       x[(q % 2 * s.f.strips + at / lanes) * s.f.pitch +
                         (newest + t - q) * lanes + at % lanes];
            wanted[t * width + at] = sum;
        }
    }
    kernels->overlap_add(&s.f, x + newest * lanes, y);
    return matches((double)s.f.depth + 4);
}

/* Few enough that channels share them. */
enum { POINTS = 24 };

static void draw_places(int32_t* places, size_t lanes)
{
    for (size_t i = 0; i < MR_GROUP; i++)
        places[i] = (int32_t)(2 * lanes * between(0, POINTS - 1));
}

static bool check_pick(const mr_bank_kernels* kernels, size_t lanes)
{
    int32_t places[MR_GROUP];
    draw_places(places, lanes);
    const size_t count = between(0, 1) ? lanes : between(1, lanes);
    clear(lanes * MR_ROW_FLOATS);
    for (size_t t = 0; t < count; t++)
        for (size_t i = 0; i < MR_GROUP; i++)
            want(t * MR_ROW_FLOATS + i,
                 MR_GROUP,
                 get(x + places[i] + lanes - count + t, lanes));
    kernels->pick(x, places, y, count);
    return matches(0);
}

static bool check_put(const mr_bank_kernels* kernels, size_t lanes)
{
    int32_t places[MR_GROUP];
    draw_places(places, lanes);
    const size_t used = between(1, MR_GROUP);
    preset(taps, 2 * lanes * POINTS);
    for (size_t t = 0; t < lanes; t++)
        for (size_t i = 0; i < used; i++)
            for (size_t part = 0; part < 2; part++)
                wanted[(size_t)places[i] + part * lanes + t] +=
                    x[t * MR_ROW_FLOATS + part * MR_GROUP + i];
    kernels->put(x, places, used, y);
    return matches(MR_GROUP);
}

static bool check_turn(const mr_bank_kernels* kernels, size_t lanes)
{
    (void)lanes;
    const size_t count = between(0, MOST_ROWS);
    const float* factor = x + between(0, 999);
    preset(x, count * MR_ROW_FLOATS);
    for (size_t row = 0; row < count * MR_ROW_FLOATS; row += MR_ROW_FLOATS)
        for (size_t i = 0; i < MR_GROUP; i++)
            want(row + i,
                 MR_GROUP,
                 get(x + row + i, MR_GROUP) * get(taps + row + i, MR_GROUP) *
                     get(factor + i, MR_GROUP));
    kernels->turn(y, taps, factor, count);
    return matches(6);
}

static bool check_step_phasors(const mr_bank_kernels* kernels, size_t lanes)
{
    (void)lanes;
    double phasors[MR_ROW_FLOATS];
    double steps[MR_ROW_FLOATS];
    const size_t first = between(0, 999);
    clear(MR_ROW_FLOATS);
    for (size_t i = 0; i < MR_ROW_FLOATS; i++) {
        phasors[i] = x[first + i];
        steps[i] = taps[first + i];
    }
    for (size_t i = 0; i < MR_GROUP; i++)
        want(i, MR_GROUP, get(x + first + i, MR_GROUP) * get(taps + first + i, MR_GROUP));
    kernels->step_phasors(phasors, steps, y);
    for (size_t i = 0; i < MR_ROW_FLOATS; i++)
        if (!(fabs(phasors[i] - wanted[i]) <= 2 * DBL_EPSILON))
            return false;
    return matches(0.5);
}

/* Returns the number of terms. */
static size_t draw_branch(mr_branch* branch, mr_term* terms)
{
    *branch = (mr_branch){ .terms = terms,
                           .in_step = between(1, 5) * MR_ROW_FLOATS,
                           .out_step = between(1, 3) * MR_ROW_FLOATS };
    size_t count = 0;
    for (size_t length = MR_LONGEST_CHAIN; length > 0; length--) {
        branch->chains[length] = between(0, MOST_CHAINS);
        for (size_t chain = 0; chain < branch->chains[length]; chain++) {
            const size_t start = between(0, MOST_ROWS) * MR_ROW_FLOATS;
            for (size_t link = 0; link < length; link++)
                terms[count++] = (mr_term){ (int32_t)(start + link * branch->in_step),
                                            taps[between(0, FLOATS - 1)] };
        }
    }
    return count;
}

/* Each output must also have the same bits when it is computed alone. */
static bool check_filter(const mr_bank_kernels* kernels, size_t lanes)
{
    (void)lanes;
    mr_term terms[MOST_CHAINS * MR_LONGEST_CHAIN * MR_LONGEST_CHAIN];
    mr_branch branch;
    const size_t term_count = draw_branch(&branch, terms);
    const size_t count = between(0, MOST_ROWS / 2);
    clear(count * branch.out_step);
    kernels->filter(&branch, x, y, count);
    for (size_t n = 0; n < count; n++) {
        const float* in = x + n * branch.in_step;
        float alone[MR_ROW_FLOATS];
        kernels->filter(&branch, in, alone, 1);
        for (size_t i = 0; i < MR_ROW_FLOATS; i++) {
            double sum = 0;
            for (size_t k = 0; k < term_count; k++)
                sum += (double)terms[k].tap * in[(size_t)terms[k].offset + i];
            wanted[n * branch.out_step + i] = sum;
            if (alone[i] != y[n * branch.out_step + i])
                return false;
        }
    }
    return matches((double)term_count + 4);
}

static bool check_filter_in_place(const mr_bank_kernels* kernels, size_t lanes)
{
    (void)lanes;
    mr_term terms[MOST_CHAINS * MR_LONGEST_CHAIN * MR_LONGEST_CHAIN];
    mr_branch branch;
    draw_branch(&branch, terms);
    branch.out_step = MR_ROW_FLOATS;
    const size_t count = between(0, MOST_ROWS / 2);
    float apart[MOST_ROWS * MR_ROW_FLOATS];
    kernels->filter(&branch, x, apart, count);
    preset(x, (count + MR_LONGEST_CHAIN + MOST_ROWS) * branch.in_step);
    for (size_t i = 0; i < count * MR_ROW_FLOATS; i++)
        wanted[i] = apart[i];
    kernels->filter(&branch, y, y, count);
    return matches(0);
}

static bool check_move_rows(const mr_bank_kernels* kernels, size_t lanes)
{
    (void)lanes;
    const size_t count = between(0, MOST_ROWS);
    const size_t from = between(1, MOST_ROWS) * MR_ROW_FLOATS;
    preset(x, from + count * MR_ROW_FLOATS);
    for (size_t i = 0; i < count * MR_ROW_FLOATS; i++)
        wanted[i] = x[from + i];
    kernels->move_rows(y, y + from, count);
    return matches(0);
}

static bool check_unpack(const mr_bank_kernels* kernels, size_t lanes)
{
    const size_t count = between(0, MOST_ROWS);
    const size_t pitch = 2 * (count + lanes + 1);
    float* channels[MR_GROUP];
    clear(MR_GROUP * pitch);
    for (size_t i = 0; i < MR_GROUP; i++) {
        channels[i] = between(0, 3) ? y + i * pitch : NULL;
        for (size_t t = 0; channels[i] && t < count; t++)
            want(i * pitch + 2 * t, 1, get(x + t * MR_ROW_FLOATS + i, MR_GROUP));
    }
    kernels->unpack(x, count, channels);
    return matches(0);
}

int main(void)
{
    static const struct {
        const char* name;
        bool (*check)(const mr_bank_kernels*, size_t lanes);
    } checks[] = {
        { "analyse", check_analyse },
        { "synthesise", check_synthesise },
        { "overlap_add", check_overlap_add },
        { "pick", check_pick },
        { "put", check_put },
        { "turn", check_turn },
        { "step_phasors", check_step_phasors },
        { "filter", check_filter },
        { "filter in place", check_filter_in_place },
        { "move_rows", check_move_rows },
        { "unpack", check_unpack },
    };
    for (size_t i = 0; i < FLOATS; i++) {
        x[i] = (float)between(0, 2000000) / 1e6F - 1;
        taps[i] = (float)between(0, 2000000) / 1e6F - 1;
    }
    int status = EXIT_SUCCESS;
    for (mr_isa_level level = MR_ISA_GENERIC; level < MR_ISA_COUNT; level++) {
        for (size_t i = 0; i < sizeof checks / sizeof *checks && mr_isa_supported(level);
             i++) {
            int failures = 0;
            for (int round = 0; round < ROUNDS; round++)
                failures += !checks[i].check(&mr_kernels_for(level)->bank,
                                             (size_t)mr_isa_registers(level).lanes);
            printf("%-8s %-15s %s\n",
                   mr_isa_name(level),
                   checks[i].name,
                   failures ? "FAILED" : "ok");
            status = failures ? EXIT_FAILURE : status;
        }
    }
    return status;
}

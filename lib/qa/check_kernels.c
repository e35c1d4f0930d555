/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Checks each kernel of each instruction set that this processor has against its contract
 * in kernels.h, worked out in double precision. It needs only libc, so that it can be
 * cross-compiled and run in an emulator. */

#include "kernels/float_mode.h"
#include "kernels/kernels.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 400, FLOATS = 1 << 16, MIDDLE = 1 << 12, MAX_BLOCKS = 3, MAX_RUNS = 3 };

static const float untouched = 12345.0F;
static float x[FLOATS];
static float taps[FLOATS];
static float y[FLOATS];
static double wanted[FLOATS];

static int between(int low, int high)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (int)((state >> 33) % (uint64_t)(high - low + 1));
}

static void clear(size_t floats)
{
    for (size_t i = 0; i < floats + MR_MAX_LANES; i++) {
        y[i] = untouched;
        wanted[i] = i < floats ? 0 : untouched;
    }
}

/* Whether y is as wanted, to the rounding of so many terms, with nothing past its end. */
static bool matches(size_t floats, double terms)
{
    for (size_t i = 0; i < floats + MR_MAX_LANES; i++)
        if (!(fabs(y[i] - wanted[i]) <= (terms + 4) * FLT_EPSILON))
            return false;
    return true;
}

/* The same, but for a single rounding. */
static bool rounded_once(size_t floats)
{
    for (size_t i = 0; i < floats + MR_MAX_LANES; i++)
        if (!(fabs(y[i] - wanted[i]) <= fabs(wanted[i]) * FLT_EPSILON / 2 + 1e-12))
            return false;
    return true;
}

static void add_step(const mr_band* band,
                     int lanes,
                     int width,
                     const float* step,
                     const float* in,
                     ptrdiff_t at,
                     double* out)
{
    const int group = band->group;
    const int channels = band->channels;
    for (int lane = 0; lane < lanes; lane++) {
        const int place = lane % group;
        const int channel = lane % channels;
        const int output = lane / group * channels + channel;
        double sample = in[at + place];
        if (band->fold > 0) {
            const float* own = in + (lane - place);
            const ptrdiff_t image =
                band->fold - channels - (at + place - channel) + channel;
            sample = (double)own[at + place] + own[image];
        }
        if (output < width)
            out[output] += step[lane] * sample;
    }
}

static void add_block(const mr_band* band,
                      int lanes,
                      const mr_band_block* block,
                      const float* in,
                      double* out)
{
    const float* step = block->taps;
    for (const mr_band_run* run = block->runs; run < block->runs + block->run_count;
         run++)
        for (int c = 0; c < run->columns; c++)
            for (int d = 0; d < run->depth; d++, step += lanes)
                add_step(band,
                         lanes,
                         block->width,
                         step,
                         in,
                         run->offset + c * band->group + d * band->in_stride,
                         out);
}

/* Makes the block one run, and gives twins a lag with the padding that it skips. */
static void
flatten(mr_band_block* block, mr_band_run* run, bool twin, int lanes, float* own)
{
    block->run_count = 1;
    block->in_parts = run->ends_part = false;
    block->lag = twin ? between(0, (run->columns - 1) / 2) : 0;
    for (int i = 0; i < run->columns * lanes; i++) {
        const int column =
            i % lanes < lanes / 2 ? run->columns - 1 - i / lanes : i / lanes;
        own[i] = column < block->lag ? 0 : block->taps[i];
    }
    block->taps = own;
}

static bool check_banded(const mr_kernels* kernels, mr_registers registers)
{
    mr_band_block blocks[MAX_BLOCKS];
    mr_band_run runs[MAX_BLOCKS][MAX_RUNS];
    float flat_taps[MAX_BLOCKS][3 * 2 * MR_MAX_LANES];
    mr_band band = { .blocks = blocks,
                     .block_count = between(1, MAX_BLOCKS),
                     .channels = between(1, 2) };
    do
        band.group = band.channels << between(0, 4);
    while (band.group > registers.lanes);
    band.in_stride = between(1, 40);
    band.twin = (band.group == registers.lanes || band.group == 2 * band.channels) &&
                between(0, 1);
    band.fold = !band.twin && between(0, 2) == 0 ? band.channels * between(1, 200) : 0;
    registers.lanes <<= band.twin;
    registers.depth >>= band.twin;
    band.flat = band.fold == 0 && between(0, 3) == 0;
    const int deepest = band.fold > 0 ? 20 : band.flat ? 1 : registers.depth;
    const int full = registers.lanes * band.channels / band.group;
    for (size_t b = 0; b < band.block_count; b++) {
        const int width = between(0, 1) ? full : between(1, full);
        blocks[b] = (mr_band_block){
            taps + between(0, 99), runs[b], between(0, 30), between(0, MAX_RUNS), width,
            between(0, 1),         0
        };
        for (int r = 0; r < MAX_RUNS; r++)
            runs[b][r] = (mr_band_run){ between(0, 50),
                                        between(1, 3),
                                        between(1, deepest),
                                        blocks[b].in_parts && between(0, 1) };
        if (band.flat)
            flatten(&blocks[b], runs[b], band.twin, registers.lanes, flat_taps[b]);
        band.out_stride += width;
    }
    const size_t periods = between(1, 3 * registers.periods);
    const float* in = x + MIDDLE + between(0, 15);
    clear(periods * band.out_stride);
    double* out = wanted;
    for (size_t p = 0; p < periods; p++)
        for (size_t b = 0; b < band.block_count; out += blocks[b++].width)
            add_block(&band,
                      registers.lanes,
                      &blocks[b],
                      in + p * band.in_stride + blocks[b].in_offset - blocks[0].in_offset,
                      out);
    const size_t floats = periods * band.out_stride;
    if (band.fold == 0 && !band.twin && between(0, 2) == 0)
        return kernels->banded_precise(&band, in, y, periods) && rounded_once(floats);
    return kernels->banded(&band, in, y, periods) &&
           matches(floats, 3.0 * MAX_RUNS * deepest);
}

static bool check_halfband(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    static float scratch[2 * MR_HALFBAND_CHUNK];
    const mr_halfband f = { taps, between(1, 20), taps[99], between(1, 2), scratch };
    const bool up = between(0, 1);
    const size_t count = between(0, 1) ? between(1, 40) : between(1, 1500);
    const size_t floats = count * f.channels * (up ? 2 : 1);
    const size_t apart = up ? f.channels : 2 * f.channels;
    clear(floats);
    for (size_t i = 0; i < count * f.channels; i++) {
        const float* in = x + MIDDLE + i / f.channels * apart + i % f.channels;
        double* out = up ? wanted + 2 * i - i % f.channels : wanted + i;
        for (size_t k = 0; k < f.pairs; k++)
            *out +=
                f.taps[k] * ((double)in[k * apart] + in[(2 * f.pairs - 1 - k) * apart]);
        if (up)
            out[f.channels] = (double)f.centre * in[f.pairs * apart];
        else
            *out += (double)f.centre * in[(2 * f.pairs - 1) * f.channels];
    }
    return (up ? kernels->halfband_up
               : kernels->halfband_down)(&f, x + MIDDLE, y, count) &&
           matches(floats, (double)f.pairs);
}

static bool check_interpolated(const mr_kernels* kernels, mr_registers registers)
{
    const int lanes = registers.lanes;
    mr_polynomials f = { .table = taps,
                         .vectors = between(1, 4),
                         .phases = between(1, 50),
                         .modulus = between(1, 1000000),
                         .order = between(0, 1) ? 1 : 3,
                         .channels = between(1, 2) };
    f.step = (mr_place){ between(0, 3),
                         between(0, (int)f.phases - 1),
                         between(0, (int)f.modulus - 1) };
    const mr_place start = { 1, f.phases / 2, f.modulus / 3 };
    const size_t count = between(1, 150);
    clear(count * f.channels);
    for (size_t i = 0; i < count * f.channels; i++) {
        const int64_t m = (int64_t)i / f.channels;
        const int64_t remainder = start.remainder + m * f.step.remainder;
        const int64_t phase = start.phase + m * f.step.phase + remainder / f.modulus;
        const int64_t sample = start.sample + m * f.step.sample + phase / f.phases;
        const double fraction = (double)(remainder % f.modulus) / (double)f.modulus;
        for (size_t k = 0; k < f.vectors * lanes; k++) {
            const float* powers =
                taps +
                (phase % f.phases * f.vectors + k / lanes) * (f.order + 1) * lanes +
                k % lanes;
            for (int j = 0; j <= f.order; j++)
                wanted[i] += powers[j * lanes] * pow(fraction, f.order - j) *
                             x[(sample + k) * f.channels + i % f.channels];
        }
    }
    if (between(0, 2) == 0)
        return kernels->interpolated_precise(&f, start, x, y, count) &&
               rounded_once(count * f.channels);
    return kernels->interpolated(&f, start, x, y, count) &&
           matches(count * f.channels, (double)f.vectors * lanes * (f.order + 1));
}

static void add_product(double* sum, double a_real, double a_imag, const float* b)
{
    sum[0] += a_real * b[0] - a_imag * b[1];
    sum[1] += a_real * b[1] + a_imag * b[0];
}

static bool check_rotate(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    enum { MOST = 40 };
    float cosines[2 * MOST + MR_MAX_LANES] = { 0 };
    float sines[2 * MOST + MR_MAX_LANES] = { 0 };
    const float* factor = taps + between(100, 999);
    const size_t count = between(0, MOST);
    clear(2 * count);
    for (size_t i = 0; i < 2 * count; i += 2) {
        double turn[2] = { 0, 0 };
        cosines[i] = cosines[i + 1] = taps[i];
        sines[i] = -(sines[i + 1] = taps[i + 1]);
        add_product(turn, factor[0], factor[1], taps + i);
        add_product(wanted + i, turn[0], turn[1], x + i);
    }
    kernels->rotate(&(mr_rotation){ cosines, sines, factor[0], factor[1] }, x, y, count);
    return matches(2 * count, 4);
}

static bool check_sweep(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    enum { MOST = 70 };
    uint32_t bends[MOST];
    const mr_sweep tone = { 4099U * between(0, 1000000),
                            4099U * between(0, 1000000),
                            bends };
    const size_t count = between(0, MOST);
    clear(2 * count);
    for (uint32_t i = 0; i < count; i++) {
        bends[i] = 4099U * between(0, 1000000);
        const double angle = 2 * M_PI * 0x1p-32 * (tone.phase + i * tone.step + bends[i]);
        add_product(wanted + 2 * (size_t)i, cos(angle), sin(angle), x + 2 * (size_t)i);
    }
    kernels->sweep(&tone, x, y, count);
    return matches(2 * count, 4);
}

/* Coefficient i of a polynomial modulo z^size - j, which its samples stand for. */
static void coefficient(const mr_transform* t, const float* samples, size_t i, float* c)
{
    const size_t places[2] = { i * t->floats, t->floats == 2 ? 2 * i + 1 : t->size + i };
    for (int part = 0; part < 2; part++)
        c[part] = t->padded && places[part] >= t->size ? 0 : samples[places[part]];
}

/* Adds point m of the product of the whole polynomial h and the samples, times size. */
static void add_convolved(
    const mr_transform* t, const float* h, const float* samples, size_t m, double* sum)
{
    mr_transform whole = *t;
    whole.padded = false;
    const double size = (double)t->size;
    for (size_t k = 0; k < t->size; k++) {
        float a[2];
        float b[2];
        coefficient(&whole, h, k, a);
        coefficient(t, samples, (m - k) & (t->size - 1), b);
        if (k <= m)
            add_product(sum, size * a[0], size * a[1], b);
        else
            add_product(sum, -size * a[1], size * a[0], b);
    }
}

/* The same for real h and padded complex samples, modulo z^size + 1, times size / 2. */
static void
add_paired(size_t size, const float* h, const float* samples, size_t m, double* sum)
{
    for (size_t k = 0; k < size / 2; k++) {
        const double tap = k <= m ? h[m - k] : -h[size + m - k];
        add_product(sum, tap * (double)size / 2, 0, samples + 2 * k);
    }
}

enum { LONGEST = 4096, SPOTS = 6 };
static float twiddles[4 * LONGEST];

static bool check_transforms(const mr_kernels* kernels, mr_registers registers)
{
    enum { ROWS = 3 };
    static float spectra[2][2 * LONGEST * ROWS];
    static float work[2 * LONGEST];
    const size_t leaf = 2 * (size_t)MR_LEAF_VECTORS * registers.lanes;
    const size_t size = leaf / 2 << between(0, between(0, 6));
    mr_transform t = { twiddles, size, between(1, 2), between(0, 1), false };
    t.paired = t.floats == 2 && t.padded && size >= leaf && between(0, 1);
    const size_t channels = t.paired ? 2 : 1;
    const mr_transform whole = {
        twiddles, size / channels, t.paired ? 1 : t.floats, false, false
    };
    const size_t rows = between(1, ROWS);
    const mr_products products = {
        spectra[0], spectra[1], rows, between(0, (int)rows - 1), rows * leaf
    };
    for (size_t row = 0; row < rows; row++) {
        const size_t slot = (row + products.first_row) % rows;
        kernels->forward(&whole, taps + row, spectra[0] + row * leaf, rows * leaf, work);
        kernels->forward(&t,
                         x + 7 * row,
                         spectra[1] + slot * leaf * channels,
                         rows * leaf * channels,
                         work);
    }
    const size_t floats = t.padded ? size : 2 * size;
    clear(floats);
    kernels->inverse(&t, &products, y, work);

    const double level = (double)size * sqrt((double)(size * rows));
    for (int spot = 0; spot < SPOTS; spot++) {
        const size_t i = between(0, (int)floats - 1);
        double sum[2] = { 0, 0 };
        for (size_t row = 0; row < rows; row++) {
            const size_t m = t.floats == 2 ? i / 2 : i % size;
            if (t.paired)
                add_paired(size, taps + row, x + 7 * row, m, sum);
            else
                add_convolved(&t, taps + row, x + 7 * row, m, sum);
        }
        const double right =
            sum[t.floats == 2 ? i % 2 : i / size] + (t.padded ? untouched : 0);
        if (!(fabs(y[i] - right) <= (8 * level + untouched) * FLT_EPSILON))
            return false;
    }
    return y[floats] == untouched;
}

static bool check_convolve(const mr_kernels* kernels, mr_registers registers)
{
    enum { MOST = 4 };
    static float responses[2 * LONGEST * MOST];
    static float work[2 * LONGEST * (MOST + 1)];
    static float sequence[2 * LONGEST];
    const size_t leaf = 2 * (size_t)MR_LEAF_VECTORS * registers.lanes;
    const size_t size = leaf << between(0, between(0, 5));
    const mr_transform t = { twiddles, size, between(1, 2), false, false };
    const size_t inputs = between(1, MOST);
    const size_t outputs = inputs == 1 ? 2 : 1;
    for (size_t k = 0; k < inputs * outputs; k++)
        kernels->forward(&t,
                         taps + k,
                         responses + k * (inputs > 1 ? leaf : 2 * size),
                         inputs * leaf,
                         work);
    const size_t floats = 2 * size * outputs;
    clear(floats);
    kernels->convolve(
        &(mr_convolution){ t, responses, (int)inputs, (int)outputs }, x, y, work);

    const double level = (double)size * sqrt((double)(size * inputs));
    for (int spot = 0; spot < SPOTS; spot++) {
        const size_t i = between(0, (int)floats - 1);
        const size_t m = i / t.floats / outputs;
        double sum[2] = { 0, 0 };
        for (size_t in = 0; in < inputs; in++) {
            for (size_t k = 0; k < 2 * size; k++)
                sequence[k] = x[(k / t.floats * inputs + in) * t.floats + k % t.floats];
            add_convolved(
                &t, taps + in + i / t.floats % outputs, sequence, m % size, sum);
        }
        if (!(fabs(y[i] - sum[t.floats == 2 ? i % 2 : m / size]) <=
              8 * level * FLT_EPSILON))
            return false;
    }
    return y[floats] == untouched;
}

static bool check_deal(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    const size_t length = 8 * (size_t)between(1, 9);
    const int floats = between(1, 2);
    const mr_sequences to = { y, between(1, 9), floats * length, floats };
    const int from = between(1, floats);
    clear(to.rows * to.pitch);
    for (size_t i = 0; i < to.rows * length * from; i++) {
        const size_t n = i / from;
        wanted[n % to.rows * to.pitch + n / to.rows * floats + i % from] = x[i];
    }
    kernels->deal(&to, x, from, length);
    return matches(to.rows * to.pitch, -4);
}

static bool check_collect(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    const size_t length = between(0, 70);
    const mr_sequences from = { x + between(0, 3), between(1, 9), 150, between(1, 2) };
    const size_t floats = from.rows * length * from.floats;
    clear(floats);
    for (size_t i = 0; i < floats; i++) {
        const size_t n = i / from.floats;
        wanted[i] = from.first[n % from.rows * from.pitch + n / from.rows * from.floats +
                               i % from.floats];
    }
    kernels->collect(&from, y, length);
    return matches(floats, -4);
}

static bool check_add(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    const size_t count = between(0, 200);
    clear(count);
    for (size_t i = 0; i < count; i++) {
        y[i] = taps[i];
        wanted[i] = taps[i] + x[i];
    }
    kernels->add(x, y, count);
    return matches(count, -4);
}

static bool check_finite(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    const size_t count = between(0, 200);
    const size_t bad = between(0, 250);
    clear(count);
    y[bad] = between(0, 1) ? NAN : -INFINITY;
    return kernels->finite(y, count) == (bad >= count);
}

static bool check_from_u8(const mr_kernels* kernels, mr_registers registers)
{
    (void)registers;
    uint8_t bytes[300] = { 0 };
    const size_t count = between(0, sizeof bytes);
    clear(count);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = (uint8_t)between(0, 255);
        wanted[i] = (float)((bytes[i] - 127.5) / 127.5);
    }
    kernels->from_u8(bytes, y, count);
    return matches(count, -4); /* exactly */
}

/* A filter reports a non-finite output, and denormals count as zero only in our mode. */
static bool check_special_values(const mr_kernels* kernels, mr_registers registers)
{
    float in[MR_MAX_LANES] = { 0 };
    const mr_band_run run = { 0, 1, 1, false };
    const mr_band_block block = { taps, &run, 0, 1, registers.lanes, false, 0 };
    const mr_band band = { &block, 1, 1, registers.lanes, 0, 1, 1, false, false };
    in[0] = between(0, 1) ? NAN : INFINITY;
    if (kernels->banded(&band, in, y, 1))
        return false;
    in[0] = FLT_MIN / 2;
    const mr_float_mode mode = mr_float_mode_enter();
    const bool finite = kernels->banded(&band, in, y, 1);
    mr_float_mode_leave(mode);
    for (int i = 0; i < registers.lanes; i++)
        if (y[i] != 0 || signbit(y[i]))
            return false;
    return finite && kernels->banded(&band, in, y, 1) && y[0] != 0;
}

int main(void)
{
    static const struct {
        const char* name;
        bool (*check)(const mr_kernels*, mr_registers);
    } checks[] = {
        { "banded", check_banded },
        { "halfband", check_halfband },
        { "interpolated", check_interpolated },
        { "rotate", check_rotate },
        { "sweep", check_sweep },
        { "transforms", check_transforms },
        { "convolve", check_convolve },
        { "add", check_add },
        { "finite", check_finite },
        { "deal", check_deal },
        { "collect", check_collect },
        { "from_u8", check_from_u8 },
        { "special values", check_special_values },
    };
    for (size_t i = 0; i < FLOATS; i++) {
        x[i] = (float)between(-1000000, 1000000) / 1e6F;
        taps[i] = (float)between(-1000000, 1000000) / 1e6F;
    }
    if (mr_twiddle_floats(LONGEST) > sizeof twiddles / sizeof *twiddles)
        return EXIT_FAILURE;
    mr_twiddle_fill(twiddles, LONGEST);
    int status = EXIT_SUCCESS;
    for (mr_isa_level level = MR_ISA_GENERIC; level < MR_ISA_COUNT; level++) {
        for (size_t i = 0; i < sizeof checks / sizeof *checks && mr_isa_supported(level);
             i++) {
            int failures = 0;
            for (int round = 0; round < ROUNDS; round++)
                failures +=
                    !checks[i].check(mr_kernels_for(level), mr_isa_registers(level));
            printf("%-8s %-15s %s\n",
                   mr_isa_name(level),
                   checks[i].name,
                   failures ? "FAILED" : "ok");
            status = failures ? EXIT_FAILURE : status;
        }
    }
    return status;
}

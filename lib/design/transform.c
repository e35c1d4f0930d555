/* SPDX-License-Identifier: GPL-3.0-or-later */

/* FFTW takes milliseconds to plan each size of real transform, but only a tenth of one
 * for a complex transform from one array to another. So the values go through that in
 * pairs. */

#include "design/transform.h"

#include "core/fftw_planner.h"
#include "design/design.h"

#include <math.h>

enum {
    MOST_PAIRED_BITS = 18, /* Longer transforms are worth doing in place. */
    FINE_TURNS = 32
};

static _Thread_local struct {
    int holders;
    fftw_plan plans[MOST_PAIRED_BITS + 1]; /* By log2 of the size. */
} kept;

void mr_transforms_hold(void) { kept.holders++; }

void mr_transforms_release(void)
{
    if (--kept.holders > 0)
        return;
    for (size_t i = 0; i <= MOST_PAIRED_BITS; i++) {
        if (kept.plans[i])
            fftw_destroy_plan(kept.plans[i]);
        kept.plans[i] = NULL;
    }
}

static fftw_plan plan_for(size_t size, fftw_complex* in, fftw_complex* out)
{
    fftw_plan* plan = &kept.plans[__builtin_ctzll(size)];
    if (!*plan) {
        mr_fftw_prepare();
        *plan = fftw_plan_dft_1d((int)size / 2, in, out, FFTW_FORWARD, MR_FFTW_FLAGS);
    }
    return *plan;
}

/* Parts the spectra of the even and the odd values, and joins them with one butterfly. */
static void unpair(const double* pairs, size_t size, double* spectrum)
{
    const size_t half = size / 2;
    const double unit = 2 * MR_PI / (double)size;
    double cosines[FINE_TURNS];
    double sines[FINE_TURNS];
    for (size_t j = 0; j < FINE_TURNS && j <= half / 2; j++) {
        cosines[j] = cos(unit * (double)j);
        sines[j] = sin(unit * (double)j);
    }
    for (size_t first = 0; first <= half / 2; first += FINE_TURNS) {
        const double coarse_cosine = cos(unit * (double)first) / 2;
        const double coarse_sine = sin(unit * (double)first) / 2;
        for (size_t j = 0, k = first; j < FINE_TURNS && k <= half / 2; j++, k++) {
            const double c = coarse_cosine * cosines[j] - coarse_sine * sines[j];
            const double s = coarse_sine * cosines[j] + coarse_cosine * sines[j];
            const double* own = pairs + 2 * k;
            const double* mirror = pairs + 2 * (k > 0 ? half - k : 0);
            const double even[2] = { (own[0] + mirror[0]) / 2, (own[1] - mirror[1]) / 2 };
            const double odd[2] = { own[1] + mirror[1], mirror[0] - own[0] };
            const double turned[2] = { c * odd[0] + s * odd[1], c * odd[1] - s * odd[0] };
            spectrum[2 * k] = even[0] + turned[0];
            spectrum[2 * k + 1] = even[1] + turned[1];
            spectrum[2 * (half - k)] = even[0] - turned[0];
            spectrum[2 * (half - k) + 1] = turned[1] - even[1];
        }
    }
}

static bool transform_pairs(double* data, size_t size)
{
    mr_transforms_hold();
    fftw_complex* pairs = fftw_malloc(size * sizeof *data);
    fftw_plan plan = pairs ? plan_for(size, (fftw_complex*)data, pairs) : NULL;
    if (plan) {
        fftw_execute_dft(plan, (fftw_complex*)data, pairs);
        unpair((const double*)pairs, size, data);
    }
    fftw_free(pairs);
    mr_transforms_release();
    return plan != NULL;
}

static bool transform_in_place(double* data, size_t size)
{
    mr_fftw_prepare();
    fftw_plan plan = fftw_plan_dft_r2c_1d(
        (int)size, data, (fftw_complex*)data, MR_FFTW_FLAGS | FFTW_UNALIGNED);
    if (!plan)
        return false;
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    return true;
}

bool mr_transform_real(double* data, size_t size)
{
    /* A kept plan serves only arrays that are aligned as its first ones were. */
    const bool paired =
        size <= (size_t)1 << MOST_PAIRED_BITS && fftw_alignment_of(data) == 0;
    return paired ? transform_pairs(data, size) : transform_in_place(data, size);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/design.h"

#include <stdlib.h>

mr_design* mr_design_allocate(size_t count)
{
    mr_design* design = calloc(1, sizeof *design + count * sizeof(double));
    if (design)
        design->count = count;
    return design;
}

const double* mr_design_taps(const mr_design* design)
{
    return design ? design->taps : NULL;
}

size_t mr_design_tap_count(const mr_design* design) { return design ? design->count : 0; }

const char* mr_design_warning(const mr_design* design)
{
    return design && design->warning[0] ? design->warning : NULL;
}

void mr_design_destroy(mr_design* design) { free(design); }

double mr_design_sum(const mr_design* design)
{
    double sum = 0;
    for (size_t i = 0; i < design->count; i++)
        sum += design->taps[i];
    return sum;
}

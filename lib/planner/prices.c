/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/prices.h"

#include <stdlib.h>

enum { PLACE_BITS = 9 };

typedef struct price {
    mr_stage_kind kind;
    int phases;
    int order;
    int64_t interpolation; /* 0 in an empty place */
    int64_t decimation;
    size_t tap_count;
    double max_buffering;
    mr_duty duty;
    double cost;
} price;

/* A price takes the place of any other that has its hash. */
struct mr_prices {
    price places[1 << PLACE_BITS];
};

mr_prices* mr_prices_create(void) { return calloc(1, sizeof(mr_prices)); }

static bool is_same(const price* a, const price* b)
{
    return a->kind == b->kind && a->phases == b->phases && a->order == b->order &&
           a->interpolation == b->interpolation && a->decimation == b->decimation &&
           a->tap_count == b->tap_count && a->max_buffering == b->max_buffering &&
           a->duty.call == b->duty.call && a->duty.rounding == b->duty.rounding;
}

/* By Fibonacci hashing. */
static size_t place_of(const price* asked)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t hash = (uint64_t)asked->interpolation * golden;
    hash = (hash + (uint64_t)asked->decimation) * golden;
    hash = (hash + asked->tap_count) * golden;
    hash = (hash + (uint64_t)asked->duty.call) * golden;
    return (size_t)(hash >> (64 - PLACE_BITS));
}

double mr_price(mr_prices* prices,
                const mr_stage_info* stage,
                mr_signal signal,
                double max_buffering,
                mr_duty duty)
{
    /* Designed taps may allow other layouts. */
    if (!prices || stage->taps)
        return mr_stage_cost(stage, signal, max_buffering, duty);
    price asked = { .kind = stage->kind,
                    .phases = stage->phases,
                    .order = stage->order,
                    .interpolation = stage->interpolation,
                    .decimation = stage->decimation,
                    .tap_count = stage->tap_count,
                    .max_buffering = max_buffering,
                    .duty = duty };
    price* known = &prices->places[place_of(&asked)];
    if (!is_same(known, &asked)) {
        asked.cost = mr_stage_cost(stage, signal, max_buffering, duty);
        *known = asked;
    }
    return known->cost;
}

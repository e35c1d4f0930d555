/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A bank in words. */

#include "bank/bank.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_BYTES = 256, LISTED_FAMILIES = 16 };
enum { REPORT_BYTES = (LISTED_FAMILIES + 5) * LINE_BYTES };

typedef struct quantity {
    char text[32];
} quantity;

static quantity with_prefix(double value, const char* unit)
{
    static const char* const prefixes[] = { "u", "m", "", "k", "M", "G" };
    const double power = value > 0 ? fmin(fmax(floor(log10(value) / 3), -2), 3) : 0;
    quantity q;
    (void)snprintf(q.text,
                   sizeof q.text,
                   unit[0] == 's' ? "%.4g %s%s" : "%.7g %s%s",
                   value / pow(1000, power),
                   prefixes[(int)power + 2],
                   unit);
    return q;
}

__attribute__((format(printf, 2, 3))) static void say(char* text, const char* format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + used, REPORT_BYTES - used, format, arguments);
    va_end(arguments);
}

static const char* plural(size_t count) { return count == 1 ? "" : "s"; }

static void describe_route(char* text, const mr_route* route)
{
    const mr_plan_info* info = &route->plan->info;
    say(text,
        "%zu at %s, %s: passband to %s, ripple %.2g dB, %.1f dB down from %s, latency "
        "%s\n",
        route->channels,
        with_prefix(route->rate, "S/s").text,
        route->shared ? "behind the split" : "by tuned streams",
        with_prefix(info->passband, "Hz").text,
        info->achieved_ripple,
        info->achieved_attenuation,
        with_prefix(info->stopband, "Hz").text,
        with_prefix(info->latency, "s").text);
}

bool mr_bank_write_report(mr_bank* bank)
{
    char* text = bank->report = mr_arena_take(&bank->arena, REPORT_BYTES, 1);
    if (!text)
        return false;
    const mr_bank_costs* costs = &bank->costs;
    say(text,
        "%zu channel%s %s %s, ",
        bank->channel_count,
        plural(bank->channel_count),
        bank->combines ? "into" : "from",
        with_prefix(bank->wide_rate, "S/s").text);
    if (bank->split)
        say(text,
            "through a shared split of %zu bands at %s\n",
            2 * costs->factor,
            with_prefix(bank->wide_rate / (double)costs->factor, "S/s").text);
    else
        say(text, "with a tuned stream each\n");
    double cost = costs->split;
    for (size_t i = 0; i < bank->family_count; i++) {
        cost += bank->families[i].route.cost;
        if (i < LISTED_FAMILIES)
            describe_route(text, &bank->families[i].route);
    }
    if (bank->family_count > LISTED_FAMILIES)
        say(text, "and %zu more rates or widths\n", bank->family_count - LISTED_FAMILIES);
    say(text, "With all on, the cost is about %.1f cycles for each wide sample", cost);
    if (bank->split)
        say(text,
            ", %.1f of them in the split.\nTuned streams alone would take about %.1f",
            costs->split,
            costs->all_tuned);
    say(text, ".");
    return true;
}

const char* mr_bank_report(const mr_bank* bank) { return bank ? bank->report : ""; }

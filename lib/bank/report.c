/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A bank in words. */

#include "bank/bank.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_BYTES = 256, LISTED_ROUTES = 16 };
enum { REPORT_BYTES = (LISTED_ROUTES + 5) * LINE_BYTES };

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
    const mr_plan_info* info = &route->path.plan->info;
    say(text,
        "%zu at %s, %s: passband to %s, ripple %.2g dB, %.1f dB down from %s, latency "
        "%s\n",
        route->channels,
        with_prefix(route->spec.hertz, "S/s").text,
        route->path.shared ? "behind the split" : "by tuned streams",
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
    say(text,
        "%zu channel%s %s %s, ",
        bank->channel_count,
        plural(bank->channel_count),
        bank->combines ? "into" : "from",
        with_prefix(bank->wide_rate, "S/s").text);
    if (bank->split)
        say(text,
            "through a shared split of %zu bands at %s\n",
            2 * bank->split_factor,
            with_prefix(bank->wide_rate / (double)bank->split_factor, "S/s").text);
    else
        say(text, "with a tuned stream each\n");
    double cost = bank->split_cost;
    for (size_t i = 0; i < bank->route_count; i++) {
        cost += bank->routes[i].path.cost;
        if (i < LISTED_ROUTES)
            describe_route(text, &bank->routes[i]);
    }
    if (bank->route_count > LISTED_ROUTES)
        say(text, "and %zu more rates or widths\n", bank->route_count - LISTED_ROUTES);
    say(text, "With all on, the cost is about %.1f cycles for each wide sample", cost);
    if (bank->split)
        say(text,
            ", %.1f of them in the split.\nTuned streams alone would take about %.1f",
            bank->split_cost,
            bank->all_tuned_cost);
    say(text, ".");
    return true;
}

const char* mr_bank_report(const mr_bank* bank) { return bank ? bank->report : ""; }

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Changes to a bank: tuning, switching and resetting. */

#include "bank/bank.h"
#include "core/error.h"
#include "stream/stage.h"

#include <inttypes.h>
#include <math.h>

mr_status mr_bank_check(const mr_bank* bank, bool combines, bool flush, mr_error* error)
{
    if (!bank || bank->combines != combines)
        return MR_BAD_ARGUMENT(error,
                               "bank is %s; it must be a %s",
                               bank ? "of the other kind" : "NULL",
                               combines ? "combiner" : "channelizer");
    if (bank->flushing && !flush)
        return MR_FAIL(
            error, MR_ERROR_STATE, "the bank has been flushed; reset it first");
    return MR_OK;
}

mr_status mr_bank_frequency(const mr_bank* bank,
                            size_t channel,
                            double center_freq,
                            double* frequency,
                            mr_error* error)
{
    const double edge = bank->wide_rate / 2;
    if (!(fabs(center_freq) <= edge))
        return MR_BAD_ARGUMENT(error,
                               "center_freqs[%zu] is %.15g; it must be within the %s "
                               "band, from %.15g to %.15g",
                               channel,
                               center_freq,
                               bank->combines ? "output's" : "input's",
                               -edge,
                               edge);
    *frequency = (bank->combines ? center_freq : -center_freq) / bank->wide_rate;
    return MR_OK;
}

static mr_status check_channel(const mr_bank* bank, size_t channel, mr_error* error)
{
    if (!bank)
        return MR_BAD_ARGUMENT(error, "bank is NULL; it must not be");
    if (channel >= bank->channel_count)
        return MR_BAD_ARGUMENT(error,
                               "channel is %zu; it must be from 0 to %zu",
                               channel,
                               bank->channel_count - 1);
    return MR_OK;
}

static void take_over(mr_channel* channel)
{
    mr_slot_end(channel->route, &channel->heard);
    channel->heard = channel->primed;
    channel->primed = MR_NO_SLOT;
    channel->change = MR_NEVER;
}

/* Makes the changes that are due by `output`, and finds the next. */
static void make_changes(mr_route* route, int64_t output)
{
    route->change = MR_NEVER;
    /* Downwards, since a slot that is given up is filled from the last. */
    for (size_t i = route->slot_count; i-- > 0;) {
        mr_channel* channel = route->slots[i].channel;
        if (channel->change != MR_NEVER && channel->change <= output)
            take_over(channel);
        route->change = (int64_t)mr_min(route->change, channel->change);
    }
}

void mr_route_advance(mr_route* route)
{
    route->position[MR_SIDE_INPUT] += (int64_t)route->inputs;
    route->position[MR_SIDE_OUTPUT] += (int64_t)route->outputs;
    if (route->change <= route->position[MR_SIDE_OUTPUT])
        make_changes(route, route->position[MR_SIDE_OUTPUT]);
}

static void schedule(mr_channel* channel, int64_t output)
{
    mr_route* route = channel->route;
    channel->change = output;
    if (output <= route->position[MR_SIDE_OUTPUT])
        take_over(channel);
    else
        route->change = (int64_t)mr_min(route->change, output);
}

/* The first output that no input so far reaches. */
static int64_t first_fresh_output(const mr_bank* bank, const mr_route* route)
{
    const mr_plan* plan = route->path.plan;
    const int64_t input = route->position[MR_SIDE_INPUT];
    if (input == 0)
        return 0;
    mr_wide index = input;
    for (size_t i = 0; i < plan->info.stage_count; i++) {
        const mr_stage reach = mr_stage_outline(
            &plan->stages[i], bank->options.align ? plan->advance[i] : 0);
        index = mr_stage_first_past(&reach, index);
    }
    /* Where one input releases several outputs, a slot takes over after the last. */
    return mr_route_due(route, mr_max(mr_route_needed(route, index), input));
}

/* Has the oscillator run at `frequency` from wide sample `pivot` on. */
static void bend(mr_channel* channel, mr_ramp before, double frequency, mr_wide pivot)
{
    const mr_uwide step = mr_cycles(frequency);
    channel->frequency = frequency;
    channel->ramp =
        (mr_ramp){ before.origin + (before.step - step) * (mr_uwide)pivot, step };
}

static void prime(mr_bank* bank, mr_channel* channel, int64_t output)
{
    mr_slot_end(channel->route, &channel->primed);
    channel->primed = mr_slot_begin(bank, channel, output);
    schedule(channel, output);
}

static int64_t tune_channelizer(mr_bank* bank, mr_channel* channel, double frequency)
{
    const mr_route* route = channel->route;
    const mr_plan* plan = route->path.plan;
    const int64_t output = first_fresh_output(bank, route);
    const mr_wide pivot =
        (mr_wide)output * plan->info.decimation / plan->info.interpolation -
        (mr_wide)mr_plan_delay(plan, bank->options.align);
    bend(channel,
         channel->heard == MR_NO_SLOT ? channel->ramp : route->slots[channel->heard].ramp,
         frequency,
         mr_max(pivot, 0));
    if (channel->on)
        prime(bank, channel, output);
    return output;
}

static int64_t tune_combiner(mr_bank* bank, mr_channel* channel, double frequency)
{
    mr_route* route = channel->route;
    int64_t pivot = route->position[MR_SIDE_OUTPUT];
    if (route->path.shared && pivot > 0)
        pivot = (int64_t)mr_split_time(bank->split, bank->split->frame);
    bend(channel, channel->ramp, frequency, pivot);
    if (channel->heard != MR_NO_SLOT)
        mr_slot_tune(bank, route, channel->heard);
    return pivot;
}

mr_status mr_bank_tune(
    mr_bank* bank, size_t channel, double center_freq, int64_t* output, mr_error* error)
{
    double frequency = 0;
    if (check_channel(bank, channel, error) ||
        mr_bank_frequency(bank, channel, center_freq, &frequency, error))
        return MR_ERROR_ARGUMENT;
    mr_channel* c = &bank->channels[channel];
    const int64_t moved = bank->combines ? tune_combiner(bank, c, frequency)
                                         : tune_channelizer(bank, c, frequency);
    if (output)
        *output = moved;
    return MR_OK;
}

mr_status
mr_bank_enable(mr_bank* bank, size_t channel, bool on, int64_t* output, mr_error* error)
{
    if (check_channel(bank, channel, error))
        return MR_ERROR_ARGUMENT;
    mr_channel* c = &bank->channels[channel];
    mr_route* route = c->route;
    int64_t shown = route->position[MR_SIDE_OUTPUT];
    if (on && !c->on && bank->combines) {
        c->change = MR_NEVER;
        if (c->heard == MR_NO_SLOT)
            c->heard = mr_slot_begin(bank, c, shown);
    } else if (on && !c->on) {
        shown = first_fresh_output(bank, route);
        prime(bank, c, shown);
    } else if (!on && c->on) {
        mr_slot_end(route, &c->primed);
        schedule(c, bank->combines ? first_fresh_output(bank, route) : shown);
    }
    c->on = on;
    if (output)
        *output = c->primed != MR_NO_SLOT ? c->change : shown;
    return MR_OK;
}

static void reset_route(mr_bank* bank, mr_route* route)
{
    make_changes(route, MR_NEVER);
    route->position[MR_SIDE_INPUT] = route->position[MR_SIDE_OUTPUT] = 0;
    route->end = route->total = MR_NEVER;
    const mr_wide frame = bank->split ? bank->split->frame : 0;
    if (route->path.shared)
        mr_rows_reset(
            &route->filters, bank->combines ? 0 : frame, bank->combines ? frame : 0);
    for (size_t i = 0; i < route->slot_count; i++) {
        if (route->slots[i].stream)
            mr_stream_reset(route->slots[i].stream);
        mr_slot_tune(bank, route, i);
    }
}

void mr_bank_reset(mr_bank* bank)
{
    if (!bank)
        return;
    bank->flushing = false;
    if (bank->split)
        mr_split_reset(bank->split, 0);
    for (size_t k = 0; k < bank->channel_count; k++)
        bank->channels[k].ramp.origin = 0;
    for (size_t i = 0; i < bank->route_count; i++)
        reset_route(bank, &bank->routes[i]);
}

/* For a route that has been reset, when the split has gone on from `first_frame`. */
static void skip_route(mr_bank* bank, mr_route* route, int64_t input, mr_wide first_frame)
{
    const int64_t output = mr_route_due(route, input);
    route->position[MR_SIDE_INPUT] = input;
    route->position[MR_SIDE_OUTPUT] = output;
    const mr_split* split = bank->split;
    if (!route->path.shared || !split) {
        int64_t needed = 0;
        for (size_t i = 0; i < route->slot_count; i++)
            mr_stream_seek(route->slots[i].stream, output, &needed, NULL);
        return;
    }
    mr_rows_reset(&route->filters, split->frame, output);
    for (size_t group = 0; group < mr_group_count(route); group++)
        mr_tuner_skip(&route->tuners[group], split->kernels, first_frame, split->frame);
    if (route->shifter) {
        mr_shifter_begin(route->shifter, split->kernels, 0, 0);
        mr_tuner_skip(&route->shifter->tuner, split->kernels, 0, output);
    }
}

mr_status mr_channelizer_skip(mr_bank* bank, int64_t input_index, mr_error* error)
{
    if (mr_bank_check(bank, false, true, error))
        return MR_ERROR_ARGUMENT;
    int64_t last = INT64_MAX / 2;
    for (size_t i = 0; i < bank->route_count; i++)
        last = (int64_t)mr_min(last, mr_route_needed(&bank->routes[i], INT64_MAX / 2));
    if (input_index < 0 || input_index > last)
        return MR_BAD_ARGUMENT(error,
                               "input_index is %" PRId64
                               "; it must be from 0 to %" PRId64,
                               input_index,
                               last);
    mr_bank_reset(bank);
    const mr_wide first_frame = bank->split ? bank->split->frame : 0;
    if (bank->split)
        mr_split_reset(bank->split, input_index);
    for (size_t i = 0; i < bank->route_count; i++)
        skip_route(bank, &bank->routes[i], input_index, first_frame);
    return MR_OK;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Changes to one channel: its tuning, gain, filter and switch. */

#include "bank/moves.h"
#include "core/error.h"
#include "core/sized.h"
#include "planner/options.h"

#include <math.h>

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

mr_status mr_bank_check_channel(const mr_bank* bank, size_t channel, mr_error* error)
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

void mr_channel_take_over(mr_channel* channel)
{
    mr_slot_end(channel->route, &channel->heard);
    channel->heard = channel->primed;
    channel->primed = MR_NO_SLOT;
    channel->change = MR_NEVER;
}

void mr_route_make_changes(mr_route* route, int64_t output)
{
    route->change = MR_NEVER;
    /* Downwards, since a slot that is given up is filled from the last. */
    for (size_t i = route->slot_count; i-- > 0;) {
        mr_channel* channel = route->slots[i].channel;
        if (mr_has_two_routes(channel))
            continue;
        if (channel->change != MR_NEVER && channel->change <= output)
            mr_channel_take_over(channel);
        route->change = (int64_t)mr_min(route->change, channel->change);
    }
}

void mr_route_advance(mr_route* route)
{
    route->position[MR_SIDE_INPUT] += (int64_t)route->inputs;
    route->position[MR_SIDE_OUTPUT] += (int64_t)route->outputs;
    if (route->change <= route->position[MR_SIDE_OUTPUT])
        mr_route_make_changes(route, route->position[MR_SIDE_OUTPUT]);
}

/* A change of route is made by the steps, which follow the channels that move. */
static void schedule(mr_channel* channel, int64_t output)
{
    mr_route* route = channel->route;
    channel->change = output;
    if (mr_has_two_routes(channel))
        return;
    if (output <= route->position[MR_SIDE_OUTPUT])
        mr_channel_take_over(channel);
    else
        route->change = (int64_t)mr_min(route->change, output);
}

/* The first output from `least` on that no input so far reaches. */
static int64_t
first_fresh_output(const mr_bank* bank, const mr_route* route, int64_t least)
{
    const int64_t input = route->position[MR_SIDE_INPUT];
    if (input == 0)
        return 0;
    const mr_wide index = mr_max(mr_route_first_past(bank, route, input), least);
    /* Where one input releases several outputs, a slot takes over after the last. */
    return mr_route_due(route, mr_max(mr_route_needed(route, index), input));
}

/* Gives the latest tuning the phase that `before` has at wide sample `pivot`. */
static void join_phases(mr_channel* channel, mr_chirp before, mr_wide pivot)
{
    mr_chirp* tuning = &channel->tuning;
    tuning->ramp.origin += mr_chirp_phase(before, pivot) - mr_chirp_phase(*tuning, pivot);
}

static mr_chirp heard_tuning(const mr_channel* channel, mr_chirp otherwise)
{
    return channel->heard == MR_NO_SLOT ? otherwise
                                        : channel->route->slots[channel->heard].tuning;
}

/* Has a channelizer's channel come to its latest settings on `route`, and returns the
 * first output that has them. */
static int64_t prime(mr_bank* bank, mr_channel* channel, mr_route* route, mr_chirp before)
{
    mr_slot_end(channel->next, &channel->primed);
    mr_move_begin(bank, channel, route);
    if (channel->heard == MR_NO_SLOT)
        mr_move_take_over(bank, channel);
    const mr_wide least = mr_max(mr_channel_position(bank, channel),
                                 channel->route->position[MR_SIDE_OUTPUT]);
    const int64_t output = first_fresh_output(bank, route, (int64_t)least);
    const mr_plan* plan = route->path.plan;
    const mr_wide pivot =
        (mr_wide)output * plan->info.decimation / plan->info.interpolation -
        (mr_wide)mr_plan_delay(plan, bank->options.align);
    join_phases(channel, heard_tuning(channel, before), mr_max(pivot, 0));
    if (channel->on) {
        channel->primed = mr_slot_begin(bank, route, channel, channel->tuning, output);
        schedule(channel, output);
    }
    return output;
}

static int64_t switch_channelizer(mr_bank* bank, mr_channel* channel, bool on)
{
    const bool was_on = channel->on;
    channel->on = on;
    if (on && !was_on)
        return prime(bank, channel, channel->next, channel->tuning);
    if (!on && was_on) {
        mr_slot_end(channel->next, &channel->primed);
        mr_move_take_over(bank, channel);
        mr_move_drop_backlog(bank, channel);
    }
    return channel->primed != MR_NO_SLOT ? channel->change
                                         : mr_channel_position(bank, channel);
}

/* While two filters sound, both keep the tuning that they have. */
static int64_t tune_combiner(const mr_bank* bank, mr_channel* channel, mr_chirp before)
{
    mr_route* route = channel->route;
    if (mr_has_two_routes(channel))
        return channel->change;
    int64_t pivot = route->position[MR_SIDE_OUTPUT];
    if (route->path.shared && pivot > 0)
        pivot = (int64_t)mr_split_time(bank->split, bank->split->frame);
    join_phases(channel, before, pivot);
    if (channel->heard != MR_NO_SLOT)
        mr_slot_tune(bank, route, channel->heard, channel->tuning);
    return pivot;
}

void mr_channel_resume(const mr_bank* bank, mr_channel* channel, mr_chirp before)
{
    if (before.ramp.step != channel->tuning.ramp.step ||
        before.bend != channel->tuning.bend)
        tune_combiner(bank, channel, before);
    else
        channel->tuning = before;
    if (!channel->on)
        schedule(channel, first_fresh_output(bank, channel->route, 0));
}

static int64_t switch_combiner(const mr_bank* bank, mr_channel* channel, bool on)
{
    mr_route* route = channel->route;
    const int64_t output = route->position[MR_SIDE_OUTPUT];
    const bool was_on = channel->on;
    channel->on = on;
    if (on == was_on)
        return output;
    if (on && channel->heard == MR_NO_SLOT)
        channel->heard = mr_slot_begin(bank,
                                       route,
                                       channel,
                                       mr_has_two_routes(channel)
                                           ? channel->next->slots[channel->primed].tuning
                                           : channel->tuning,
                                       output);
    if (mr_has_two_routes(channel))
        return output;
    if (on)
        channel->change = MR_NEVER;
    else
        schedule(channel, first_fresh_output(bank, route, 0));
    return output;
}

/* The inputs from the seam on go to `route`, and those before it still to the old one.
 * `running` is the tuning that they share. */
static int64_t
reroute_combiner(mr_bank* bank, mr_channel* channel, mr_route* route, mr_chirp running)
{
    mr_move_begin(bank, channel, route);
    mr_move* move = &channel->move;
    const int64_t output = route->position[MR_SIDE_OUTPUT];
    move->holder = route;
    move->first = move->position;
    move->seam = (int64_t)mr_max(move->position, route->position[MR_SIDE_INPUT]);
    channel->primed = mr_slot_begin(bank, route, channel, running, output);
    if (move->seam > 0 || output > 0) {
        channel->change =
            (int64_t)mr_max(mr_route_first_past(bank, channel->route, move->seam),
                            mr_route_due(route, move->seam) + 1);
        return channel->change;
    }
    mr_move_take_over(bank, channel);
    mr_channel_resume(bank, channel, running);
    return output;
}

/* A checked change. `tuning` has the latest's origin. */
typedef struct change {
    bool tunes;
    bool alters; /* anything but the switch */
    mr_chirp tuning;
    float gain;
    mr_route* route;
    bool on;
} change;

static int64_t change_channelizer(mr_bank* bank, mr_channel* channel, const change* c)
{
    if (!c->alters)
        return switch_channelizer(bank, channel, c->on);
    if (!c->on)
        switch_channelizer(bank, channel, false);
    const mr_chirp before = channel->tuning;
    channel->tuning = c->tuning;
    channel->on = c->on;
    return prime(bank, channel, c->route, before);
}

static int64_t change_combiner(mr_bank* bank, mr_channel* channel, const change* c)
{
    int64_t output = switch_combiner(bank, channel, c->on);
    mr_chirp running = channel->tuning;
    channel->tuning = c->tuning;
    /* A first slope waits for the filter that can follow it. */
    if (c->tunes &&
        (c->tuning.bend == 0 || channel->route->sweeps || mr_has_two_routes(channel))) {
        output = tune_combiner(bank, channel, running);
        running = channel->tuning;
    }
    return c->route == channel->next ? output
                                     : reroute_combiner(bank, channel, c->route, running);
}

static mr_status check_route(const mr_bank* bank,
                             const mr_channel* channel,
                             const change* c,
                             mr_error* error)
{
    if (c->tuning.bend != 0 && !c->route->sweeps)
        return MR_FAIL(
            error, MR_ERROR_STATE, "a slope needs a filter that was made with sweeps");
    if (c->route == channel->next)
        return MR_OK;
    if (bank->combines && mr_has_two_routes(channel))
        return MR_FAIL(
            error, MR_ERROR_STATE, "its last filter but one is still ringing out");
    return mr_bank_check(bank, bank->combines, false, error);
}

/* `frequency` is the oscillator's, or NaN. */
static mr_chirp
new_tuning(const mr_bank* bank, mr_chirp tuning, double frequency, double freq_slope)
{
    const mr_side wide = bank->combines ? MR_SIDE_OUTPUT : MR_SIDE_INPUT;
    const int64_t now = bank->routes->position[wide];
    const double slope =
        isnan(freq_slope) ? 0 : freq_slope / bank->wide_rate / bank->wide_rate;
    const mr_uwide step =
        isnan(frequency) ? mr_chirp_step(tuning, now) : mr_cycles(frequency);
    tuning.bend = mr_cycles((bank->combines ? slope : -slope) / 2);
    tuning.ramp.step = step - 2 * tuning.bend * (mr_uwide)now;
    return tuning;
}

static mr_status read_change(const mr_bank* bank,
                             size_t k,
                             const mr_channel_changes* given,
                             double frequency,
                             change* c,
                             mr_error* error)
{
    const mr_channel* channel = &bank->channels[k];
    *c = (change){ .tunes = !isnan(frequency) || !isnan(given->freq_slope),
                   .tuning = channel->tuning,
                   .gain = channel->gain,
                   .route = channel->next,
                   .on = given->enabled < 0 ? channel->on : given->enabled };
    c->alters = c->tunes || !isnan(given->gain) || given->filter;
    if (given->enabled < -1 || given->enabled > 1)
        return MR_BAD_ARGUMENT(
            error, "enabled is %d; it must be 0, 1 or -1", given->enabled);
    const double steepest = bank->wide_rate * bank->wide_rate;
    if (fabs(given->freq_slope) > steepest || isinf(given->freq_slope))
        return MR_BAD_ARGUMENT(
            error,
            "freq_slope is %.15g; it must be from %.15g to %.15g Hz a second",
            given->freq_slope,
            -steepest,
            steepest);
    if (c->tunes)
        c->tuning = new_tuning(bank, c->tuning, frequency, given->freq_slope);
    if (!isnan(given->gain)) {
        if (mr_check_gain(given->gain, error))
            return MR_ERROR_ARGUMENT;
        c->gain = (float)(given->gain / channel->home->path.plan->info.gain);
    }
    if (given->filter && mr_filter_route(given->filter, bank, k, &c->route, error))
        return MR_ERROR_ARGUMENT;
    return check_route(bank, channel, c, error);
}

void mr_channel_changes_defaults(mr_channel_changes* changes, size_t size)
{
    static const mr_channel_changes defaults = {
        .center_freq = NAN, .freq_slope = NAN, .gain = NAN, .enabled = -1
    };
    mr_sized_export(changes, size, &defaults, sizeof defaults);
}

mr_status mr_bank_set_channel(mr_bank* bank,
                              size_t channel,
                              const mr_channel_changes* changes,
                              int64_t* output,
                              mr_error* error)
{
    mr_channel_changes given;
    mr_channel_changes_defaults(&given, sizeof given);
    double frequency = NAN;
    if (mr_bank_check_channel(bank, channel, error) ||
        mr_sized_import(&given, sizeof given, changes, "changes", error) ||
        (!isnan(given.center_freq) &&
         mr_bank_frequency(bank, channel, given.center_freq, &frequency, error)))
        return MR_ERROR_ARGUMENT;
    change checked;
    const mr_status status =
        read_change(bank, channel, &given, frequency, &checked, error);
    if (status != MR_OK)
        return mr_blame_channel(channel, status, error);
    mr_channel* own = &bank->channels[channel];
    own->gain = checked.gain;
    const int64_t shown = bank->combines ? change_combiner(bank, own, &checked)
                                         : change_channelizer(bank, own, &checked);
    if (output)
        *output = shown;
    return MR_OK;
}

mr_status mr_bank_tune(
    mr_bank* bank, size_t channel, double center_freq, int64_t* output, mr_error* error)
{
    /* Here a NaN is a mistake, and not a centre that stays. */
    double frequency = 0;
    if (mr_bank_check_channel(bank, channel, error) ||
        mr_bank_frequency(bank, channel, center_freq, &frequency, error))
        return MR_ERROR_ARGUMENT;
    mr_channel_changes changes;
    mr_channel_changes_defaults(&changes, sizeof changes);
    changes.center_freq = center_freq;
    return mr_bank_set_channel(bank, channel, &changes, output, error);
}

mr_status
mr_bank_enable(mr_bank* bank, size_t channel, bool on, int64_t* output, mr_error* error)
{
    mr_channel_changes changes;
    mr_channel_changes_defaults(&changes, sizeof changes);
    changes.enabled = on;
    return mr_bank_set_channel(bank, channel, &changes, output, error);
}

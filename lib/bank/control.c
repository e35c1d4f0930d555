/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A whole bank: the checks of its calls, resetting and skipping. */

#include "bank/moves.h"
#include "core/error.h"

#include <inttypes.h>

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

mr_status mr_blame_channel(size_t channel, mr_status status, mr_error* error)
{
    if (status == MR_OK || !error)
        return status;
    const mr_error cause = *error;
    return MR_FAIL(error, status, "channel %zu: %s", channel, cause.message);
}

static void reset_route(const mr_bank* bank, mr_route* route)
{
    mr_route_make_changes(route, MR_NEVER);
    mr_route_place(bank, route, 0, 0);
    for (size_t i = 0; i < route->slot_count; i++) {
        const mr_slot* slot = &route->slots[i];
        if (slot->stream)
            mr_stream_reset(slot->stream);
        mr_slot_tune(bank, route, i, slot->channel->tuning);
    }
}

void mr_bank_reset(mr_bank* bank)
{
    if (!bank)
        return;
    bank->flushing = false;
    if (bank->split)
        mr_split_reset(bank->split, 0);
    mr_moves_reset(bank);
    for (size_t k = 0; k < bank->channel_count; k++)
        bank->channels[k].tuning.ramp.origin = 0;
    for (mr_route* route = bank->routes; route; route = route->link)
        reset_route(bank, route);
}

/* For a route that has been reset, when the split has gone on from `first_frame`. */
static void skip_route(mr_bank* bank, mr_route* route, int64_t input, mr_wide first_frame)
{
    const int64_t output = mr_route_due(route, input);
    mr_route_place(bank, route, input, output);
    int64_t needed = 0;
    for (size_t i = 0; i < route->slot_count && !route->path.shared; i++)
        mr_stream_seek(route->slots[i].stream, output, &needed, NULL);
    const mr_split* split = bank->split;
    for (size_t group = 0; split && group < mr_group_count(route); group++)
        mr_tuner_skip(&route->tuners[group], split->kernels, first_frame, split->frame);
}

mr_status mr_channelizer_skip(mr_bank* bank, int64_t input_index, mr_error* error)
{
    if (mr_bank_check(bank, false, true, error))
        return MR_ERROR_ARGUMENT;
    int64_t last = INT64_MAX / 2;
    for (const mr_route* route = bank->routes; route; route = route->link)
        last = (int64_t)mr_min(last, mr_route_needed(route, INT64_MAX / 2));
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
    for (mr_route* route = bank->routes; route; route = route->link)
        skip_route(bank, route, input_index, first_frame);
    return MR_OK;
}

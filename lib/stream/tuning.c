/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The user's hold on a stream's oscillators. */

#include "core/error.h"
#include "kernels/float_mode.h"
#include "stream/stream.h"

#include <math.h>

static mr_status check_tuning(const mr_stream* stream,
                              mr_side side,
                              const char* name,
                              double value,
                              mr_error* error)
{
    if (!stream)
        return MR_BAD_ARGUMENT(error, "stream is NULL; it must not be");
    if (side != MR_SIDE_INPUT && side != MR_SIDE_OUTPUT)
        return MR_BAD_ARGUMENT(
            error, "side is %d; it must be MR_SIDE_INPUT or MR_SIDE_OUTPUT", (int)side);
    if (!isfinite(value))
        return MR_BAD_ARGUMENT(error, "%s is %g; it must be finite", name, value);
    if (!stream->options.tunable)
        return MR_FAIL(error, MR_ERROR_STATE, "the stream was not created as tunable");
    return MR_OK;
}

static mr_uwide phase_now(const mr_stream* stream, mr_side side)
{
    const mr_oscillator* oscillator = &stream->chain.ports[side].oscillator;
    const mr_uwide n = (mr_uwide)mr_stream_position(stream, side);
    return oscillator->tuned.origin + (oscillator->tuned.step + oscillator->bend * n) * n;
}

/* Has the oscillator go on from the next sample with this phase, and with this step as
 * seen from sample 0. */
static void go_on(mr_stream* stream, mr_side side, mr_uwide phase, mr_uwide step)
{
    const mr_uwide n = (mr_uwide)mr_stream_position(stream, side);
    const mr_uwide origin =
        phase - (step + stream->chain.ports[side].oscillator.bend * n) * n;
    const mr_float_mode mode = mr_float_mode_enter();
    mr_chain_tune(&stream->chain, side, (mr_ramp){ origin, step }, stream->consumed);
    mr_float_mode_leave(mode);
}

mr_status mr_stream_sweep(
    mr_stream* stream, mr_side side, double frequency, double slope, mr_error* error)
{
    mr_status status = check_tuning(stream, side, "frequency", frequency, error);
    if (status == MR_OK)
        status = check_tuning(stream, side, "slope", slope, error);
    if (status != MR_OK)
        return status;
    if (slope != 0 && !stream->options.sweeps)
        return MR_FAIL(error, MR_ERROR_STATE, "the stream was not created with sweeps");
    const mr_uwide phase = phase_now(stream, side);
    const mr_uwide bend = mr_cycles(slope / 2);
    const mr_uwide n = (mr_uwide)mr_stream_position(stream, side);
    for (mr_stream* own = stream; own; own = own->next_channel) {
        mr_oscillator_bend(&own->chain.ports[side].oscillator, bend);
        go_on(own, side, phase, mr_cycles(frequency) - 2 * bend * n);
    }
    return MR_OK;
}

mr_status
mr_stream_tune(mr_stream* stream, mr_side side, double frequency, mr_error* error)
{
    return mr_stream_sweep(stream, side, frequency, 0, error);
}

mr_status
mr_stream_set_phase(mr_stream* stream, mr_side side, double phase, mr_error* error)
{
    const mr_status status = check_tuning(stream, side, "phase", phase, error);
    for (mr_stream* own = stream; own && status == MR_OK; own = own->next_channel)
        go_on(own, side, mr_cycles(phase), own->chain.ports[side].oscillator.tuned.step);
    return status;
}

double mr_stream_phase(const mr_stream* stream, mr_side side)
{
    if (side != MR_SIDE_INPUT && side != MR_SIDE_OUTPUT)
        return NAN;
    return ldexp((double)(uint64_t)(phase_now(stream, side) >> 75), -53);
}

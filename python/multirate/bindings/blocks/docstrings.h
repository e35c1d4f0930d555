/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks' docstrings, in the pieces that several of them share.
#ifndef MULTIRATE_BINDINGS_BLOCKS_DOCSTRINGS_H
#define MULTIRATE_BINDINGS_BLOCKS_DOCSTRINGS_H

namespace bindings::doc {

constexpr char decimator[] = R"(Filters, and keeps one sample in `decimation`.

Args:
    decimation: A whole number from 1 to 10^7.
)";

constexpr char interpolator[] = R"(Makes `interpolation` samples of each one, and filters.

Args:
    interpolation: A whole number from 1 to 10^7.
)";

constexpr char rational_resampler[] = R"(Changes the rate by interpolation / decimation.

Args:
    interpolation, decimation: Whole numbers, within 10^7 times of each other.
    fractional_bw: A planned filter's passband edge over the lower rate, below 0.5.
        0 means 0.4.
)";

constexpr char taps[] =
    R"(    taps: Used as they are, with no gain added, as by scipy.signal.upfirdn. Without
        taps the block plans a filter of gain 1 that lets nothing alias above -80 dB.
)";

constexpr char bandpass_decimator[] =
    R"(Brings one of M equal bands down to 1/M of the rate.

Args:
    decimation: M, a whole number.
)";

constexpr char bandpass_interpolator[] =
    R"(Puts a signal into one of M equal bands, at M times the rate and with gain 1.

Args:
    interpolation: M, a whole number.
)";

constexpr char band[] =
    R"(    band: With Fs the higher rate, real band k (0 to M - 1) runs from k Fs/2M to
        (k + 1) Fs/2M. Complex band k is Fs/M wide and centred on k Fs/M; k may be
        negative.
    fractional_bw: Half the share of the band that is passband, below 0.5.
    attenuation: Outside the band, dB, 20 to 140.
    ripple: In the passband, dB.
    upright: Turn odd real bands, which are mirrored, the right way up.
)";

constexpr char multistage[] =
    R"(Converts between any two rates, by the fastest stages that meet a specification.

Give the two rates, or a plan from multirate.plan().

Args:
    plan: A multirate.Plan, in place of the rates and the specification.
)";

constexpr char downconverter[] =
    R"(Moves `center_freq` to 0 Hz, and converts between any two rates.

The message port `freq` retunes it, as it does the stock blocks.

Args:
    center_freq: Hz. Input n is multiplied by exp(-2j pi center_freq n / in_rate).
)";

constexpr char upconverter[] =
    R"(Converts between any two rates, and moves 0 Hz to `center_freq`.

The message port `freq` retunes it, as it does the stock blocks.

Args:
    center_freq: Hz. Output m is multiplied by exp(2j pi center_freq m / out_rate).
)";

constexpr char rates[] = R"(    in_rate, out_rate: Hz, within 10^7 times of each other.
    passband: One-sided edge, Hz; by default 0.4 of the lower rate.
    stopband: One-sided edge, Hz; by default 0.5 of the lower rate.
    attenuation: dB, 20 to 140.
    ripple: dB.
    max_latency: Seconds of delay and buffering in all.
)";

constexpr char in_format[] =
    R"(    in_format: For a complex input, "fc32" or a radio's integers, one I/Q pair to an
        item: "sc16" (v / 32768), "sc8" (v / 128) or "cu8" ((v - 127.5) / 127.5).
)";

constexpr char ends[] =
    R"(    align: Take out the filter's delay, so that output m is the signal at input
        time m M/L.
    flush: Run the filter past the end of the input, and of each burst.
    length_tag_key: If not empty, convert each packet by itself and rewrite this tag.

Raises:
    ValueError: For a value out of range, or a specification that cannot be met.
)";

constexpr char configure[] = R"(Changes several settings as one, while samples flow.

The keywords are the constructor's, but for align, flush, length_tag_key and in_format.
A bad value raises ValueError, and the old setting runs on. The message port `config`
takes the same keys in a PMT dictionary.)";

} // namespace bindings::doc

#endif

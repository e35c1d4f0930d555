# SPDX-License-Identifier: GPL-3.0-or-later
"""ppm and time_offset in plans, Stream and resample."""
import pickle

import dask.array as da
import numpy as np
import pytest
from flowgraphs import noise
from gnuradio import multirate


def tone_at(seconds, hertz):
    return np.exp(2j * np.pi * hertz * seconds)


@pytest.mark.parametrize("ppm, time_offset", [(0, 7.7e-6), (-35, 0), (150_000, -0.0123),
                                              (0.5, 0.0123)])
def test_resample_samples_the_signal_at_the_stated_times(ppm, time_offset):
    x = tone_at(np.arange(48_000) / 48e3, 15e3)
    y = multirate.resample(x, 48e3, 44.1e3, ppm=ppm, time_offset=time_offset, ripple=1e-4)
    assert len(y) == np.ceil(44_100 + 44_100 * ppm / 1e6)
    times = np.arange(len(y)) / (44.1e3 * (1 + ppm / 1e6)) - time_offset
    inside = (times > 0.005) & (times < 0.995)
    assert np.abs(y - tone_at(times, 15e3))[inside].max() < 1e-4
    assert np.abs(y[(times < -0.005) | (times > 1.005)]).sum() == 0


def test_a_whole_number_of_samples_is_a_plain_shift():
    x, plan = noise(2000), multirate.plan(48e3, 48e3, max_ppm=1)
    shifted = multirate.resample(x, plan, time_offset=3 / 48e3)
    assert np.allclose(shifted[3:], multirate.resample(x, plan)[:-3], atol=1e-5)


@pytest.mark.parametrize("spec", [{}, dict(passband=(2e3, 9e3))])
@pytest.mark.parametrize("time_offset", [0, 0.01, -0.01])
def test_padding_and_dask_keep_the_clock(time_offset, spec):
    """A whole number of cycles wraps into an endless tone."""
    x = tone_at(np.arange(4800) / 48e3, 5e3)
    settings = dict(ppm=1234, time_offset=time_offset, pad="wrap", ripple=1e-4, **spec)
    y = multirate.resample(x, 48e3, 32e3, **settings)
    times = np.arange(3204) / (32e3 * 1.001234) - time_offset
    assert np.abs(y - tone_at(times, 5e3)).max() < 1e-4
    for settings["pad"] in ("wrap", "constant"):
        lazy = multirate.resample(da.from_array(x, 700), 48e3, 32e3, **settings)
        whole = multirate.resample(x, 48e3, 32e3, **settings)
        assert np.array_equal(lazy.compute(), whole)


def test_a_streams_channels_and_cuts_do_not_change_the_bits():
    plan, x = multirate.plan(44.1e3, 48e3, max_ppm=3000), noise(18_000).reshape(2, -1)

    def convert(signal, piece):
        stream, out = multirate.Stream(plan, time_offset=1e-5), []
        for start, change in [(0, dict(ppm=3000)), (3000, dict(ppm=-1, time_offset=0)),
                              (6000, dict(ppm=-3000))]:
            stream.configure(**change)
            out += [stream.process(signal[..., at:at + piece])
                    for at in range(start, start + 3000, piece)]
        return np.concatenate([*out, stream.flush()], axis=-1)

    assert np.array_equal(convert(x, 3000), [convert(row, 12) for row in x])


@pytest.mark.parametrize("rates", [(96e3, 44.1e3), (48e3, 2.4e6)])
def test_a_stored_plan_can_still_be_trimmed(rates):
    plan, x = multirate.plan(*rates, max_ppm=500), noise(3000)
    for copy in (plan.from_json(plan.to_json()), pickle.loads(pickle.dumps(plan))):
        assert copy.max_ppm == 500 and "within 500 ppm" in str(copy)
        assert np.array_equal(multirate.resample(x, copy, ppm=-499),
                              multirate.resample(x, plan, ppm=-499))


@pytest.mark.parametrize("max_ppm, passband, stopband", [
    (2000, 19_200, 23_952), (100_000, 19_200, 21_600), (200_000, 17_280, 19_200)])
def test_default_edges_fit_the_lowest_rate(max_ppm, passband, stopband):
    plan = multirate.plan(96e3, 48e3, max_ppm=max_ppm)
    assert (plan.passband, plan.stopband) == pytest.approx((passband, stopband))


@pytest.mark.parametrize("rates", [(48e3, 48e3), (96e3, 48e3), (8e3, 48e3), (8e3, 4e5)])
@pytest.mark.parametrize("ppm", [0, 77])
def test_a_constant_stays_exact(rates, ppm):
    x = np.full(20_000, 100.0)
    y = multirate.resample(x, *rates, max_ppm=100, ppm=ppm, pad="edge")
    assert abs(y.mean(dtype=float) - 100) < 1e-3


def test_max_latency_includes_the_trimmed_stage():
    assert multirate.plan(48e3, 48e3, max_ppm=100, max_latency=1e-3).latency <= 1e-3
    with pytest.raises(ValueError, match="max_latency is 0.0001 s"):
        multirate.plan(48e3, 48e3, max_ppm=100, max_latency=1e-4)


def test_bad_values_are_named():
    stream = multirate.Stream(multirate.plan(48e3, 8e3, max_ppm=100), ppm=5)
    for call, error, message in [
        (lambda: stream.configure(ppm=1, time_offset=np.inf), ValueError,
         "time_offset is inf"),
        (lambda: stream.set_ppm(-101), ValueError, "ppm is -101; .* -100 to 100"),
        (lambda: stream.set_ppm("fast"), (TypeError, ValueError), "ppm is 'fast'"),
        (lambda: stream.configure(out_rate=1), TypeError, "out_rate"),
        (lambda: multirate.resample([1], 2, 1, ppm=3e5), ValueError, "ppm is 300000"),
        (lambda: multirate.resample([1], multirate.plan(2, 1), ppm=1), ValueError,
         "max_ppm"),
        (lambda: multirate.plan(2, 1, max_ppm=-1), ValueError, "max_ppm is -1"),
        (lambda: multirate.plan(2, 1, max_ppm=1, method="single"), ValueError, "max_ppm"),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert (stream.ppm, stream.time_offset) == (5, 0)


@pytest.mark.parametrize("rates, spec", [
    ((44.1e3, 48e3), dict(quality="audio")),
    ((48e3, 48e3), dict(attenuation=135)),
    ((240e3, 48e3), dict(phase="minimum", gain=-3)),
    ((48e3, 48e3), dict(passband=500, stopband=700)),
    ((96e3, 48e3), dict(passband=(3e3, 9e3), signal="real")),
    ((2e3, 96e3), dict(objective="delay")),
    ((8e3, 400e3), dict(quality="audio", gain=2)),
    ((8e3, 400e3), dict(passband=(300, 3e3), signal="real")),
])
def test_the_rest_of_the_specification_holds_when_trimmed(rates, spec):
    """A real tone at the passband's edge: its gain, and all else together."""
    plan = multirate.plan(*rates, max_ppm=30_000, **spec)
    hertz, skipped = np.max(plan.passband), 4 * plan.delay / rates[0] + 0.01
    x = tone_at(np.arange(rates[0] * (2 * skipped + 0.05)) / rates[0], hertz).real
    for ppm in (-30_000, 0, 1234.5):
        y = multirate.resample(x, plan, ppm=ppm, time_offset=3e-6)
        times = np.arange(len(y)) / (rates[1] * (1 + ppm / 1e6))
        inside = (times > skipped) & (times < skipped + 0.05)
        tone = tone_at(times[inside], hertz)
        parts, power = np.linalg.lstsq(np.c_[tone.real, tone.imag], y[inside], None)[:2]
        gain = np.hypot(*parts) / abs(plan.gain)
        assert abs(20 * np.log10(gain)) <= plan.ripple
        rest = np.sqrt(2 * power[0] / inside.sum()) / abs(plan.gain)
        assert -20 * np.log10(rest) >= plan.attenuation

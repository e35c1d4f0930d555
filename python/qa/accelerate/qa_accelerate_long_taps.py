# SPDX-License-Identifier: GPL-3.0-or-later
"""New taps that outgrow a stand-in's buffers, against a stock filter with long ones."""
import numpy as np
import pytest
from driven import chain
from flowgraphs import Tag, assert_close, noise
from gnuradio import blocks, multirate
from gnuradio import filter as stock
from gnuradio.multirate import filter as ours
from scipy.signal import fftconvolve

HAS_AVX2 = multirate.isa() in ("avx2", "avx512")
X = noise(60_000)
TAGS = [Tag(n, "n", n) for n in range(50, 40_000, 997)]


def taps(count):
    return (noise(count, np.float32, count) / count ** 0.5).tolist()


def between_buffers(block, items, bite):
    before = blocks.multiply_const_cc(1)
    before.set_max_noutput_items(bite)
    for writer in before, block:
        if items < 8192:
            writer.set_max_output_buffer(items)
        else:
            writer.set_min_output_buffer(items)
    return chain(X, before, block, tags=TAGS)


@pytest.mark.parametrize("bite", [7, 10_000])
@pytest.mark.parametrize("phases, make", [
    (1, lambda module: module.fir_filter_ccf(1, taps(31))),
    (1, lambda module: module.fir_filter_ccf(7, taps(31))),
    (1, lambda module: module.freq_xlating_fir_filter_ccf(3, taps(31), 0.001, 1)),
    (3, lambda module: module.interp_fir_filter_ccf(3, taps(33))),
    (2, lambda module: module.rational_resampler_ccf(2, 5, taps(32))),
    (4, lambda module: module.pfb_arb_resampler_ccf(0.5, taps(32), 4))])
def test_the_samples_and_tags_are_those_of_long_buffers(phases, make, bite):
    results, changes = [], []
    for module, items in (stock, 2**15), (ours, 512):
        block = make(module)
        with between_buffers(block, items, bite) as graph:
            graph.feed(3000)
            for step, depth in enumerate([401, 3001, 6001, 101], 1):
                changes.append(graph.sink.count)
                block.set_taps(taps(phases * depth))
                graph.feed(3000 + 10_000 * step)
                if hasattr(block, "set_center_freq"):
                    block.set_center_freq(step / 2000)  # Low, for the stock one's drift.
            assert graph.finish()
        results.append(graph.sink)
    expected, got = results
    assert 0 <= got.count - expected.count <= 2
    # A stock resampler comes to rest one output early, and makes that with the new taps.
    early = [old for old, new in zip(changes[:4], changes[4:]) if new == old + 1]
    assert_close(np.delete(got.y[:expected.count], early), np.delete(expected.y, early),
                 1e-4)
    numbered = [[tag for tag in sink.tags if tag[1] == "n"] for sink in results]
    assert len(numbered[1]) == len(TAGS) and set(numbered[0]) <= set(numbered[1])


def test_a_long_fft_filter_stays_stock_only_without_avx2():
    ours.fft_filter_ccf(1, taps(5000))
    assert multirate.accelerated()[-1].replaced == HAS_AVX2


def test_an_fft_filter_takes_smaller_portions():
    block = ours.fft_filter_ccf(2, taps(9))
    with between_buffers(block, 512, 10_000) as graph:
        graph.feed(3000)
        before = graph.sink.count
        block.set_taps(taps(5000))
        graph.feed(40_000)
        assert graph.finish()
    after = graph.sink.y[before:]
    assert len(after) == 16384 - 4999 - (16384 - 4999) % 256
    assert_close(after, fftconvolve(X[2 * before:], taps(5000))[::2][:len(after)], 1e-4)


@pytest.mark.parametrize("M, count", [(1000, 20_000), (10_000, 140_000)])
def test_an_fft_filter_does_not_wait_for_a_huge_portion(M, count):
    """It would be of 45 million inputs, or of more than an int can count."""
    block = ours.fft_filter_ccf(M, [1])
    with chain(X, block) as graph:
        graph.feed(1)
        block.set_taps(taps(count))
        graph.feed(len(X))
        assert graph.finish()
    y = graph.sink.y
    assert len(y) >= len(X) // M - 4
    assert_close(y, fftconvolve(X, taps(count))[::M][:len(y)], 1e-4)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_fft_filter_recovers_from_a_sample_that_is_not_finite(bad):
    x = X.copy()
    x[10_000], x[10_100:12_000] = 0, 0
    expected = fftconvolve(x, taps(500))[::2]
    x[10_000] = bad
    block = ours.fft_filter_ccf(2, [1])
    block.set_taps(taps(500))
    with chain(x, block) as graph:
        graph.feed(len(x))
        assert graph.finish()
    y = graph.sink.y
    good = np.isfinite(y)
    assert not good[5000:5250].any() and np.count_nonzero(~good) <= 2 * 525
    assert not y[5300:6000].any()
    assert_close(y[good], expected[:len(y)][good], 1e-5)


@pytest.mark.parametrize("multiple", [1, 100, 4000])
@pytest.mark.parametrize("count", [9, 500 if HAS_AVX2 else 60])
def test_an_fft_filter_works_with_any_output_multiple(multiple, count):
    h = taps(count)
    block = ours.fft_filter_ccf(2, h)
    block.set_output_multiple(multiple)
    block.set_max_noutput_items(max(multiple, 300))
    with chain(X, block) as graph:
        graph.feed(len(X))
        assert graph.finish()
    y = graph.sink.y
    assert len(y) > len(X) // 2 - 525 - multiple
    assert_close(y, fftconvolve(X, h)[::2][:len(y)], 1e-5)


@pytest.mark.parametrize("by_lock", [False, True])
def test_it_goes_on_after_a_restart(by_lock):
    block = ours.fir_filter_ccf(1, [1])
    with between_buffers(block, 512, 10_000) as graph:
        graph.feed(1000)
        block.set_taps(taps(2001))
        graph.feed(10_000)
        assert graph.sink.count == 8000
        graph.restart(by_lock)
        graph.feed(20_000)
        assert graph.finish()
    assert_close(graph.sink.y[-5000:], fftconvolve(X, taps(2001))[15_000:20_000], 1e-4)

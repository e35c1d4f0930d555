# SPDX-License-Identifier: GPL-3.0-or-later
"""resample and Stream, on arrays of every type and layout."""

import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from command_runner import noise
from gnuradio import multirate
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

TAPS = 3 * signal.firwin(61, 0.18)
GIVEN = multirate.Plan.from_taps(3, 5, TAPS)


def reference(x, axis=-1):
    """GIVEN by SciPy, in double precision."""
    x = np.asarray(x)
    x = x.astype(complex if x.dtype.kind == "c" else float)
    return signal.resample_poly(x, 3, 5, axis=axis, window=TAPS / 3)


@pytest.mark.parametrize(
    "dtype", "? i1 u1 i2 >i2 i4 u8 f2 f4 >f4 f8 g c8 >c8 c16 G".split()
)
def test_any_type_is_computed_in_single_precision(dtype):
    is_complex = np.dtype(dtype).kind == "c"
    x = noise(500, dtype=complex) * 100 + 60
    x = (x if is_complex else x.real).astype(dtype)
    y = multirate.resample(x, GIVEN)
    assert y.dtype == (np.complex64 if is_complex else np.float32)
    assert_allclose(y, reference(x), atol=1e-4)
    stream = multirate.Stream(GIVEN, dtype)
    assert_array_equal(np.concatenate([stream.process(x), stream.flush()]), y)


@pytest.mark.parametrize("axis", [0, 1, 2, -1, -3])
def test_any_axis(axis):
    x = noise(31, 42, 53, dtype=np.complex64)
    y = multirate.resample(x, GIVEN, axis=axis)
    assert_allclose(y, reference(x, axis), atol=1e-6)
    stream = multirate.Stream(GIVEN, axis=axis)
    pieces = [stream.process(piece) for piece in np.split(x, [0, 7, 8, 29], axis)]
    assert_array_equal(np.concatenate([*pieces, stream.flush()], axis), y)


def test_awkward_layouts_equal_a_plain_copy(tmp_path):
    x = noise(200_000)
    x.tofile(tmp_path / "x")
    layouts = [
        x[::3],
        x[::-1],
        np.frombuffer(x.tobytes(), np.float32),
        np.frombuffer(b"." + x.tobytes(), np.float32, offset=1),
        np.memmap(tmp_path / "x", np.float32, "r"),
        np.broadcast_to(np.float32(0.5), 70_000),
        x.view(np.complex64).imag,
        x[:100].tolist(),
    ]
    for layout in layouts:
        expected = multirate.resample(np.array(layout, np.float32), GIVEN)
        assert_array_equal(multirate.resample(layout, GIVEN), expected)


@pytest.mark.parametrize(
    "shape, result", [((0,), (0,)), ((4, 0), (4, 0)), ((0, 10), (0, 6)), ((1,), (1,))]
)
def test_empty_and_tiny_arrays(shape, result):
    assert multirate.resample(np.zeros(shape), 50, 30).shape == result
    stream = multirate.Stream(GIVEN, float)
    pieces = [stream.process(np.zeros(shape)), stream.flush()]
    assert np.concatenate(pieces, -1).shape == result


@pytest.mark.parametrize(
    "rates",
    [(2.4e6, 48e3), (44_100, 48_000), (Fraction(13_000_000, 48), 1e5), (48e3, 48_001)],
)
def test_a_tone_keeps_its_time_and_level(rates):
    in_rate, out_rate = map(float, rates)
    tone = 0.3 * min(in_rate, out_rate)
    count = round(2000 * in_rate / out_rate)
    y = multirate.resample(np.exp(2j * np.pi * tone * np.arange(count) / in_rate), *rates)
    assert len(y) == -(-count * Fraction(rates[1]) // Fraction(rates[0]))
    expected = np.exp(2j * np.pi * tone * np.arange(len(y)) / out_rate)
    assert_allclose(y[100:-100], expected[100:-100], atol=1.5e-3)


def test_the_specification_reaches_the_planner():
    x = noise(3000)
    spec = dict(passband=100, attenuation=60, method="single")
    expected = multirate.resample(x, multirate.plan(5000, 3000, **spec))
    assert_array_equal(multirate.resample(x, 5000, 3000, **spec), expected)
    assert not np.array_equal(multirate.resample(x, 5000, 3000), expected)


def test_complex_taps_make_a_real_signal_complex():
    taps, x = noise(21, dtype=complex), noise(300)
    stream = multirate.Stream(multirate.Plan.from_taps(2, 3, taps), float, align=False)
    y = np.concatenate([stream.process(x), stream.flush()])
    assert_allclose(y, signal.upfirdn(taps, x, 2, 3), atol=1e-6)


def test_without_the_tail_a_causal_stream_gives_the_stock_count():
    stream = multirate.Stream(GIVEN, float, align=False, tail=False)
    assert len(stream.process(noise(3000))) + len(stream.flush()) == 1800


@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (44_100, 48_000), (48_000, 48_001)])
def test_seek_and_reset_give_the_bits_of_one_pass(rates):
    plan, x = multirate.plan(*rates), noise(2, 150_000, dtype=np.complex64)
    whole = multirate.resample(x, plan)
    stream = multirate.Stream(plan)
    for first in (1234, 0, whole.shape[1] - 1):
        start = stream.seek(first)
        y = np.hstack([stream.process(x[:, start:]), stream.flush()])
        assert_array_equal(y, whole[:, first:])
    stream.reset()
    assert_array_equal(np.hstack([stream.process(x[1]), stream.flush()]), whole[1])


@pytest.mark.parametrize("dtype, step", [("f4", 1), ("f4", 2), ("f8", 1), ("i2", 1)])
def test_the_input_is_never_copied_whole(dtype, step):
    x = np.zeros(4_000_000, dtype)[::step]
    plan = multirate.plan(100, 1)
    tracemalloc.start()
    y = multirate.resample(x, plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - y.nbytes < (20_000 if (dtype, step) == ("f4", 1) else 600_000)


def test_the_gil_is_released():
    """With switching on a timer off, another thread runs only if the GIL is let go."""
    stream, x = multirate.Stream(GIVEN), np.zeros(500_000, np.complex64)
    gate, ran = threading.Event(), []
    other = threading.Thread(target=lambda: (gate.wait(), ran.append(True)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.set()
        for _ in range(2000):
            if not ran:
                stream.process(x)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_may_share_a_stream():
    stream, x = multirate.Stream(GIVEN), np.ones(100_000, np.complex64)
    with ThreadPoolExecutor(4) as pool:
        count = sum(pool.map(lambda _: len(stream.process(x)), range(20)))
    assert count + len(stream.flush()) == 1_200_000


@pytest.mark.parametrize(
    "call, kind, message",
    [
        (lambda: multirate.resample(["a"], 2, 1), TypeError, "x's dtype is <U1"),
        (lambda: multirate.resample(1.0, 2, 1), ValueError, "single number"),
        (lambda: multirate.resample([1], 2, 1, axis=1), ValueError, "axis 1"),
        (lambda: multirate.resample([1], 2), TypeError, "out_rate is None"),
        (lambda: multirate.resample([1], [2], 1), TypeError, r"in_rate is \[2\]"),
        (lambda: multirate.resample([1], GIVEN, 1), TypeError, "already fixes"),
        (lambda: multirate.resample([1], 2, 1, atten=9), TypeError, "atten"),
        (lambda: multirate.Stream(TAPS), TypeError, "must be a Plan"),
        (lambda: multirate.Stream(GIVEN, str), TypeError, "dtype is"),
        (lambda: multirate.Stream(GIVEN, float).process([1j]), TypeError, "real samples"),
        (lambda: multirate.Stream(GIVEN).seek(-1), ValueError, "output_index is -1"),
    ],
)
def test_bad_arguments_are_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_refused_call_leaves_the_stream_whole():
    x = noise(2, 100)
    stream = multirate.Stream(GIVEN, float)
    first = stream.process(x[:, :50])
    with pytest.raises(ValueError, match=r"must stay \(2,\)"):
        stream.process(x[0])
    y = np.hstack([first, stream.process(x[:, 50:]), stream.flush()])
    assert_array_equal(y, multirate.resample(x, GIVEN))
    with pytest.raises(RuntimeError, match="reset"):
        stream.process(x)


def test_optional_packages_are_imported_only_when_used():
    script = """if True:
        import sys
        from gnuradio import multirate
        import gnuradio.multirate._command.main
        multirate.resample([1.0], 2, 1)
        print(*{"dask", "matplotlib", "scipy", "soundfile", "tqdm"} & set(sys.modules))
    """
    assert subprocess.check_output([sys.executable, "-B", "-c", script]).split() == []

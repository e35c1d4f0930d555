# SPDX-License-Identifier: GPL-3.0-or-later
"""Many rows and many threads give the bits that one row in one thread gives."""
import os
import threading

import numpy as np
import pytest
from flowgraphs import noise
from gnuradio import multirate
from scipy.signal import upfirdn

PLANS = {
    "down": lambda: multirate.plan(50, 1),
    "up": lambda: multirate.plan(1, 3),
    "interpolated": lambda: multirate.plan(48_000, 48_001),
    "long": lambda: multirate.Plan.from_taps(1, 2, noise(3001, np.float32)),
}


def one_by_one(x, plan):
    """Each row through a Stream of its own."""
    def convert(row):
        stream = multirate.Stream(plan, row.dtype)
        return np.concatenate([stream.process(row), stream.flush()])

    return np.apply_along_axis(convert, -1, x)


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("dtype", [np.float32, np.complex64, np.int16, ">f4"])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_short_rows_along_any_axis(name, dtype, axis):
    plan = PLANS[name]()
    x = (100 * noise(6 * 7 * 8, np.float32)).astype(dtype).reshape(6, 7, 8)
    expected = np.moveaxis(one_by_one(np.moveaxis(x, axis, -1), plan), -1, axis)
    assert np.array_equal(multirate.resample(x, plan, axis=axis), expected)
    stream = multirate.Stream(plan, dtype, axis=axis)
    pieces = [stream.process(np.ascontiguousarray(piece))
              for piece in np.split(x, [1, 1, 4], axis)]
    assert np.array_equal(np.concatenate([*pieces, stream.flush()], axis), expected)


@pytest.mark.parametrize("shape, dtype", [((5000, 40), "f4"), ((2, 3, 70_000), "f4"),
                                          ((5, 70_000), "f8")])
def test_a_stream_takes_any_count_of_rows_however_they_lie(shape, dtype):
    taps = noise(9, np.float32)
    x = noise(2 * np.prod(shape), np.float32).astype(dtype).reshape(-1, *shape[1:])[::-2]
    stream = multirate.Stream(multirate.Plan.from_taps(1, 2, taps), dtype, align=False)
    pieces = [stream.process(x[..., :7]), stream.process(x[..., 7:]), stream.flush()]
    expected = upfirdn(taps.astype(float), x, 1, 2)
    assert np.allclose(np.concatenate(pieces, -1), expected, atol=1e-4)


def test_rows_in_several_batches_and_jobs_match_scipy():
    taps = noise(9, np.float32)
    x = noise(9000 * 270, np.float32).reshape(9000, 270)
    x[5000, 100] = np.nan
    y = multirate.resample(x, multirate.Plan.from_taps(1, 2, taps), workers=3)
    assert np.flatnonzero(np.isnan(y).any(axis=1)).tolist() == [5000]
    expected = upfirdn(taps.astype(float), x, 1, 2)[:, 2:137]
    assert np.allclose(np.delete(y, 5000, 0), np.delete(expected, 5000, 0), atol=1e-4)


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("pad", ["constant", "reflect"])
def test_workers_share_a_long_row(name, pad):
    plan, x = PLANS[name](), noise(3_200_001, np.float32)
    expected = multirate.resample(x, plan, pad=pad)
    for workers in 2, -1:
        assert np.array_equal(multirate.resample(x, plan, pad=pad, workers=workers),
                              expected)


def test_workers_are_threads_that_end_with_the_call():
    started, before = set(), threading.active_count()
    threading.setprofile(lambda *_: started.add(threading.get_ident()))
    try:
        multirate.resample(np.zeros(5_000_000, np.float32), 2, 1, workers=2)
    finally:
        threading.setprofile(None)
    assert 1 <= len(started) <= 2 and threading.active_count() == before


@pytest.mark.parametrize("workers, error", [
    (0, ValueError), (-os.cpu_count() - 1, ValueError), (1.5, TypeError),
    ("2", TypeError)])
def test_bad_workers(workers, error):
    with pytest.raises(error, match="workers is"):
        multirate.resample([1.0] * 8, 2, 1, workers=workers)


def test_a_running_stream_still_checks_each_piece():
    stream = multirate.Stream(multirate.plan(2, 1), np.float32)
    x = np.ones((2, 64), np.float32)
    stream.process(x)
    for bad, error in [(x[0], ValueError), (np.ones((3, 64), np.float32), ValueError),
                       (x.astype(np.complex64), TypeError)]:
        with pytest.raises(error):
            stream.process(bad)
    stream.flush()
    with pytest.raises(RuntimeError, match="flushed"):
        stream.process(x)
    stream.reset()
    assert stream.process(x[0]).ndim == 1

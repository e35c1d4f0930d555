# SPDX-License-Identifier: GPL-3.0-or-later
"""resample of a Dask array is lazy, and equals one pass exactly."""

import numpy as np
import pytest
from command_runner import noise
from gnuradio import multirate
from numpy.testing import assert_array_equal

da = pytest.importorskip("dask.array")

UNEVEN = (1, 49, 0, 30_011, 7, 99_932, 20_000)


def test_two_worker_processes_equal_one_pass():
    distributed = pytest.importorskip("distributed")
    x = noise(3, sum(UNEVEN), dtype=np.complex64)
    lazy = da.from_array(x, chunks=((2, 1), UNEVEN))
    plans = [multirate.plan(*rates) for rates in [(2.4e6, 48e3), (48e3, 48_001)]]
    plans.append(multirate.Plan.from_taps(1, 2, noise(4001)))
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster, distributed.Client(cluster) as client:
        for plan in plans:
            y = multirate.resample(lazy, plan).compute()
            assert y.tobytes() == multirate.resample(x, plan).tobytes()
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2 and all(done.values())


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
@pytest.mark.parametrize("rates", [(1000, 1), (44_100, 48_000), (1, 7), (5, 5)])
def test_local_schedulers_along_the_first_axis(rates, scheduler):
    x = (noise(sum(UNEVEN), 2) * 1000).astype(np.int16)
    y = multirate.resample(da.from_array(x, chunks=(UNEVEN, 1)), *rates, axis=0)
    expected = multirate.resample(x, *rates, axis=0)
    assert (y.shape, y.dtype) == (expected.shape, expected.dtype)
    assert_array_equal(y.compute(scheduler=scheduler), expected)


def test_chunks_shorter_than_the_filter():
    x = noise(400)
    y = multirate.resample(da.from_array(x, chunks=3), 5, 3)
    assert_array_equal(y.compute(), multirate.resample(x, 5, 3))


def test_only_the_chunks_that_are_asked_for_are_read():
    read = []

    def load(block, block_id=None):
        read.append(block_id[0])
        return block

    x = da.ones(10**8, chunks=10**5, dtype=np.float32)
    y = multirate.resample(x.map_blocks(load, meta=x._meta, dtype=x.dtype), 10, 1)
    assert y.shape == (10**7,) and not read
    assert y[5_005_000].compute() == pytest.approx(1, abs=2e-3)
    assert sorted(read) == [499, 500, 501]


def test_interpolation_does_not_swell_the_chunks():
    y = multirate.resample(da.zeros(10**6, chunks=10**6, dtype=np.float32), 1, 1000)
    assert y.shape == (10**9,) and 4 * max(y.chunks[0]) <= 128 << 20


def test_different_plans_do_not_share_results():
    x = da.from_array(noise(100), chunks=30)
    plans = [multirate.Plan.from_taps(1, 1, [gain]) for gain in (1, 2)]
    one, two = (multirate.resample(x, plan) for plan in plans)
    assert_array_equal((two - one).compute(), x.compute())


@pytest.mark.parametrize("shape, result", [((0,), (0,)), ((0, 10), (0, 5))])
def test_empty(shape, result):
    assert multirate.resample(da.zeros(shape), 2, 1).compute().shape == result


def test_unknown_chunk_sizes_are_refused():
    x = da.ones(10, chunks=5)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        multirate.resample(x[x > 0], 2, 1)

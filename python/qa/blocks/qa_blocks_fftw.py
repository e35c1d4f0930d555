# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-fft's wisdom and threads are the whole process's. Ours must leave them alone."""

import os
import subprocess
import sys

import pytest

PRELUDE = """
import hashlib, os
import numpy as np
from gnuradio import blocks, fft, gr, multirate

def stock(threads=1):
    return fft.fft_vcc(64, True, [], False, threads)

def ours():
    # A design, and both kinds of fast convolution.
    taps = np.hanning(3001).tolist()
    x = np.random.default_rng(0).standard_normal(100_000).astype(np.complex64)
    y = multirate.resample(x, 2e6, 1e6, passband=490e3)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(x), multirate.decimator_ccf(1, taps), sink)
    graph.run()
    return hashlib.sha256(y.tobytes() + np.array(sink.data()).tobytes()).hexdigest()
"""


@pytest.fixture
def run(tmp_path):
    def run(program):
        done = subprocess.run(
            [sys.executable, "-c", PRELUDE + program], capture_output=True, text=True,
            env={**os.environ, "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path),
                 "GR_CONF_LOG_LOG_LEVEL": "warn"},  # Or it remarks on a new home.
            timeout=300)
        assert done.returncode == 0, done.stderr
        assert "wisdom" not in done.stdout + done.stderr
        return done.stdout

    return run


def test_the_users_wisdom_is_untouched_in_either_order(run, tmp_path):
    run("stock(); fft.fft_vcc(32, True, [])")
    [path] = [path for path in tmp_path.rglob("*fftw_wisdom") if path.is_file()]
    wisdom = sorted(path.read_text().splitlines())
    assert len(wisdom) > 3
    digests = set()
    for program in ("print(ours()); stock()", "stock(); print(ours())"):
        digests.add(run(program))
        assert sorted(path.read_text().splitlines()) == wisdom
    assert len(digests) == 1


def test_a_threaded_stock_transform_changes_nothing(run):
    run("""
alone = ours()
transform = stock(threads=4)
before = set(os.listdir("/proc/self/task"))
stream = multirate.Stream(multirate.Plan.from_taps(1, 1, np.hanning(30_001)))
stream.process(np.ones(1 << 20, np.complex64))
assert set(os.listdir("/proc/self/task")) <= before
assert ours() == alone
""")


def test_the_library_does_not_load_the_fftw_that_gr_fft_uses():
    """So nothing of ours can race with gr-fft as it imports its wisdom."""
    import gnuradio.multirate  # noqa: F401

    with open("/proc/self/maps") as maps:
        [library] = {line.split(maxsplit=5)[5].strip() for line in maps
                     if "/libmultirate.so" in line}
    needed = subprocess.run(["ldd", library], capture_output=True, text=True, check=True)
    assert "libfftw3." in needed.stdout and "libfftw3f" not in needed.stdout

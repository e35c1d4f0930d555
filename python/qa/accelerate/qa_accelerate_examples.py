# SPDX-License-Identifier: GPL-3.0-or-later
"""The Accelerate block, in the example flowgraphs that come with GNU Radio."""
import pickle
import subprocess
import sys

import debian_examples
import numpy as np
import pytest
from companion import grc_environment


@pytest.fixture(name="results", scope="module")
def results_fixture(tmp_path_factory):
    if not debian_examples.EXAMPLES.is_dir():
        pytest.skip("GNU Radio's examples are not installed")
    folder = tmp_path_factory.mktemp("examples")
    subprocess.run([sys.executable, debian_examples.__file__, folder], cwd=folder,
                   env=grc_environment(), check=True, timeout=600)
    return pickle.loads((folder / "results.pickle").read_bytes())


def test_every_example_that_compiles_still_does(results):
    stock, accelerated, sized = results
    assert accelerated["compiled"] == sized["compiled"] == stock["compiled"]
    assert stock["compiled"] >= set(debian_examples.RUNNABLE)


@pytest.mark.parametrize("name", debian_examples.RUNNABLE)
@pytest.mark.parametrize("run", [1, 2], ids=["accelerated", "sized"])
def test_an_example_shows_the_same_samples(results, name, run):
    stock, accelerated = results[0], results[run]
    assert any(accelerated["replaced"][name]) and not stock["replaced"][name]
    assert len(stock["outputs"][name]) == len(accelerated["outputs"][name]) > 0
    # A stream may be all rounding, as the imaginary part of a real signal is.
    rounding = 1e-6 * np.abs(stock["outputs"][name]).max()
    for theirs, ours in zip(stock["outputs"][name], accelerated["outputs"][name]):
        assert np.abs(ours - theirs).max() <= 1e-5 * np.abs(theirs).max() + rounding

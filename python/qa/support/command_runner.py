# SPDX-License-Identifier: GPL-3.0-or-later
"""Running gr_multirate in tests: in this process for speed, or as users do."""

import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from gnuradio.multirate._command.main import execute


def launcher(line):
    """The arguments that start the real program."""
    program = Path(os.environ["MULTIRATE_BUILD_DIR"]) / "apps" / "gr_multirate"
    return [str(program), *shlex.split(line)]


class Command:
    """Runs command lines in the current folder."""

    def __init__(self, capture):
        self._capture = capture

    def run(self, line):
        status = execute(shlex.split(line))
        return status, *self._capture.readouterr()

    def succeeds(self, line):
        """In silence. Returns standard output."""
        status, out, err = self.run(line)
        assert (status, err) == (0, "")
        return out

    def warns(self, line, *words):
        status, _, err = self.run(line)
        assert status == 0, err
        assert err.startswith("gr_multirate: warning: ")
        assert all(word in err for word in words), err

    def fails(self, line, *words):
        """In one line that holds the words, and with the folder as it was."""
        before = contents()
        status, out, err = self.run(line)
        assert status != 0 and out == ""
        assert err.startswith("gr_multirate: ") and err.count("\n") == 1, err
        assert all(word in err for word in words), err
        assert contents() == before


def contents():
    return {path.name: path.is_file() and path.read_bytes() for path in Path().iterdir()}


@pytest.fixture(name="command")
def command_fixture(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return Command(capfd)


def noise(*shape, dtype=np.float32, seed=1):
    """Gaussian, well inside full scale."""
    parts = 2 if np.dtype(dtype).kind == "c" else 1
    values = 0.1 * np.random.default_rng(seed).standard_normal((*shape, parts))
    return (values.view(complex) if parts == 2 else values)[..., 0].astype(dtype)


def codes(dtype, count, seed=1):
    """Numbers over a type's whole range, which float32 holds exactly."""
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return noise(count, seed=seed).astype(dtype)
    info = np.iinfo(dtype)
    values = np.random.default_rng(seed).integers(info.min, info.max + 1, count)
    values[:2] = info.min, info.max
    return (values >> 8 << 8 if info.bits == 32 else values).astype(dtype)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command line asks of every section."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


def is_capped() -> bool:
    """Whether this process keeps our kernels to AVX2, whose targets are lower."""
    return os.environ.get("MULTIRATE_ISA") == "avx2"


@dataclass(frozen=True)
class Options:
    build: Path
    jobs: int
    quick: bool
    repeats: int
    pattern: str
    types: tuple[str, ...]
    draws: int
    seed: int
    peers: bool
    columns: tuple[str, ...]

    @property
    def seconds(self) -> float:
        """How long one timed run lasts: short, so that some fall in quiet spells."""
        return 0.004

    def selects(self, case_name: str) -> bool:
        return re.search(self.pattern, case_name) is not None

    def compile(self, *targets: str) -> None:
        """Brings CMake targets up to date, showing the output only if that fails."""
        command = ["cmake", "--build", str(self.build), "--parallel", str(self.jobs)]
        done = subprocess.run([*command, "--target", *targets],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if done.returncode != 0:
            sys.exit(done.stdout)

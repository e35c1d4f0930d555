# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts a compiled program, as it is or under gr_multirate run."""

import contextlib
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping

from benchmark.programs.trial import Column


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Launcher:
    column: Column
    build: Path

    def prefix(self, samp_rate: float | None) -> list[str]:
        if not self.column.accelerated:
            return []
        words = [str(self.build / "apps/gr_multirate"), "run"]
        if self.column.buffer_time:
            words += ["--buffer-time", f"{1e3 * self.column.buffer_time:g}ms"]
            words += ["--samp-rate", str(samp_rate)] if samp_rate else []
        return words

    @contextlib.contextmanager
    def start(self, command: list[str], home: Path, environment: Mapping[str, str],
              samp_rate: float | None = None) -> Iterator[subprocess.Popen]:
        """The program keeps all its files in `home`. A Failure in the body gains the end
        of what the program printed."""
        private = dict.fromkeys(["HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME",
                                 "XDG_DATA_HOME", "XDG_RUNTIME_DIR"], str(home))
        with open(home / "log", "wb") as log, subprocess.Popen(
                [*self.prefix(samp_rate), *command], env={**environment, **private},
                cwd=home, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
            try:
                yield process
            except (Failure, OSError, subprocess.TimeoutExpired) as failure:
                printed = (home / "log").read_text(errors="replace")[-2000:]
                raise Failure(f"{command[0]} ({self.column.title}): {failure}. "
                              f"It printed:\n{printed}") from None
            finally:
                process.kill()

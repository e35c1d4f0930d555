# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that appear under their names only when all of them are complete."""

import contextlib
import os
import secrets
import signal
import stat
from dataclasses import dataclass
from typing import BinaryIO

from .problems import Failure, blame

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _exists(name: str) -> Failure:
    return Failure(name, "it exists", "pass `force` to replace it")


def shown_name(path: str) -> str:
    return "standard output" if path == "-" else path


@dataclass
class _Draft:
    name: str
    target: str
    temporary: str
    replaces: bool


class Outputs:
    """A context that publishes its files on success, and removes them on any failure.

    Pipes and devices are written directly. The files in `inputs` are never written.
    """

    def __init__(self, force: bool, inputs: list[str]) -> None:
        self._force = force
        self._inputs = [os.stat(0 if path == "-" else path) for path in inputs]
        self._files: list[tuple[str, BinaryIO]] = []
        self._drafts: list[_Draft] = []

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            if failure is None:
                self._complete()
                self._publish()
        finally:
            for _, file in self._files:
                with contextlib.suppress(OSError):
                    file.close()
            for draft in self._drafts:
                with contextlib.suppress(OSError):
                    os.unlink(draft.temporary)

    def create(self, path: str) -> BinaryIO:
        """Opens `path`, or standard output for "-"."""
        name = shown_name(path)
        file: BinaryIO
        with blame(name):
            existing = self._examine(path)
            if path == "-":
                file = open(1, "wb", closefd=False)
            elif existing and not stat.S_ISREG(existing.st_mode):
                file = open(path, "wb")
            else:
                file = self._start_draft(path, existing)
        self._files.append((name, file))
        return file

    def write_text(self, path: str, text: str) -> None:
        file = self.create(path)
        with blame(shown_name(path)):
            file.write(text.encode())

    def _examine(self, path: str) -> os.stat_result | None:
        try:
            existing = os.stat(1 if path == "-" else path)
        except FileNotFoundError:
            return None
        stores = stat.S_ISREG(existing.st_mode) or stat.S_ISBLK(existing.st_mode)
        if stores and any(os.path.samestat(existing, kept) for kept in self._inputs):
            raise ValueError("it is also an input, which is never overwritten")
        if stores and path != "-" and not self._force:
            raise _exists(path)
        return existing

    def _start_draft(self, path: str, existing: os.stat_result | None) -> BinaryIO:
        if not os.path.basename(path):
            raise ValueError("the output needs a file name")
        target = os.path.realpath(path)
        if any(draft.target == target for draft in self._drafts):
            raise ValueError("two outputs have this name")
        folder, base = os.path.split(target)
        temporary = os.path.join(folder, f".{base[:40]}.{secrets.token_hex(4)}.part")
        # Noted first, so that an interruption cannot leave the file behind.
        self._drafts.append(_Draft(path, target, temporary, existing is not None))
        file = open(temporary, "x+b")
        if existing:
            with contextlib.suppress(OSError):
                os.chmod(temporary, existing.st_mode & 0o777)
        return file

    def _complete(self) -> None:
        """Some file systems report a full disk only on fsync or close."""
        for name, file in self._files:
            with blame(name):
                file.flush()
                if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    os.fsync(file.fileno())
                file.close()

    def _publish(self) -> None:
        """Ctrl-C waits, so that a SigMF pair appears whole or not at all."""
        heard: list[int] = []
        handlers = {
            number: signal.signal(number, lambda number, _: heard.append(number))
            for number in STOP_SIGNALS
        }
        published: list[_Draft] = []
        try:
            for draft in self._drafts:
                with blame(draft.name):
                    self._rename(draft)
                published.append(draft)
        except Failure:
            for draft in published:
                if not draft.replaces:
                    os.unlink(draft.target)
            raise
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
        if heard:
            signal.raise_signal(heard[0])

    def _rename(self, draft: _Draft) -> None:
        if not self._force:
            # A link fails if the name was taken meanwhile. FAT has no links.
            with contextlib.suppress(OSError):
                os.link(draft.temporary, draft.target)
                return
            if os.path.lexists(draft.target):
                raise _exists(draft.name)
        os.replace(draft.temporary, draft.target)

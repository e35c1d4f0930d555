# SPDX-License-Identifier: GPL-3.0-or-later
"""A file or a pipe behind one interface, so that each container has a single reader."""

import contextlib
import os
import select
import stat
import tempfile
from typing import IO

from .._linux import path_of
from .problems import Failure, blame

# Small enough to stay in the cache, large enough that Python's share is slight.
BLOCK_BYTES = 1 << 20

_PIPE_BYTES = 1 << 16


class Input:
    """Bytes in their order. `size` is None for a pipe, which never goes back.

    `path` is None for standard input. Whatever a reader opens, it leaves to `stack`.
    """

    def __init__(
        self, name: str, path: str | None, file: IO[bytes], stack: contextlib.ExitStack
    ) -> None:
        self.name, self.path, self.file, self.stack = name, path, file, stack
        status = os.fstat(file.fileno())
        self.size = status.st_size if path and stat.S_ISREG(status.st_mode) else None
        self.position = 0
        self._ahead = memoryview(b"")

    @classmethod
    def open(cls, path: str, stack: contextlib.ExitStack) -> "Input":
        """Standard input for "-"."""
        is_named = path != "-"
        name = path if is_named else "standard input"
        with blame(name):
            file = stack.enter_context(open(path if is_named else os.dup(0), "rb"))
        if file.isatty():
            raise Failure(name, "it is a terminal; pipe samples in, or name a file")
        return cls(name, path if is_named else None, file, stack)

    def peek(self, count: int) -> bytes:
        """The next bytes, which stay unread. There are fewer only at the end."""
        if self.size is not None:
            count = max(min(count, self.size - self.position), 0)
            return os.pread(self.file.fileno(), count, self.position)
        while len(self._ahead) < count:
            more = os.read(self.file.fileno(), _PIPE_BYTES)
            if not more:
                break
            self._ahead = memoryview(bytes(self._ahead) + more)
        return bytes(self._ahead[:count])

    def glance(self, count: int) -> bytes:
        """The same, but of a live pipe only those that have come, once any have."""
        if self.size is None and self.peek(1):
            count = min(count, len(self._ahead))
        return self.peek(count)

    def starts_with(self, *magics: bytes) -> bool:
        """Waits for a live pipe only as long as its bytes match."""
        return any(
            magic.startswith(self.glance(len(magic))) and self.peek(len(magic)) == magic
            for magic in magics
        )

    def read(self, count: int) -> bytes:
        data = self.peek(count)
        self.skip(len(data))
        return data

    def skip(self, count: int) -> int:
        """Returns how many of those bytes there were."""
        start = self.position
        if self.size is not None:
            self.position = min(start + count, self.size)
            return self.position - start
        while (left := start + count - self.position) and self.peek(1):
            self.position += min(left, len(self._ahead))
            self._ahead = self._ahead[min(left, len(self._ahead)):]
        return self.position - start

    def receive(self, space: memoryview) -> int:
        """Reads what a pipe holds, up to the room in `space`; 0 at its end."""
        if not self._ahead:
            count = os.readv(self.file.fileno(), [space])
            self.position += count
            return count
        count = min(len(space), len(self._ahead))
        space[:count] = self._ahead[:count]
        return self.skip(count)

    def is_flowing(self) -> bool:
        """Whether a pipe has more to give, now or within a millisecond."""
        return bool(self._ahead or select.select([self.file], [], [], 0.001)[0])

    def copy_to(self, file: IO[bytes], count: int) -> None:
        while block := self.read(min(count, _PIPE_BYTES)):
            count -= file.write(block)

    def scratch_file(self) -> IO[bytes]:
        """It lasts as long as the input, and has no name for a crash to leave behind."""
        return self.stack.enter_context(tempfile.TemporaryFile())

    def reopened(self, scratch: IO[bytes]) -> "Input":
        """What was written to a scratch file, under this input's name."""
        scratch.flush()
        return Input(self.name, path_of(scratch), scratch, self.stack)

    def on_disk(self) -> "Input":
        """For a library that must seek: a pipe is first copied to its end."""
        if self.size is not None:
            return self
        scratch = self.scratch_file()
        self.copy_to(scratch, 2**63)
        return self.reopened(scratch)

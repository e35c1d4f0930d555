# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a SigMF recording: a pair of files, or an archive."""

import hashlib
import json
import os
import tarfile
import time
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ...formats import SampleFormat
from ...outputs import Outputs
from ...problems import blame, warn
from ...sink import Change, Layout, Sink
from .metadata import partner
from .rescale import rescale


def nearest_format(format: SampleFormat) -> SampleFormat:
    return replace(format, bits=32) if format.bits == 24 else format


class _HashingSink(Sink):
    def __init__(
        self, path: str, layout: Layout, change: Change, outputs: Outputs
    ) -> None:
        # What SigMF cannot state is refused now, and not after the work.
        rescale(change, layout)
        super().__init__(path, outputs.create(path))
        self._layout, self._change = layout, change
        self._digest = hashlib.sha512()

    def write(self, block: NDArray[Any]) -> None:
        super().write(block)
        self._digest.update(block.data)

    def _metadata(self) -> bytes:
        document, outside = rescale(self._change, self._layout)
        if outside:
            lie = "1 annotation lies" if outside == 1 else f"{outside} annotations lie"
            warn(self.name, f"{lie} outside the new band, and will not be kept")
        document["global"]["core:sha512"] = self._digest.hexdigest()
        text = json.dumps(document, indent=4, ensure_ascii=False) + "\n"
        # A lone surrogate, which UTF-8 cannot hold, goes back to being a JSON escape.
        return text.encode(errors="backslashreplace")


class PairSink(_HashingSink):
    def __init__(
        self, path: str, layout: Layout, change: Change, outputs: Outputs
    ) -> None:
        super().__init__(partner(path, "data"), layout, change, outputs)
        self._meta_path = partner(path, "meta")
        self._meta_file = outputs.create(self._meta_path)

    def finish(self) -> None:
        with blame(self._meta_path):
            self._meta_file.write(self._metadata())


def tar_header(name: str, size: int) -> bytes:
    """A POSIX.1-2001 header of one length for any size, to be rewritten in place."""
    member = tarfile.TarInfo(name)
    member.size, member.mtime = size, int(time.time())
    # From 8 GiB on the size needs a record of its own; below, a comment takes its room.
    member.pax_headers = {"size": f"{size:020}"} if size >> 33 else {"comment": " " * 17}
    return member.tobuf(tarfile.PAX_FORMAT)


class ArchiveSink(_HashingSink):
    """Streams the samples into the archive, where tarfile would need them whole."""

    def __init__(
        self, path: str, layout: Layout, change: Change, outputs: Outputs
    ) -> None:
        super().__init__(path, layout, change, outputs)
        self._need_ordinary_file("a SigMF archive")
        stem = os.path.basename(path)[: -len(".sigmf")].strip(".") or "recording"
        self._stem = f"{stem}/{stem}"
        self._start = self._file.write(tar_header(f"{self._stem}.sigmf-data", 0))

    def finish(self) -> None:
        with blame(self.name):
            size = self._file.tell() - self._start
            metadata = self._metadata()
            self._pad(tarfile.BLOCKSIZE)
            self._file.write(tar_header(f"{self._stem}.sigmf-meta", len(metadata)))
            self._file.write(metadata)
            self._pad(tarfile.BLOCKSIZE)
            self._file.write(bytes(2 * tarfile.BLOCKSIZE))
            self._pad(tarfile.RECORDSIZE)
            self._file.seek(0)
            self._file.write(tar_header(f"{self._stem}.sigmf-data", size))

    def _pad(self, multiple: int) -> None:
        self._file.write(bytes(-self._file.tell() % multiple))

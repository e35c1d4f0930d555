# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a SigMF recording: a pair of files, or an archive."""

import hashlib
import json
import os
import tarfile
import time
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .outputs import Outputs
from .problems import Failure, blame
from .sigmf_metadata import Fields, partner
from .sink import Sink


class _HashingSink(Sink):
    def __init__(self, name: str, file: BinaryIO, document: Fields) -> None:
        super().__init__(name, file)
        self._document = document
        self._digest = hashlib.sha512()

    def write(self, block: NDArray[Any]) -> None:
        super().write(block)
        self._digest.update(block.data)

    def _metadata(self) -> bytes:
        self._document["global"]["core:sha512"] = self._digest.hexdigest()
        text = json.dumps(self._document, indent=4, ensure_ascii=False) + "\n"
        # A lone surrogate, which UTF-8 cannot hold, goes back to being a JSON escape.
        return text.encode(errors="backslashreplace")


class PairSink(_HashingSink):
    def __init__(self, path: str, outputs: Outputs, document: Fields) -> None:
        data_path, self._meta_path = partner(path, "data"), partner(path, "meta")
        super().__init__(data_path, outputs.create(data_path), document)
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

    def __init__(self, path: str, outputs: Outputs, document: Fields) -> None:
        super().__init__(path, outputs.create(path), document)
        if not self._file.seekable():
            raise Failure(path, "a SigMF archive can be written only to an ordinary file")
        stem = os.path.basename(path)[: -len(".sigmf")].strip(".") or "recording"
        self._stem = f"{stem}/{stem}"
        with blame(path):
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

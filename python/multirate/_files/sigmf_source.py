# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a SigMF recording: a pair of files, or an archive."""

import contextlib
import hashlib
import os
import posixpath
import tarfile
from dataclasses import dataclass
from typing import BinaryIO, Callable, ContextManager

from . import sigmf_metadata
from .problems import Failure, blame, warn
from .sigmf_metadata import Metadata
from .source import BLOCK_BYTES, FileSource
from .text import MAX_BYTES, read_file

# Given the bytes to go through, a context whose function is told of each step.
Progress = Callable[[int], ContextManager[Callable[[int], object]]]


@dataclass(frozen=True)
class _Dataset:
    """The bytes that the metadata describes. `cut` marks an archive that ends in them."""

    file: BinaryIO
    offset: int
    size: int
    cut: bool = False


class SigmfSource(FileSource):
    def __init__(
        self, name: str, paths: list[str], metadata: Metadata, dataset: _Dataset
    ) -> None:
        extents = [(dataset.offset + at, n) for at, n in metadata.extents(dataset.size)]
        super().__init__(name, dataset.file, metadata.format, metadata.channels, extents)
        self.paths, self.metadata = paths, metadata
        self.rate = metadata.overall.get("core:sample_rate")
        self._dataset = dataset
        self._truncated = bool(self.leftover)
        if dataset.cut or metadata.frames_described > (self.frames or 0):
            self._truncated = True
            warn(
                name,
                f"it is truncated; converting the {self.frames} samples there are, "
                "and dropping the metadata past them",
            )

    def verify(self, progress: Progress) -> None:
        """Compares the checksum, unless the recording is plainly incomplete."""
        expected = self.metadata.overall.get("core:sha512")
        if expected is None or self._checksum(progress) == expected.lower():
            return
        if not self._truncated:
            raise Failure(
                self.name,
                "its checksum differs from the metadata's core:sha512; "
                "pass --no-checksum to convert it all the same",
            )
        warn(self.name, "being incomplete, it cannot be checked against its checksum")

    def _checksum(self, progress: Progress) -> str:
        digest = hashlib.sha512()
        file, left = self._dataset.file, self._dataset.size
        with blame(self.name), progress(left) as advance:
            file.seek(self._dataset.offset)
            while block := file.read(min(left, BLOCK_BYTES)):
                digest.update(block)
                left -= len(block)
                advance(len(block))
        return digest.hexdigest()


def open_pair(path: str, stack: contextlib.ExitStack) -> SigmfSource:
    """`path` is either of the two files."""
    meta_path = sigmf_metadata.partner(path, "meta")
    with blame(meta_path):
        metadata = sigmf_metadata.parse(read_file(meta_path))
        data_path = sigmf_metadata.dataset_path(metadata, meta_path)
        if metadata.overall.get("core:metadata_only") and not os.path.exists(data_path):
            raise ValueError("it is marked core:metadata_only, so it has no samples")
    with blame(data_path):
        if os.path.exists(data_path) and not os.path.isfile(data_path):
            raise ValueError("a SigMF dataset must be an ordinary file")
        file = stack.enter_context(open(data_path, "rb"))
        dataset = _Dataset(file, 0, os.fstat(file.fileno()).st_size)
    return SigmfSource(data_path, [meta_path, data_path], metadata, dataset)


def _members(file: BinaryIO) -> dict[str, tarfile.TarInfo]:
    """The archive's files, as far as it can be read. Nothing is extracted."""
    members: dict[str, tarfile.TarInfo] = {}
    # tarfile reports damage in many ways, not all of them its own.
    with contextlib.suppress(tarfile.TarError, ValueError, OverflowError, RecursionError):
        for member in tarfile.open(fileobj=file, mode="r:"):
            if member.size < 0:
                break
            # macOS adds a twin named "._NAME" for a file's attributes.
            if member.isfile() and not posixpath.basename(member.name).startswith("._"):
                members[posixpath.normpath(member.name)] = member
    if not members:
        raise ValueError("it is not a SigMF archive, which is an uncompressed tar file")
    return members


def _only_metadata(members: dict[str, tarfile.TarInfo]) -> str:
    names = [name for name in members if name.lower().endswith(".sigmf-meta")]
    if not names:
        raise ValueError("the archive holds no .sigmf-meta file; is it complete?")
    if len(names) > 1:
        raise ValueError(
            f"the archive holds {len(names)} recordings; unpack it with tar, "
            "and convert each"
        )
    if members[names[0]].size > MAX_BYTES:
        raise ValueError(f"{names[0]} is too long to be metadata")
    return names[0]


def open_archive(path: str, stack: contextlib.ExitStack) -> SigmfSource:
    with blame(path):
        file = stack.enter_context(open(path, "rb"))
        members = _members(file)
        meta_name = _only_metadata(members)
        file.seek(members[meta_name].offset_data)
        metadata = sigmf_metadata.parse(file.read(members[meta_name].size))
        data_name = sigmf_metadata.dataset_path(metadata, meta_name)
        data = members.get(data_name)
        if data is None:
            raise ValueError(f"the archive lacks {data_name}")
        if data.issparse():
            raise ValueError(f"{data_name} is stored sparse; unpack the archive with tar")
        present = max(os.fstat(file.fileno()).st_size - data.offset_data, 0)
    size = min(data.size, present)
    dataset = _Dataset(file, data.offset_data, size, cut=size < data.size)
    return SigmfSource(path, [path], metadata, dataset)

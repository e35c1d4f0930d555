# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a SigMF archive: a tar file, plain or compressed, or a zip file."""

import contextlib
import os
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import TypeVar

from ...input import BLOCK_BYTES, Input
from ...problems import Failure, warn
from ...source import Source
from ...text import MAX_BYTES
from .metadata import dataset_path, parse
from .source import Dataset, SigmfSource
from .unpack import GZIP, XZ, ZIP, Unpacker, decompressed

# These are held in memory, and a small compressed file may unpack to any length.
_MAX_PACKED_METADATA = 64 << 20
_MAX_TAR_HEADERS = 16 << 20

_NOT_AN_ARCHIVE = "it is not a SigMF archive, which is a tar or zip file"

Member = TypeVar("Member")


def is_tar(input: Input) -> str | None:
    return "it is a tar file" if input.glance(262)[257:] == b"ustar" else None


def is_compressed(input: Input) -> str | None:
    for magic, name in ((GZIP, "gzip"), (XZ, "xz"), (ZIP, "zip")):
        if input.starts_with(magic):
            return f"it begins as {name} does"
    return None


def _metadata_name(members: Mapping[str, object]) -> str:
    names = [
        name
        for name in members
        # macOS adds a twin named "._NAME" for a file's attributes.
        if name.lower().endswith(".sigmf-meta") and posixpath.basename(name)[:2] != "._"
    ]
    if not names:
        raise ValueError("the archive holds no .sigmf-meta file; is it complete?")
    if len(names) > 1:
        raise ValueError(
            f"the archive holds {len(names)} recordings; unpack it, and name one of them"
        )
    return names[0]


def _check_metadata_size(size: int, most: int) -> None:
    if size > most:
        raise ValueError(f"its metadata is longer than the limit of {most >> 20} MiB")


def _member(members: Mapping[str, Member], name: str) -> Member:
    if name not in members:
        raise ValueError(f"the archive lacks {name}")
    return members[name]


class _TarView:
    """The file that tarfile reads headers from. Reading is what drives the unpacking."""

    def __init__(self, input: Input, unpacker: Unpacker | None) -> None:
        self._name, self._unpacker = input.name, unpacker
        self._file = unpacker.file if unpacker else input.file
        self._position, self._allowance = 0, _MAX_TAR_HEADERS

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        self._position = position

    def read(self, count: int) -> bytes:
        self._allowance -= count
        if count < 0 or self._allowance < 0:
            raise Failure(self._name, "its list of files is too long for a SigMF archive")
        if self._unpacker:
            self._unpacker.reach(self._position + count)
        data = os.pread(self._file.fileno(), count, self._position)
        self._position += len(data)
        return data


def _tar_members(view: _TarView) -> dict[str, tarfile.TarInfo]:
    """The archive's files, as far as it can be read."""
    members: dict[str, tarfile.TarInfo] = {}
    # tarfile reports damage in many ways, not all of them its own.
    damage = tarfile.TarError, ValueError, IndexError, OverflowError, RecursionError
    with contextlib.suppress(*damage):
        for member in tarfile.TarFile(fileobj=view):  # type: ignore[arg-type]
            if member.size < 0:
                break
            if member.isfile():
                members[posixpath.normpath(member.name)] = member
    return members


def _read_tar(input: Input) -> Source:
    compressed = is_compressed(input)
    in_place = input.size is not None and not compressed
    unpacker = None if in_place else Unpacker(input, decompressed(input))
    members = _tar_members(_TarView(input, unpacker))
    if not members:
        advice = "; if it is another recording, decompress it first" * bool(compressed)
        raise ValueError(_NOT_AN_ARCHIVE + advice)
    if unpacker:
        # The compressor's checksum comes after the archive's padding.
        unpacker.reach(unpacker.file.tell() + BLOCK_BYTES)
        input = input.reopened(unpacker.file)
    meta_name = _metadata_name(members)
    meta = members[meta_name]
    _check_metadata_size(meta.size, _MAX_PACKED_METADATA if compressed else MAX_BYTES)
    input.position = meta.offset_data
    metadata = parse(input.read(meta.size))
    data = _member(members, dataset_path(metadata, meta_name))
    if data.issparse():
        raise ValueError(f"{data.name} is stored sparse; unpack the archive with tar")
    size = min(data.size, max((input.size or 0) - data.offset_data, 0))
    if unpacker and unpacker.is_cut and size == data.size:
        warn(input.name, "it is truncated, but all its samples are there")
    return SigmfSource(metadata, Dataset(input, data.offset_data, size, size < data.size))


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    # zipfile decompresses the other methods without a bound on memory.
    is_usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if not is_usual or member.flag_bits & 1:
        raise ValueError("it is encrypted, or packed in an unusual way; unzip it first")
    with archive.open(member) as file:
        yield from iter(lambda: file.read(BLOCK_BYTES), b"")


def _read_zip(input: Input) -> Source:
    archive = zipfile.ZipFile(input.on_disk().file)
    members = {posixpath.normpath(entry.filename): entry for entry in archive.infolist()}
    meta_name = _metadata_name(members)
    _check_metadata_size(members[meta_name].file_size, _MAX_PACKED_METADATA)
    metadata = parse(b"".join(_unzipped(archive, members[meta_name])))
    data = _member(members, dataset_path(metadata, meta_name))
    unpacker = Unpacker(input, _unzipped(archive, data))
    unpacker.reach(data.file_size)
    size = unpacker.file.tell()
    dataset = Dataset(input.reopened(unpacker.file), 0, size, size < data.file_size)
    return SigmfSource(metadata, dataset)


def read_archive(input: Input) -> Source:
    if not input.starts_with(ZIP):
        return _read_tar(input)
    try:
        return _read_zip(input)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError):
        raise ValueError("the zip file is damaged or incomplete") from None

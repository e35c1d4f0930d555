# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples that SigMF metadata describes, and reading a pair of files."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass

from ...input import BLOCK_BYTES, Input
from ...names import extension
from ...problems import Failure, blame, warn
from ...source import LOW_24_BITS, FileSource, Progress, Source
from ...text import read_file
from .metadata import Metadata, dataset_path, parse, partner


@dataclass(frozen=True)
class Dataset:
    """The bytes that the metadata describes. `cut` marks an archive that ends in them."""

    input: Input
    offset: int
    size: int
    cut: bool = False


def _runs(metadata: Metadata, dataset: Dataset) -> Iterator[int]:
    for first, size in metadata.extents(dataset.size):
        dataset.input.position = dataset.offset + first
        yield size


class SigmfSource(FileSource):
    def __init__(self, metadata: Metadata, dataset: Dataset) -> None:
        runs, facts = _runs(metadata, dataset), metadata.facts()
        super().__init__(dataset.input, metadata.format, metadata.channels, facts, runs)
        self.metadata, self._dataset = metadata, dataset
        self.packing = LOW_24_BITS if metadata.has_low_24_bits else None
        frames = self.frames or 0
        facts.captures[1:] = [part for part in facts.captures[1:] if part.first < frames]
        self._truncated = bool((self.size or 0) % self.frame_bytes)
        if dataset.cut or metadata.frames_described > frames:
            self._truncated = True
            warn(
                self.name,
                f"it is truncated; reading the {frames} samples there are, "
                "and dropping the metadata past them",
            )
        for time in metadata.unreadable_times[:1]:
            cause = f"its core:datetime {time} is no time such as 2024-03-05T12:34:56Z"
            warn(self.name, f"{cause}, so it is passed over")
        for name in metadata.required_extensions:
            warn(
                self.name,
                f"it requires the SigMF extension {name}, which is not known here; "
                "the samples may not mean what the core fields say",
            )

    def verify(self, progress: Progress) -> None:
        """Fails on a wrong checksum, unless the recording is plainly incomplete."""
        expected = self.metadata.overall.get("core:sha512")
        if expected is None or self._checksum(progress) == expected.lower():
            return
        if not self._truncated:
            raise Failure(
                self.name,
                "its checksum differs from the metadata's core:sha512",
                "pass `no_checksum` to read it all the same",
            )
        warn(self.name, "being incomplete, it cannot be checked against its checksum")

    def _checksum(self, progress: Progress) -> str:
        digest = hashlib.sha512()
        input, left = self._dataset.input, self._dataset.size
        input.position = self._dataset.offset
        with blame(self.name), progress(left) as advance:
            while block := input.read(min(left, BLOCK_BYTES)):
                digest.update(block)
                left -= len(block)
                advance(len(block))
        return digest.hexdigest()


def existing_name(path: str) -> str:
    """SigMF's own tools name a pair by its stem, and its dataset may have any name."""
    is_data = extension(path) == "sigmf-data"
    meta_path = partner(path, "meta") if is_data else f"{path}.sigmf-meta"
    return meta_path if not os.path.exists(path) and os.path.exists(meta_path) else path


def is_pair(input: Input) -> str | None:
    if input.path and extension(input.path) in ("sigmf-meta", "sigmf-data"):
        if os.path.exists(meta_path := partner(input.path, "meta")):
            return f"{os.path.basename(meta_path)} describes it"
    return None


def read_pair(input: Input) -> Source:
    """`input` is either of the two files."""
    if not (input.path and extension(input.path).startswith("sigmf-")):
        raise ValueError("a SigMF pair is known by its names, .sigmf-meta and -data")
    meta_path = partner(input.path, "meta")
    with blame(meta_path):
        metadata = parse(read_file(meta_path))
        data_path = dataset_path(metadata, meta_path)
        if metadata.overall.get("core:metadata_only") and not os.path.exists(data_path):
            raise ValueError("it is marked core:metadata_only, so it has no samples")
    if os.path.exists(data_path) and not os.path.isfile(data_path):
        raise Failure(data_path, "a SigMF dataset must be an ordinary file")
    # A dataset named "-" is not standard input.
    data = Input.open("./-" if data_path == "-" else data_path, input.stack)
    source = SigmfSource(metadata, Dataset(data, 0, data.size or 0))
    source.paths += [meta_path, data.name]
    return source

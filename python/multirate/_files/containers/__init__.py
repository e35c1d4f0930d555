# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of file that hold samples. A new one is a module here, and a row of TABLE.

Raw samples are what is left when no row fits.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass

from ..formats import SampleFormat
from ..input import Input
from ..names import extension
from ..outputs import Outputs
from ..problems import Failure
from ..sink import Change, Layout, Sink
from ..source import Source
from . import gr_meta, npy, sdriq, sigmf, sndfile, wav


@dataclass(frozen=True)
class Writer:
    """`nearest_format` gives the format in which it stores an input's samples."""

    open: Callable[[str, Layout, Change, Outputs], Sink]
    nearest_format: Callable[[SampleFormat], SampleFormat]
    # Whether it stores I and Q as two real channels, and can pack 24 bits.
    is_audio: bool = False


@dataclass(frozen=True)
class Container:
    """`recognise` consumes nothing, and says why the input is of this kind, if it is.

    `read` is also tried on an input that only has the name. It may raise ValueError.
    """

    name: str
    extensions: str
    recognise: Callable[[Input], str | None]
    read: Callable[[Input], Source]
    writer: Writer | None = None


_PAIR = Writer(sigmf.PairSink, sigmf.nearest_format)
_ARCHIVE = Writer(sigmf.ArchiveSink, sigmf.nearest_format)
_WAV = Writer(wav.WavSink, wav.LIMITS.nearest_format, is_audio=True)
_RF64 = Writer(wav.Rf64Sink, wav.LIMITS.nearest_format, is_audio=True)
_FLAC = Writer(sndfile.FlacSink, sndfile.FLAC_LIMITS.nearest_format, is_audio=True)

# Those that a second file describes come first, since their samples may be any bytes.
TABLE = (
    Container("SigMF", "sigmf-meta sigmf-data", sigmf.is_pair, sigmf.read_pair, _PAIR),
    Container("GNU Radio metadata", "hdr", gr_meta.recognise, gr_meta.read),
    Container("WAV", "wav wave", wav.is_wav, wav.read, _WAV),
    Container("RF64", "rf64", wav.is_rf64, wav.read, _RF64),
    Container("FLAC", "flac", sndfile.is_flac, sndfile.read, _FLAC),
    Container("SDRangel", "sdriq", sdriq.recognise, sdriq.read),
    Container("NumPy", "npy", npy.recognise, npy.read),
    Container("SigMF archive", "sigmf", sigmf.is_tar, sigmf.read_archive, _ARCHIVE),
    Container(
        "compressed SigMF archive",
        "sigmf.gz sigmf.xz sigmf.zip",
        sigmf.is_compressed,
        sigmf.read_archive,
    ),
)

# Taking these for raw samples, in or out, would give nonsense in silence.
_FOREIGN = set(
    "7z aac aif aifc aiff au bw64 bz2 caf csv gz h5 hdf5 json lz4 m4a mat mka mp3 mp4 "
    "npz ogg opus sigmf-collection tar tgz txt w64 wma wv xz zip zst".split()
)


def named(path: str) -> Container | None:
    """The container that a file's name stands for."""
    base = os.path.basename(path).lower()
    for container in TABLE:
        if any(base.endswith(f".{ending}") for ending in container.extensions.split()):
            return container
    return None


def called(word: str) -> Container | None:
    """The container that has this word for an extension."""
    return next((row for row in TABLE if word.lower() in row.extensions.split()), None)


def refuse_foreign(path: str) -> None:
    if extension(path) in _FOREIGN:
        cause = f"unknown format .{extension(path)}; use raw samples, WAV, FLAC or SigMF"
        raise Failure(path, cause)

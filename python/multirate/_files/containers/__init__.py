# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of file that hold samples. A new one is a module here, and a row of TABLE.

Raw samples are what is left when no row fits.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass

from ..formats import SampleFormat
from ..input import Input
from ..outputs import Outputs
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


def _sound(
    name: str, extensions: str, *marks: bytes, writer: Writer | None = None
) -> Container:
    """A kind that libsndfile reads."""

    def recognise(input: Input) -> str | None:
        return "it begins with that kind's mark" if input.starts_with(*marks) else None

    return Container(name, extensions, recognise, sndfile.read, writer)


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
    _sound("FLAC", "flac", b"fLaC", writer=_FLAC),
    _sound("Ogg", "ogg oga opus", b"OggS"),
    _sound("AIFF", "aif aifc aiff", b"FORM"),
    _sound("AU", "au", b".snd", b"dns."),
    _sound("CAF", "caf", b"caff"),
    _sound("Wave64", "w64", b"riff"),
    # Raw samples often begin as an MP3 does, so only its name counts.
    _sound("MP3", "mp3"),
    _sound("NIST Sphere", "", b"NIST_1A"),
    _sound("VOC", "", b"Creative Voice"),
    _sound("IRCAM", "", *(b"\x64\xa3%c\0" % machine for machine in range(1, 5))),
    _sound("other sound", "", b" paf", b"fap ", b"2BIT", b"PVF1", b"ALawSound"),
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

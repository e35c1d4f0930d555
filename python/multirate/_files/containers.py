# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing the reader, the writer and the sample format from names and options."""

import contextlib
import os
import stat
from dataclasses import replace
from typing import BinaryIO

from . import formats, sigmf_source
from .formats import USUAL_NAMES, SampleFormat
from .problems import Failure, blame
from .sigmf_metadata import partner
from .source import FileSource, PipeSource, Source

AUDIO = ("WAV", "RF64", "FLAC")
PAIR, ARCHIVE, RAW = "SigMF", "SigMF archive", "raw"

_CONTAINERS = {
    "wav": "WAV",
    "wave": "WAV",
    "rf64": "RF64",
    "flac": "FLAC",
    "sigmf-data": PAIR,
    "sigmf-meta": PAIR,
    "sigmf": ARCHIVE,
}
# Taking these for raw samples, in or out, would give nonsense in silence.
_FOREIGN = set(
    "aac aif aiff au bz2 caf csv gz h5 json m4a mat mp3 npy npz ogg opus tar txt w64 "
    "xz zip zst".split()
)


def _extension(path: str) -> str:
    base = os.path.basename(path)
    return base.rpartition(".")[2].lower() if "." in base else ""


def container_of(path: str) -> str:
    extension = _extension(path)
    if extension in _FOREIGN:
        raise Failure(
            path, f"unknown format .{extension}; use raw samples, WAV, FLAC or SigMF"
        )
    return _CONTAINERS.get(extension, RAW)


def _format_of(path: str) -> SampleFormat | None:
    """.rf64 is the container, though it also reads as "real f64"."""
    return formats.find(_extension(path)) if container_of(path) == RAW else None


def _named_format(name: str, option: str, text: str) -> SampleFormat:
    found = formats.find(text)
    if found is None:
        raise Failure(
            name, f"unknown format {text!r} for {option}; the usual are {USUAL_NAMES}"
        )
    return found


def _has_audio_header(file: BinaryIO) -> bool:
    head = os.pread(file.fileno(), 12, 0)
    return head[:4] == b"fLaC" or (head[:4] in (b"RIFF", b"RF64") and head[8:] == b"WAVE")


def _open_plain(
    path: str, container: str, text: str | None, channels: int, file: BinaryIO
) -> Source:
    name = "standard input" if path == "-" else path
    status = os.fstat(file.fileno())
    on_disk = stat.S_ISREG(status.st_mode) and path != "-"
    if file.isatty():
        raise Failure(name, "it is a terminal; pipe samples in, or name a file")
    format = formats.find(text) if text else _format_of(path)
    if container in AUDIO or (on_disk and not format and _has_audio_header(file)):
        from .audio import open_audio

        return open_audio(name, file, on_disk)
    if format is None:
        raise Failure(name, f"unknown format; pass --in-format, such as {USUAL_NAMES}")
    if format.bits == 24:
        raise Failure(name, "24-bit samples can be read only from WAV and FLAC")
    if on_disk:
        return FileSource(name, file, format, channels, [(0, status.st_size)])
    return PipeSource(name, file, format, channels)


def _open(
    path: str, text: str | None, channels: int, stack: contextlib.ExitStack
) -> Source:
    container = container_of(path)
    if text and text.lower() in _CONTAINERS:
        # SigMF's files are known only by their names.
        named, text = _CONTAINERS[text.lower()], None
        container = named if named in AUDIO else container
    elif text:
        _named_format(path, "--in-format", text)
    # SigMF's own tools name a pair without its extension.
    if not os.path.exists(path) and os.path.exists(f"{path}.sigmf-meta"):
        return sigmf_source.open_pair(f"{path}.sigmf-meta", stack)
    if container == PAIR and (not text or os.path.exists(partner(path, "meta"))):
        return sigmf_source.open_pair(path, stack)
    if container == ARCHIVE:
        return sigmf_source.open_archive(path, stack)
    with blame(path):
        file = stack.enter_context(open(os.dup(0) if path == "-" else path, "rb"))
        return _open_plain(path, container, text, channels, file)


def open_source(
    path: str,
    in_format: str | None,
    channels: int | None,
    iq: bool,
    stack: contextlib.ExitStack,
) -> Source:
    """Opens the input, and refuses options that contradict its header."""
    source = _open(path, in_format, channels or 1, stack)
    if channels not in (None, source.channels):
        raise Failure(source.name, f"it has {source.channels} channels, not {channels}")
    stored = source.format
    if iq:
        source.pair_channels()
    names_samples = in_format and in_format.lower() not in _CONTAINERS
    if names_samples and formats.find(str(in_format)) not in (stored, source.format):
        raise Failure(
            source.name, f"it holds {source.format}, not {in_format}; drop --in-format"
        )
    return source


def _kept_format(container: str, format: SampleFormat) -> SampleFormat:
    if container in AUDIO:
        from .audio import nearest_format

        return nearest_format(container, format)
    if container != RAW and format.bits == 24:
        return replace(format, bits=32)
    return format


def output_format(
    path: str, out_format: str | None, source: Source, iq: bool
) -> SampleFormat:
    """From --out-format, else the extension, else the input. `iq` is the result's."""
    container = container_of(path)
    if out_format and out_format.lower() in _CONTAINERS:
        raise Failure(
            path,
            f"--out-format names the samples, such as {USUAL_NAMES}; "
            f"for {out_format}, give the file that extension",
        )
    if out_format:
        format = _named_format(path, "--out-format", out_format)
    else:
        kept = _kept_format(container, replace(source.format, iq=iq))
        format = _format_of(path) or kept
    if container in AUDIO and iq:
        return replace(format, iq=True)
    if format.bits == 24 and container not in AUDIO:
        raise Failure(path, "only WAV and FLAC hold 24 bits; pass --out-format s32")
    if format.iq != iq:
        fix = f"use {replace(format, iq=iq)}"
        if not iq:
            fix += ", or pass --iq" if source.channels == 2 else ", or pass --center"
        kinds = ("I/Q", "real") if iq else ("real", "I/Q")
        cause = f"the samples are {kinds[0]}, and {format} is {kinds[1]}; {fix}"
        raise Failure(path, cause)
    return format

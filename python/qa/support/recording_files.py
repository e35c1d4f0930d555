# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as radio programs lay them out, and reading them from files and pipes."""

import contextlib
import io
import json
import os
import struct
import sys
import tarfile
import threading
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np
from gnuradio.multirate._files.reading import open_source

RATE, CENTER = 250_000, 100_000_000
START, START_TEXT = 1_709_642_096, "2024-03-05T12:34:56Z"


def iq_codes(frames=2048, seed=1):
    """int16, of the shape (frames, 2)."""
    return np.random.default_rng(seed).integers(-8000, 8000, (frames, 2)).astype("<i2")


def as_complex(codes):
    return (codes / 32768).astype(np.float32).view(np.complex64)[:, 0]


def chunk(name, body, size=None):
    header = struct.pack("<4sI", name, len(body) if size is None else size)
    return header + body + bytes(len(body) % 2 if size is None else 0)


def fmt(channels=2, bits=16, code=1, rate=RATE, word_bits=None):
    block = channels * (word_bits or bits) // 8
    fields = code, channels, rate, rate * block, block, bits
    return chunk(b"fmt ", struct.pack("<HHIIHH", *fields))


def riff(*chunks, size=None):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks), size)


def wav(codes, *before, size=None):
    """`size` is what the header says of the samples."""
    head = fmt() + b"".join(before)
    total = None if size is None else min(12 + len(head) + size, 2**32 - 1)
    return riff(head, chunk(b"data", codes.tobytes(), size), size=total)


def rf64(data, size=None, bits=16):
    size = len(data) if size is None else size
    ds64 = struct.pack("<QQQI", size and size + 72, size, size // (bits // 4), 0)
    body = chunk(b"ds64", ds64) + fmt(bits=bits) + chunk(b"data", data, 2**32 - 1)
    return chunk(b"RF64", b"WAVE" + body, 2**32 - 1)


def kiwi(codes, frames=512):
    pieces = (codes[first:first + frames] for first in range(0, len(codes), frames))
    stamp = chunk(b"kiwi", struct.pack("<BBII", 0, 0, 218_114, 5))
    return riff(fmt(), *(stamp + chunk(b"data", piece.tobytes()) for piece in pieces))


def auxi(center=CENTER):
    time = struct.pack("<8H", 2024, 3, 2, 5, 12, 34, 56, 0)
    return chunk(b"auxi", (2 * time + struct.pack("<I", center)).ljust(164, b"\0"))


def xml_auxi(encoding="utf-16-le"):
    entries = f'RadioCenterFreq="{CENTER}" UTCSeconds="{START}"'
    text = f'<?xml version="1.0"?><SDR-XML-Root><Definition {entries}/></SDR-XML-Root>'
    return chunk(b"auxi", text.encode(encoding) + bytes(6))


def sdriq(codes, bits=16, start=1000 * START):
    header = struct.pack("<IQQII", RATE, CENTER, start, bits, 0)
    samples = codes if bits == 16 else codes.astype("<i4") << 8
    return header + struct.pack("<I", zlib.crc32(header)) + samples.tobytes()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def sigmf_members(codes):
    overall = {"core:datatype": "ci16_le", "core:sample_rate": RATE}
    metadata = json.dumps({"global": overall}).encode()
    return {"x/x.sigmf-meta": metadata, "x/x.sigmf-data": codes.tobytes()}


def archive(members, packing):
    """`packing` is "", "gz", "xz" or "zip"."""
    file = io.BytesIO()
    if packing == "zip":
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
            for name, contents in members.items():
                packed.writestr(name, contents)
        return file.getvalue()
    fast = {"preset": 0} if packing == "xz" else {}
    with tarfile.open(fileobj=file, mode=f"w:{packing}", **fast) as packed:
        for name, contents in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(contents)
            packed.addfile(member, io.BytesIO(contents))
    return file.getvalue()


def record_with_meta_sink(path, samples, tags=(), detached=False, segment=600, ratio=1):
    """Through GNU Radio's own sink. A tag is (offset, key, PMT)."""
    import pmt
    from gnuradio import blocks, gr

    tags = [gr.python_to_tag((at, pmt.intern(key), v, pmt.PMT_F)) for at, key, v in tags]
    source = blocks.vector_source_c(samples, False, 1, tags)
    extras = pmt.make_dict()
    sink = blocks.file_meta_sink(
        8, str(path), RATE, ratio, blocks.GR_FILE_FLOAT, True, segment, extras, detached
    )
    graph = gr.top_block()
    graph.connect(source, sink)
    graph.run()
    sink.close()


@contextlib.contextmanager
def pipe_of(data, piece=1 << 16):
    """The name of a pipe that gives the bytes, so many at a time."""
    reader, writer = os.pipe()

    def write():
        with contextlib.suppress(BrokenPipeError), open(writer, "wb", 0) as file:
            for first in range(0, len(data), piece):
                file.write(data[first:first + piece])

    thread = threading.Thread(target=write)
    thread.start()
    try:
        yield f"/dev/fd/{reader}"
    finally:
        os.close(reader)
        thread.join()


def read_all(path, **settings):
    """The samples as (time, channel), the source, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught, contextlib.ExitStack() as stack:
        warnings.simplefilter("always")
        source = open_source(str(path), stack, **settings)
        blocks = [block.copy() for block in source.samples(0, sys.maxsize)]
    assert all(warning.category is UserWarning for warning in caught)
    samples = np.concatenate(blocks or [np.zeros((0, source.channels))])
    return samples, source, "\n".join(str(warning.message) for warning in caught)


def read_bytes(data, way, piece=1 << 16, **settings):
    """The same, by way of a "file" in the current folder that is named x, or a "pipe"."""
    if way == "file":
        Path("x").write_bytes(data)
        return read_all("x", **settings)
    with pipe_of(data, piece) as name:
        return read_all(name, **settings)

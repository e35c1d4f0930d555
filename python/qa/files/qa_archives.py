# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed SigMF archives: bounded in memory and in size, and leaving nothing."""

import gzip
import lzma
import os
import struct
import tarfile
import tempfile
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from gnuradio.multirate._files.containers.sigmf import unpack
from numpy.testing import assert_array_equal
from recording_files import archive, as_complex, iq_codes, read_bytes, sigmf_members

CODES = iq_codes()
MEMBERS = sigmf_members(CODES)

every_packing = pytest.mark.parametrize("packing", ["gz", "xz", "zip"])


@pytest.fixture(autouse=True)
def scratch(command, monkeypatch):
    os.mkdir("scratch")
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("scratch"))
    yield
    assert os.listdir("scratch") == []


@every_packing
def test_an_archive_is_read_and_its_names_are_never_written(command, packing):
    members = {"../a": b"1", os.path.abspath("b"): b"2", "x/._x.sigmf-meta": b"3"}
    data = archive({**members, **dict(reversed(MEMBERS.items()))}, packing)
    Path(f"x.sigmf.{packing}").write_bytes(data)
    command.succeeds(f"convert x.sigmf.{packing} y --out-rate 250k")
    assert Path("y").read_bytes() == CODES.tobytes()
    assert sorted(os.listdir()) == ["scratch", f"x.sigmf.{packing}", "y"]
    assert_array_equal(read_bytes(data, "pipe")[0][:, 0], as_complex(CODES))


@pytest.mark.parametrize("module", [gzip, lzma])
def test_parallel_compressors_write_several_streams(module):
    tar = archive(MEMBERS, "")
    data = module.compress(tar[:5000]) + bytes(4) + module.compress(tar[5000:])
    samples, _, said = read_bytes(data, "file")
    assert_array_equal(samples[:, 0], as_complex(CODES))
    assert said == ""


@every_packing
def test_memory_does_not_grow_with_the_archive(packing):
    Path("x").write_bytes(archive(sigmf_members(np.zeros(1 << 24, "i2")), packing))
    tracemalloc.start()
    with multirate.read("x") as recording:
        assert (len(recording), recording[-1]) == (1 << 23, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20


def tar_header(name, size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo(name)
    member.size, member.type = size, kind
    return member.tobuf(tarfile.GNU_FORMAT)


@pytest.mark.parametrize(
    "header, cause",
    [
        (tar_header("x.sigmf-data", (16 << 30) + 1), "limit of 16 GiB"),
        (tar_header("name", 1 << 30, tarfile.GNUTYPE_LONGNAME), "list of files"),
    ],
    ids=["samples", "name"],
)
@pytest.mark.parametrize("module", [gzip, lzma])
def test_a_stated_size_is_refused_at_once(command, module, header, cause):
    """The archive ends behind the header, so any unpacking would find another fault."""
    Path("x").write_bytes(module.compress(header))
    command.fails("info x", cause)


def test_the_limits_hold_for_zip(command, monkeypatch):
    Path("x").write_bytes(archive(MEMBERS, "zip"))
    monkeypatch.setattr(unpack, "MAX_UNPACKED", 8000)
    command.fails("info x", "more than the limit")
    with zipfile.ZipFile("x", "w", zipfile.ZIP_BZIP2) as packed:
        packed.writestr("x.sigmf-meta", "{}")
    command.fails("info x", "unzip it first")


@every_packing
def test_metadata_is_limited(command, monkeypatch, packing):
    module = "gnuradio.multirate._files.containers.sigmf.archive"
    monkeypatch.setattr(f"{module}._MAX_PACKED_METADATA", 50)
    Path("x").write_bytes(archive(MEMBERS, packing))
    command.fails("info x", "metadata is longer than the limit")


def test_xz_may_not_ask_for_a_huge_dictionary(command):
    data = bytearray(archive(MEMBERS, "xz"))
    # The first block's header: 1 GiB, and its checksum.
    data[16] = 36
    data[20:24] = struct.pack("<I", zlib.crc32(data[12:20]))
    Path("x").write_bytes(data)
    command.fails("info x", "Memory usage limit")


@every_packing
def test_damage_is_noticed(command, packing):
    data = bytearray(archive(MEMBERS, packing))
    data[len(data) // 2] ^= 4
    Path("x").write_bytes(data)
    cause = "damaged" if packing == "zip" else "cannot be unpacked"
    command.fails("convert x y --out-rate 250k", cause)


def test_other_compressed_files_are_refused(command):
    Path("x.cs16").write_bytes(gzip.compress(CODES.tobytes()))
    command.fails("convert x.cs16 y --in-rate 2 --out-rate 1", "decompress it first")

# SPDX-License-Identifier: GPL-3.0-or-later
"""load_taps reads taps as people save them, and does not guess."""

import contextlib
import csv
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio import multirate
from numpy.testing import assert_array_equal
from recording_files import npy

STORED = Path(__file__).parents[1] / "stored"
TAPS = [-0.125, 0.5, 1.0, 2.5e-5]
FIVE = [0.1, 0.2, 0.4, 0.2, 0.1]

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def octave(name, kind, body):
    return f"# name: {name}\n# type: {kind}\n{body}\n\n\n"


ROW = octave("h", "matrix", "# rows: 1\n# columns: 4\n -0.125 0.5 1 2.5e-05")


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "h.txt").write_bytes(text.encode(encoding))
        return multirate.load_taps(tmp_path / "h.txt")

    return load


@pytest.mark.parametrize(
    "text",
    [
        "-0.125,0.5,1,2.5e-5",
        "-0.125\n0.5\n\n1\n2.5E-05\n\n",
        "-0.125\r\n0.5\r\n1\r\n2.5e-5\r\n\x1a",
        "-0.125\r0.5\r1\r2.5e-5",
        "-.125 +.5\t1. 0.000025",
        "-0.125; 0.5; 1; 2.5e-5;",
        "-0.125, 0.5,\n1, 2.5e-5,\n",
        "-0.125,,\n0.5,,\n,,\n1,,\n2.5e-5,,\n",
        "[-0.125, 0.5,\n 1, 2.5e-5]",
        "(-0.125, 0.5, 1, 2.5e-5)",
        "[[-0.125 0.5 1 2.5e-5]]",
        "[[-0.125]\n [0.5]\n [1]\n [2.5e-5]]",
        "# 4 taps\n-0.125 # first\n0.5 // 2nd\n% 3\n1 /* 7,\n8 */ 2.5e-5",
        "h1 = [-0.125, 0.5, 1, 2.5e-5];",
        "taps = np.array([-0.125, 0.5, 1, 2.5e-5], dtype=np.float32)",
        "[np.float64(-0.125), np.float64(0.5), np.float64(1), np.float64(2.5e-5)]",
        "#pragma once\nconst float h[4] = {\n -0.125f, 0.5f, 1.0f, 2.5e-5f\n};",
        'Filter taps\n"coefficient"\n"-0.125"\n"0.5"\n"1"\n"2.5e-5"',
        "RESTYPE;FIR\nfs;1.0\ntaps;-0.125;0.5;1;2.5e-5",
        "\u22120.125\u00a00.5 1 2.5e\u22125",
        ",0\n0,-0.125\n1,0.5\n2,1.0\n3,2.5e-05\n",
        ",0.0,\n0.0,-0.125,\n1.0,0.5,\n2.0,1.0,\n3.0,2.5e-05,\n",
        "\t0\n0\t-0.125\n1\t0.5\n2\t1.0\n3\t2.5e-05\n",
        '"","x"\n"1",-0.125\n"2",0.5\n"3",1\n"4",2.5e-05\n',
        "-2e0 -0.125\n-1e0 0.5\n0e0 1\n1e0 2.5e-5",
        "h = [-0.125 ...\n 0.5, ... % the middle\n 1 2.5e-5];",
        "fs = 48000;\nh = ...\n[-0.125; 0.5; 1; 2.5e-5];\nn = 4\n",
        '/* 4 taps */\n#include "tmwtypes.h"\nconst int BL = 4;\n'
        "const real64_T B[4] = {\n -0.125, 0.5,\n 1, 2.5e-05\n};\n",
        "; a filter\nRadix = 10; decimal\nCoefData = -0.125, 0.5,\n1 2.5e-5; the end",
        "# Created by Octave 7.3.0\n" + ROW,
        octave("fs", "scalar", "48000") + ROW + octave("s", "string", "# length: 1\n7"),
        octave("h", "float matrix", "# rows: 4\n# columns: 1\n-0.125\n0.5\n1\n2.5e-5"),
        '{"name": "mine", "taps": [-0.125, 0.5, 1, 2.5e-5]}',
    ],
)
def test_layouts(load, text):
    taps = load(text)
    assert taps.dtype == np.float64 and taps.tolist() == TAPS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(load, encoding):
    assert load("# 5 µs\r\n-0.125\r\n0.5\r\n1\r\n2.5e-5\r\n", encoding).tolist() == TAPS


@pytest.mark.parametrize("text", ["DAC\n1.0\n2\n1", "1\u20032\u30001", "1\x852\u20281"])
def test_a_title_of_hexadecimal_letters_and_any_white_space(load, text):
    assert load(text).tolist() == [1, 2, 1]


@pytest.mark.parametrize("text", ["1,2,1", "1, 2, 1", "[1,2,1]", "1,2,\n1", "1\n2\n1"])
def test_whole_numbers(load, text):
    assert load(text).tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    "text",
    [
        "n,tap\n0,-3\n1,20\n2,7",
        octave("h", "int16 matrix", "# ndims: 2\n 1 3\n  -3\n  20\n  7"),
        "radix=10;\ncoefdata=\n-3,\n20,\n7;",
        "radix=16;\ncoefdata=fffd,0014,0007;",
        "radix=16; coefficient_width=10;\ncoefdata=3FD,14,7;",
        "memory_initialization_radix=2;\n"
        "memory_initialization_vector=111101 010100 000111;",
        "const int16_t h[] = {0xFFFD, 0x0014, 0x0007};",
        "const int8_t h[3] = {0xfd, 0x14, 0x7};",
        "0xFFFFFFFD\n0x00000014\n0x00000007",
        "[-0x3, 0x14, 0x7]",
        "0b111101 0b010100 0b000111",
        "% Coefficient Format: Binary\n\nNumerator:\n111101\n010100\n000111\n",
        "% Coefficient Format: Hexadecimal\n\nNumerator:\nfffd\n0014\n0007\n",
    ],
)
def test_signed_codes(load, text):
    assert load(text).tolist() == [-3, 20, 7]


def test_a_stated_width_and_binary_point_are_obeyed(load):
    head = "% Coefficient Format: Hexadecimal\n% Numerator : s10,4 -> [-32 32)\n"
    assert load(head + "Numerator:\n3fd\n014\n").tolist() == [-3 / 16, 20 / 16]
    assert load("int32_t h[] = {0xFFFD, 0x0014};").tolist() == [0xFFFD, 20]
    assert load("% Coefficient Format: Hex\nabcd\n0001").tolist() == [-21555, 1]


@pytest.mark.parametrize(
    "text, taps, cause",
    [
        ("1111111111111101\n0000000000010100", [-3, 20], "read as binary"),
        ("00e1\n0400\n12e3", [0, 400, 12_000], "if they are hexadecimal"),
        ("0012 0400", [12, 400], "if they are hexadecimal"),
        ("uint8_t h[] = {0x40, 0x80};", [64, -128], "declared unsigned"),
        ("h = [0x10, 0x80, 0x10]", [16, -128, 16], "may have no sign"),
        ("short h[] = {0x70, 0xF0, 0x70};", [112, -16, 112], "may have no sign"),
        ("-171\n7.882\n438", [-171, 7.882, 438], "'7.882' is not read as thousands"),
        ("-171;7 882;438", [-171, 7, 882, 438], "'7 882' is not read as thousands"),
        ("9\n0 5\n1 6\n2 8\n3 2", [5, 6, 8, 2], "line 1: the numbers above"),
        (",1\n.5,2\n.6,3\n.8,4\n.2,5", [0.5, 0.6, 0.8, 0.2], "the numbers above"),
        ("b,a\n.5,1\n.6,\n.8,", [0.5, 1, 0.6, 0.8], "more than one list"),
        (".5,\n.6,0.0\n.8,0.0", [0.5, 0.6, 0, 0.8, 0], "more than one list"),
    ],
)
def test_an_unstated_radix_or_layout_is_named(load, text, taps, cause):
    with pytest.warns(UserWarning, match=cause):
        assert load(text).tolist() == taps


@pytest.mark.parametrize("separator", [" ", ",", ";", "\t"])
@pytest.mark.parametrize(
    "head, row",
    [
        ("0\n0\n53\n", "{index},{tap}"),
        ("", "{tap},{index}"),
        ("h,n\n", "{tap},{index}"),
        ("", "{tap},{a}"),
        ("b,a\n", "{tap},{a}"),
    ],
)
def test_one_of_two_columns(load, head, row, separator):
    taps = np.random.default_rng(1).normal(size=53).tolist()
    rows = (row.format(index=k - 26, tap=t, a=int(k == 0)) for k, t in enumerate(taps))
    assert load((head + "\n".join(rows)).replace(",", separator)).tolist() == taps


@pytest.mark.parametrize("dtype", [">f4", "<f8"])
def test_the_bits_of_floats_are_not_whole_numbers(load, dtype):
    bits = np.array(TAPS + [0], dtype).view(dtype.replace("f", "u")).tolist()
    digits = ",".join(f"{code:0{2 * int(dtype[2])}x}" for code in bits)
    texts = [f"radix=16;\ncoefdata={digits};", f"% Coefficient Format: Hex\n{digits}"]
    texts += [f"radix=10;\ncoefdata={str(bits)[1:-1]};"] * (dtype == ">f4")
    for text in texts:
        with pytest.raises(ValueError, match=f"bits of {8 * int(dtype[2])}-bit floats"):
            load(text)
    taps = load("radix=16; coefficient_width=32;\ncoefdata=20000000,40000000,20000000;")
    assert taps.tolist() == [2**29, 2**30, 2**29]


@pytest.mark.parametrize(
    "array", [np.array(TAPS), np.array([[-3], [7]], ">i2"), np.array([1j, 2], "c8")]
)
def test_numpy_files(tmp_path, array):
    np.save(tmp_path / "h.npy", array)
    taps = multirate.load_taps(tmp_path / "h.npy")
    assert taps.tolist() == array.ravel().tolist() and taps.dtype in (float, complex)


@pytest.mark.parametrize(
    "array, cut, cause",
    [
        (np.ones((2, 3)), 0, r"shape \(2, 3\)"),
        (np.array([None]), 0, "object"),
        (np.array([1, np.nan]), 0, r"taps\[1\]"),
        (np.ones(0), 0, "0 taps"),
        (np.ones(3), 8, "not that of the 3 taps"),
        (np.ones(3), 99, "header is damaged"),
        (np.broadcast_to(np.int8(1), 2**24 + 1), 2**24, "16777217 taps"),
    ],
)
def test_numpy_files_that_are_no_taps(tmp_path, array, cut, cause):
    (tmp_path / "h.npy").write_bytes(npy(array)[: -cut or None])
    with pytest.raises(ValueError, match=f"h.npy: .*{cause}"):
        multirate.load_taps(tmp_path / "h.npy")


@pytest.mark.parametrize(
    "text, taps",
    [
        ("5\n0.1\n0.2\n0.4\n0.2\n0.1\n", FIVE),
        ("5\n0.1 0.2 0.4 0.2 0.1\n", FIVE),
        ("3\n1\n1\n3\n", [3, 1, 1, 3]),
        ("0.1 0.2 0.3 0.5\n0.5 0.3 0.2 0.1", [0.1, 0.2, 0.3, 0.5, 0.5, 0.3, 0.2, 0.1]),
        ("-2 0 0.5 1\n1 0.5 0 -2", [-2, 0, 0.5, 1, 1, 0.5, 0, -2]),
        ("9 8 7 6\n5 4 3 2\n1", [9, 8, 7, 6, 5, 4, 3, 2, 1]),
        ("[9 8 7 6\n 5 4 3 2]", [9, 8, 7, 6, 5, 4, 3, 2]),
        ("[3\n0.5\n0.25\n0.5]", [3, 0.5, 0.25, 0.5]),
        ("h = [1 2 3 ...\n 4 5 6];", [1, 2, 3, 4, 5, 6]),
    ],
)
def test_counted_and_wrapped_lists(load, text, taps):
    assert load(text).tolist() == taps


@pytest.mark.parametrize(
    "text, cause",
    [
        ("3\n0.5\n0.25\n0.1", "line 1: 3 is read as a tap, but may be a count"),
        ("0\n1\n2\n3", "only an index"),
        ("5\n0.1\n0.2", "may be a count"),
        ("0.1 0.2 0.1\n4.8e4", "line 2: 48000 .* a rate"),
        ("0\n0.1\n0.2\n0.1", "the column's name"),
        ("0.02 0.08 0.08 0.02\n1.0 -1.5 1.2 -0.45", "IIR"),
        ("0.5 0.5\n1 -0.2 0.1", "IIR"),
        ("[0.02 0.08 0.08 0.02; 1.0 -1.5 1.2 -0.45]", "IIR"),
        ("1 2 1 1 0.5 0.2\n1 2 1 1 0.4 0.3\n1 1 0 1 0.1 0", "IIR"),
        ("0.2 0.5 0.1 7\n0.4 0.5 0.2 7\n0.2 0.5 0.1 7", "a table of 4 columns"),
        ("0.5 0.5\n0.1 0.2 0.4 0.2 0.1", "more than one list"),
    ],
)
def test_a_doubtful_reading_comes_with_its_cause(load, text, cause):
    with pytest.warns(UserWarning, match=f"h.txt: .*{cause}") as caught:
        taps = load(text)
    assert taps.tolist() == [float(word.strip("[;]")) for word in text.split()]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "text",
    [
        octave("h", "complex matrix", "# rows: 1\n# columns: 3\n (1,2) (0,-.5) (3,-.25)"),
        ",0\n0,(1+2j)\n1,-0.5j\n2,(3-0.25j)",
        "[(1+2j), -0.5j, (3-0.25j)]",
        "(1+2j)\n-0.5j\n(3-0.25j)",
        "1+2j -0.5j 3-0.25j",
        "array([ 1.+2.j  , -0.-0.5j ,  3. -0.25j])",
        "1 + 2i\n0 - 0.5i\n3 - 0.25i",
        "[1.  +2.j 0.  -0.5j 3.00-0.25j]",
    ],
)
def test_complex_taps(load, text):
    assert load(text).tolist() == [1 + 2j, -0.5j, 3 - 0.25j]


@pytest.mark.parametrize("taps", [TAPS, [0.5 + 0.25j, -1e-5j]])
def test_the_csv_of_gr_filter_design(tmp_path, taps):
    with open(tmp_path / "h.csv", "w") as file:
        csv.writer(file).writerows(
            [["restype", "fir"], ["fs", 32000.0], ["ntaps", len(taps)], ["taps", *taps]]
        )
    assert multirate.load_taps(tmp_path / "h.csv").tolist() == taps


@pytest.mark.parametrize("name", ["taps-1.txt", "taps-1.json", "taps-1.h"])
def test_version_1_still_opens(name):
    cubic = np.array([-1, 0, 9, 16, 9, 0, -1]) / 16
    assert_array_equal(multirate.load_taps(STORED / name), np.pad(cubic, 1))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "0 taps"),
        ("0.5 0.25 -3j", "-3j' may be a tap, or part of the one before"),
        ("0.25 -3j", "may be a tap"),
        pytest.param('{"taps": [%s]}' % ("9" * 5000), "5000 digits", id="long number"),
        ("# nothing\n[]", "0 taps"),
        ("0.1\n0.2x\n", "line 2: '0.2x' is not"),
        ("O.1\n0.2\n", "line 1: 'O.1' is not"),
        ("nan\n0.2\n", "line 1: 'nan' is not a finite"),
        ("0.1 1e999", "'1e999' is not a finite"),
        ("0,25\n0,5\n0,25", "line 1: '0,25' may hold a decimal comma"),
        ("0,25;0,5;0,25", "decimal comma"),
        ("[0,25 0,5 0,25]", "decimal comma"),
        ('"0,25","0,5"', "decimal comma"),
        ("restype;fir\ntaps;0,25;0,5", "line 2: '0,25' may hold a decimal comma"),
        ("restype;fir\ntaps;0.25;0,5", "'0,5' may hold a decimal comma"),
        ('0.5\n"1,250.25"\n0.5', "line 2: '1,250.25' may hold"),
        ("0.5;1.250,25", "'1.250,25' may hold"),
        ("0.5\n(0.25)", r"line 2: '\(0.25\)' may be negative"),
        ("0.5\n#DIV/0!\n0.5", "line 2: '#DIV/0!' stands for a missing tap"),
        ("tap\nn/a\n0.5", "line 2: 'n/a' stands for"),
        ('0.5\n""\n0.5', "line 2: .* stands for"),
        (",0.25,0.5", "first value is missing"),
        ("0, 0.25\n1, 0.5\n2, 0.25", "a table of 2 columns"),
        ("n,sinc,window,h\n0,.2,.5,.1\n1,.4,.5,.2\n2,.2,.5,.1", "a table of 4 columns"),
        (",0,1\n0,0.1,0.5\n1,0.2,0.5\n2,0.1,0.5", "line 2: a table of 3 columns"),
        ("n,h\n0,\n1,0.2\n2,0.1\n3,0.1", "line 2: an index has no tap"),
        ("[0.1 0.5; 0.2 0.5]", "a table of 2 columns"),
        ("0,5\n1,5\n2,5\n3,5", "decimal comma"),
        ("0;0,1\n1;0,2\n2;0,2\n3;0,1", "decimal comma"),
        ("[0.1 0.2 0.3 ...\n 0.3 0.2 0.1]", "shortened"),
        ("int N = 2;\nfloat B[2] = {1, 1};\nfloat A[2] = {1, 0.5};", "more follows"),
        (ROW + ROW.replace("h", "g"), r"one list, .*\['h', 'g'\]"),
        (ROW.replace(" 1 2.5e-05", ""), "2 taps, but says that it has 4"),
        (octave("h", "matrix", "# rows: 2\n# columns: 2\n1 2\n3 4"), r"size \[2, 2\]"),
        ("radix=10;\ncoefdata=1,2,", "line 2: .*is it complete"),
        ("radix=16;\ncoefdata=3FD,014;", "add coefficient_width"),
        ("0x3FD, 0x014", "signs of the taps are unclear"),
        ("0x10, 16", "if the taps are hexadecimal"),
        ("ff55\n01b6", "line 1: 'ff55' .*hexadecimal"),
        ("fade\n0100", "line 1: 'fade' .*hexadecimal"),
        ("1111111101010101\n110110110", "seem to be binary"),
        ("radix=2;\ncoefdata=01,\n12;", "line 3: '12' is not in radix 2"),
        ("TX 3 GAIN 0 INT 2\nRX 3 GAIN -6 DEC 2\n-5,-10\n36,11", "AD936x.*more than one"),
        ("0.1,,0.3", "a value is missing"),
        ("[0.1, 0.2, ..., 0.1]", "shortened"),
        ("[0.1, 0.2, 0.", "brackets do not match"),
        ("[0.1, 0.2]\n[1, 0.5]", "line 2: more follows"),
        ("[[0.1, 0.2], [1, 0.5]]", "more follows"),
        ("0.1 0.2 /* 0.3", "comment is never closed"),
        ("restype,iir\nb,1,2\na,1,0.5", "IIR"),
        ("restype,fir\nfs,1", '0 rows named "taps"'),
        ("restype,fir\nntaps,3\ntaps,0.1,0.2", "2 taps, but says that it has 3"),
        ("# gr-multirate taps, version 1\n# 3 taps\n0.1\n0.2", "says that it has 3"),
        ("# gr-multirate taps, version 2\n1", "version is 2"),
        ('{"format": "gr-multirate taps", "version": 2, "taps": [1]}', "version is 2"),
        ('{"taps": [1, "2"]}', r"taps\[1\] is '2'"),
        ('{"taps": [1, 2', "not valid JSON at line 1"),
        ("\1\2\0\0\0\3", "binary"),
    ],
)
def test_what_is_unclear_is_refused(load, text, cause):
    with pytest.raises(ValueError, match=f"h.txt: .*{cause}"):
        load(text)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "h.txt", "wb") as file:
        file.write(b"1\n" * 2**20)
        file.truncate(2**31)
    with pytest.raises(ValueError, match="limit of 1024 MiB"):
        multirate.load_taps(tmp_path / "h.txt")


@contextlib.contextmanager
def memory_below(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("frame, separator", [("# taps\n@\n", "\n"), ("h = [@]", ", ")])
def test_many_taps_take_under_100_bytes_each(tmp_path, frame, separator):
    taps = np.random.default_rng(1).normal(0, 0.01, 200_000).tolist()
    (tmp_path / "h").write_text(frame.replace("@", separator.join(map(repr, taps))))
    with memory_below(100 * len(taps)):
        loaded = multirate.load_taps(tmp_path / "h")
    assert loaded.tolist() == taps


def test_a_mistake_far_down_has_its_line(load):
    with pytest.raises(ValueError, match="line 50002: '1_0'"):
        load("# taps\n" + "0.25\n" * 50_000 + "1_0\n")


@pytest.mark.parametrize("frame, word", [("# 1 2\n@", "1\n"), ('{"taps": [@]}', "1,")])
def test_too_many_taps_are_refused_unloaded(tmp_path, frame, word):
    (tmp_path / "h").write_text(frame.replace("@", word * 2**24 + "1"))
    with memory_below(2**23), pytest.raises(ValueError, match="more than 16777216"):
        multirate.load_taps(tmp_path / "h")

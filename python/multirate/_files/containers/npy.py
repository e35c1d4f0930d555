# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy: one array, with no rate."""

import io
import tokenize
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import formats
from ..facts import Facts
from ..formats import SampleFormat
from ..input import Input
from ..source import Source, plain_source, warn_of_truncation, warn_of_unread

_MAGIC = b"\x93NUMPY"
# Ample for an array of numbers.
_MOST_HEADER_BYTES = 4096


def recognise(input: Input) -> str | None:
    return "it begins with NUMPY" if input.starts_with(_MAGIC) else None


def read_header(input: Input) -> tuple[tuple[int, ...], bool, "np.dtype[Any]"]:
    """The shape, whether the order is Fortran's, and the type."""
    npy = np.lib.format
    head = io.BytesIO(input.peek(_MOST_HEADER_BYTES))
    # NumPy evaluates the header as Python, so damage shows in many ways.
    damage = ValueError, TypeError, SyntaxError, LookupError, tokenize.TokenError
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if npy.read_magic(head) == (1, 0):
                header = npy.read_array_header_1_0(head)
            else:
                header = npy.read_array_header_2_0(head)
    except (*damage, RecursionError, MemoryError):
        raise ValueError("its NumPy header is damaged or incomplete") from None
    input.skip(head.tell())
    return header


def _sample_format(dtype: "np.dtype[Any]") -> SampleFormat:
    bits = 8 * dtype.itemsize
    number = f"cf{bits // 2}" if dtype.kind == "c" else f"{dtype.kind}{bits}"
    order = "_be" if dtype.str[0] == ">" else ""
    format = formats.find(number + order) if dtype.kind in "cfiu" else None
    if format is None:
        raise ValueError(f"it holds {dtype.name}; save it as float32 or complex64")
    return format


def _runs(input: Input, size: int) -> Iterator[int]:
    end = input.position + size
    yield size
    if input.position < end:
        warn_of_truncation(input.name)
    elif input.peek(1):
        warn_of_unread(input, "the array ends")


def read(input: Input) -> Source:
    shape, is_fortran, dtype = read_header(input)
    format = _sample_format(dtype)
    # The axes as they lie in the file, less those that make no difference.
    axes = [length for length in shape[::-1 if is_fortran else 1] if length != 1]
    frames, channels = (*axes, 1, 1)[:2]
    if len(axes) > 2 or frames < 0 or channels > frames > 0:
        raise ValueError(
            f"it holds an array of shape {shape}, which is not stored sample by sample; "
            "save one of shape (samples,) or (samples, channels), in C order"
        )
    size = frames * channels * dtype.itemsize
    return plain_source(input, format, channels, Facts(), _runs(input, size))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample formats: their names, and their values as floats of full scale 1."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .problems import Failure

USUAL_NAMES = "cf32, cs16, cs8, cu8, f32, s16"

_WIDTHS = {"f": (32, 64), "s": (8, 16, 24, 32), "u": (8, 16, 32)}
# cs16, and its spellings sc16 (UHD), ci16_le and ri16_le (SigMF).
_NAME = re.compile(r"(?:([cr]?)([fsiu])|([fsu])(c))(8|16|24|32|64)(?:_?([lb])e)?")
_ALIASES = {
    "cfile": "cf32",
    "complex": "cf32",
    "complex64": "cf32",
    "gr_complex": "cf32",
    "complex128": "cf64",
    "c16": "cs16",
    "c8": "cs8",
    # Universal Radio Hacker counts the bits of both parts.
    "complex32s": "cs16",
    "complex32u": "cu16",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "float": "f32",
    "float32": "f32",
    "double": "f64",
    "float64": "f64",
    "short": "s16",
    "int8": "s8",
    "int16": "s16",
    "int32": "s32",
    "uint8": "u8",
}


@dataclass(frozen=True)
class SampleFormat:
    kind: str  # "f", "s" or "u"
    bits: int
    iq: bool = False
    big_endian: bool = False
    # Of cu8 that is two channels of a WAV, and so has a code for silence.
    zero_at_128: bool = False

    def __str__(self) -> str:
        return f"{'c' * self.iq}{self.kind}{self.bits}{'_be' * self.big_endian}"

    @property
    def dtype(self) -> "np.dtype[Any]":
        """Of one number. 24 bits are held in 32."""
        size = 4 if self.bits == 24 else self.bits // 8
        return np.dtype(f"{'<>'[self.big_endian]}{self.kind.replace('s', 'i')}{size}")

    @property
    def parts(self) -> int:
        return 2 if self.iq else 1

    @property
    def sample_bytes(self) -> int:
        return self.parts * self.bits // 8

    @property
    def _zero_and_scale(self) -> tuple[float, float]:
        half = 2.0 ** (self.bits - 1)
        # An RTL-SDR's bytes are centred between two codes.
        if self == SampleFormat("u", 8, iq=True):
            return 127.5, 127.5
        return half if self.kind == "u" else 0, half

    @property
    def _exact_float(self) -> "np.dtype[Any]":
        return np.dtype("f8" if self.bits > 16 else "f4")

    def decode(self, stored: NDArray[Any]) -> NDArray[np.float32]:
        if self.kind != "f":
            zero, scale = self._zero_and_scale
            stored = stored.astype(self._exact_float)
            if zero:
                stored -= zero
            stored /= scale
        with np.errstate(over="ignore", invalid="ignore"):
            return stored.astype(np.float32, copy=False)

    def encode(self, values: NDArray[np.float32]) -> tuple[NDArray[Any], int]:
        """Rounds and saturates. Also returns how many values did not fit; NaN is one."""
        if self.kind == "f":
            with np.errstate(invalid="ignore"):
                return values.astype(self.dtype, copy=False), 0
        zero, scale = self._zero_and_scale
        low = 0 if self.kind == "u" else -(2 ** (self.bits - 1))
        high = low + 2**self.bits - 1
        with np.errstate(over="ignore", invalid="ignore"):
            codes = np.multiply(values, scale, dtype=self._exact_float)
            if zero:
                codes += zero
            np.rint(codes, out=codes)
        clipped = 0
        if codes.size and not low <= codes.min() <= codes.max() <= high:
            clipped = codes.size - np.count_nonzero((codes >= low) & (codes <= high))
            codes = np.nan_to_num(codes, copy=False, nan=round(zero)).clip(low, high)
        return codes.astype(self.dtype), clipped


def require(file: str, name: str) -> SampleFormat:
    """The format that the user named for a file."""
    format = find(name)
    if format is None:
        raise Failure(file, f"unknown format {name!r}; the usual are {USUAL_NAMES}")
    return format


def find(name: str) -> SampleFormat | None:
    """The format with this name or extension, in any letter case."""
    name = name.lower().lstrip(".")
    match = _NAME.fullmatch(_ALIASES.get(name, name))
    if not match:
        return None
    kind = (match[2] or match[3]).replace("i", "s")
    bits = int(match[5])
    if bits not in _WIDTHS[kind]:
        return None
    iq = "c" in (match[1], match[4])
    return SampleFormat(kind, bits, iq, big_endian=match[6] == "b" and bits > 8)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps in binary and hexadecimal, and telling them from decimal ones."""

import re
import reprlib

import numpy as np

from .numbers import HEAD, WORD, Doubt, Numbers, decimals, words

_CODES = {
    2: re.compile(r"[-+]?(?:0[bB])?([01]{1,64})"),
    16: re.compile(r"[-+]?(?:0[xX])?([0-9a-fA-F]{1,64})[uUlL]{0,3}"),
}
# As MATLAB's .fcf states its radix, and as it and C state the bits of a tap.
_RADIX = re.compile(r"Coefficient Format: *(bin|hex)", re.IGNORECASE)
_WIDTH = re.compile(
    r"Numerator *: *s(\d\d?),(-?\d\d?)\b|\bu?int(\d\d?)_[tT]\b[^=;]{0,200}=\s*\{"
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[. ]\d{3})+")


def refuse_float_bits(taps: Numbers, width: int) -> None:
    """Whole numbers as wide as a float seldom all spell floats of a tap's size."""
    if width in (32, 64) and taps.any() and (taps == taps.round()).all():
        codes = taps[taps != 0].real % 2.0 ** (width - 1)
        with np.errstate(invalid="ignore"):
            sizes = np.sort(codes.astype(f"u{width // 8}").view(f"f{width // 8}"))
        if sizes[-1] < 1e6 and sizes[len(sizes) // 2] > 1e-9:
            cause = f"the taps seem to be the bits of {width}-bit floats"
            raise ValueError(f"{cause}; save them as decimal fractions")


def coded(
    text: str, first_line: int, radix: int, width: int | None, cure: str
) -> Numbers:
    """Binary or hexadecimal: in two's complement, unless the words have signs.

    `cure` says how the file can state its `width`, should the digits not show it.
    """
    codes, lengths = [], set()
    for word, line in words(text, first_line):
        if not (digits := _CODES[radix].fullmatch(word)):
            raise ValueError(f"line {line}: {reprlib.repr(word)} is not in radix {radix}")
        codes.append(int(digits[1], radix) * (-1 if word[0] == "-" else 1))
        if codes[-1]:
            lengths.add(len(digits[1]))
    taps = np.array(codes, float)
    if not lengths or (width is None and taps.min() < 0):
        return taps
    used, digit_bits = max(codes).bit_length(), radix.bit_length() - 1
    bits = digit_bits * max(lengths) if width is None else width
    refuse_float_bits(taps, bits)
    # The sign is certain if the first digits are all 0, or if one uses its top bit.
    if width is None and (len(lengths) > 1 or bits - digit_bits < used < bits):
        raise ValueError(f"the signs of the taps are unclear; {cure}")
    if not max(used, 1) <= bits <= 256:
        raise ValueError(f"the taps have {used} bits, and their stated width is {bits}")
    half = 1 << (bits - 1)
    return np.fromiter((code - 2 * half * (code >= half) for code in codes), float)


def _may_be_unsigned(taps: Numbers, prefixed: list[str], radix: int) -> bool:
    """Unsigned taps that pass half their range seem to leap by as much."""
    half = radix ** (max(map(len, prefixed)) - 2) / 2
    return bool(taps.min() < 0 and abs(np.diff(taps, prepend=0)).max() >= half)


def in_any_radix(text: str, head: str, doubt: Doubt) -> Numbers:
    """In the radix that the words or the file's `head` state, and otherwise in 10.

    The text begins with a line end that the file does not have.
    """
    first = WORD.findall(text[:HEAD].lower())
    prefixes = {word.lstrip("+-")[:2] for word in first if word != "0"}
    stated = _RADIX.search(head)
    radix = stated[1].lower() if stated else "".join(prefixes)
    if radix in ("bin", "hex", "0b", "0x"):
        fixed, shift, typed = (_WIDTH.findall(head) or [("", "", "")])[-1]
        bits = int(fixed or typed or 0) or None
        cure = "write them in decimal, or in a C array of a type such as int16_t"
        base = 2 if "b" in radix else 16
        taps = coded(text, 0, base, bits, cure)
        if re.search(r"\bu(?:int|nsigned)", head) and taps.min() < 0:
            doubt("the taps are declared unsigned, but are read as two's complement")
        elif not (stated or bits) and _may_be_unsigned(taps, first, base):
            doubt(f"the taps are read as two's complement, but may have no sign; {cure}")
        return taps * 2.0 ** -int(shift or 0)
    row = " ".join(first)
    if re.fullmatch("[01 ]*", row) and re.search(r"\b0[01]|\b(?=\d{6})(?:10*){3}", row):
        doubt("the taps are read as binary; to confirm it, write 0b before each")
        return coded(text, 0, 2, None, "they seem to be binary, so give all one length")
    taps = decimals(text, 0)
    if len(taps) > 1 and re.fullmatch("[0-9ef ]*", row) and re.search(r"\b0\d|e|f", row):
        doubt("the taps are read as decimal; if they are hexadecimal, add 0x to each")
    cells = [*filter(None, map(str.strip, re.split(r"[;\t\n]", text[:HEAD])))]
    grouped = [cell for cell in cells if not re.fullmatch(r"[-+]?\d{1,3}", cell)]
    if 0 < len(grouped) < len(cells) and all(map(_THOUSANDS.fullmatch, grouped)):
        doubt(f"{reprlib.repr(grouped[0])} is not read as thousands, but may be")
    return taps

#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes up eight seconds of a band of narrow FM stations, as rtl_sdr would record it.

Three stations play a round without a pause. Forty more come and go, and send telephone
tones (DTMF). A .csv file beside the recording lists what was sent.
"""
import argparse
import sys
from pathlib import Path

import numpy as np
from gnuradio import multirate

NAME = "band_145M_2400k"  # The centre and the rate, where multirate.read looks for them.
CENTER, RATE, SECONDS = 145e6, 2.4e6, 8
SPACING, CHANNEL_RATE, DEVIATION = 12.5e3, 24_000, 2.5e3

# Frere Jacques, in semitones above the keynote. Each phrase is played twice.
PHRASES = [[0, 0, 2, 2, 4, 4, 0, 0], [4, 4, 5, 5, 7, 7, 7, 7],
           [7, 9, 7, 5, 4, 4, 0, 0], [0, 0, -5, -5, 0, 0, 0, 0]]
SINGERS = {300e3: 0.2, -450e3: 0.1, 700e3: 0.1}  # Offsets in Hz, and amplitudes.
KEYPAD = "123456789*0#"


def tune(phrases_late: int) -> np.ndarray:
    notes = np.roll(np.tile(PHRASES, 2), phrases_late, axis=0).ravel()
    hertz = np.repeat(440 * 2**(notes / 12), SECONDS * CHANNEL_RATE // len(notes))
    return np.sin(2 * np.pi * np.cumsum(hertz) / CHANNEL_RATE)


def dial(digits: str) -> np.ndarray:
    """80 ms of two tones for each digit, and 60 ms of silence."""
    seconds = np.arange(round(0.14 * CHANNEL_RATE)) / CHANNEL_RATE
    sounds = []
    for digit in digits:
        row, column = divmod(KEYPAD.index(digit), 3)
        pair = [697, 770, 852, 941][row], [1209, 1336, 1477][column]
        tones = np.sin(2 * np.pi * np.outer(pair, seconds))
        sounds.append(tones.mean(axis=0) * (seconds < 0.08))
    return np.concatenate(sounds)


def modulate(sound: np.ndarray) -> np.ndarray:
    return np.exp(2j * np.pi * DEVIATION / CHANNEL_RATE * np.cumsum(sound))


def make_band() -> tuple[np.ndarray, list[tuple[float, float, float, str]]]:
    """The samples; and each transmission's start, length, frequency and message."""
    random = np.random.RandomState(1)  # NumPy never changes what this generator gives.
    stations = {offset: amplitude * modulate(tune(late))
                for late, (offset, amplitude) in enumerate(SINGERS.items())}
    sent = [(0.0, float(SECONDS), CENTER + offset, "tune") for offset in SINGERS]

    vacant = [k * SPACING for k in range(-80, 81) if k * SPACING not in SINGERS]
    for offset in random.choice(vacant, 40, replace=False):
        stations[offset] = np.zeros(SECONDS * CHANNEL_RATE, complex)
        amplitude = 10**(random.uniform(-46, -26) / 20)
        start = random.uniform(0.1, 6)
        while start < SECONDS - 1.2:
            digits = "".join(random.choice(list(KEYPAD[:9]), random.randint(3, 9)))
            burst = amplitude * modulate(dial(digits))
            stations[offset][round(start * CHANNEL_RATE):][:len(burst)] = burst
            sent.append((start, len(burst) / CHANNEL_RATE, CENTER + offset, digits))
            start += random.uniform(1.6, 8)

    band = multirate.combine(list(stations.values()), CHANNEL_RATE, RATE, list(stations))
    for second in band.view(np.float32).reshape(SECONDS, -1):
        second += random.uniform(-0.01, 0.01, len(second))
    return band, sorted(sent)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    recording, log = Path(f"{NAME}.cu8"), Path(f"{NAME}.csv")
    if recording.exists() or log.exists():
        sys.exit(f"{recording} or {log} exists; remove both to make them again")
    band, sent = make_band()
    np.rint(127.5 + 127.5 * band.view(np.float32)).astype(np.uint8).tofile(recording)
    log.write_text("start,seconds,frequency,message\n" + "".join(
        "{:.3f},{:.3f},{:.0f},{}\n".format(*each) for each in sent))
    print(f"Wrote {recording}, with {len(sent)} transmissions, and {log}")


if __name__ == "__main__":
    main()

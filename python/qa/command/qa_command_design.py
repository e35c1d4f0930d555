# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate plan and design, and the command's documents."""

import argparse
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture, launcher, noise  # noqa: F401
from gnuradio import multirate
from gnuradio.multirate import design
from gnuradio.multirate._command import main
from numpy.testing import assert_array_equal

ROOT = Path(__file__).resolve().parents[3]
RATES = "--in-rate 2.4M --out-rate 48k"

DESIGNS = {
    "kaiser --passband 3k --stopband 4k --samp-rate 48k --attenuation 60dB": (
        lambda: design.kaiser(3e3, 4e3, 60, samp_rate=48e3)
    ),
    "equiripple --passband .1 --stopband .2 --gain 3 --odd": (
        lambda: design.equiripple(0.1, 0.2, gain=3, odd=True)
    ),
    "multiband --factor 8 --passband .02": lambda: design.multiband(8, 0.02),
    "halfband --passband .2 --float32": lambda: design.halfband(0.2, float32=True),
    "windowed --numtaps 151 --cutoff 1/8 --window kaiser:7": (
        lambda: design.windowed(151, 0.125, ("kaiser", 7))
    ),
    "remez --numtaps 31 --bands 0,.2,.3,.5 --desired -1,0 --weight '[1, 10]'": (
        lambda: design.remez(31, [0, 0.2, 0.3, 0.5], [-1, 0], [1, 10])
    ),
    "remez --numtaps 31 --bands .05,.45 --desired 1 --type hilbert": (
        lambda: design.remez(31, [0.05, 0.45], [1], type="hilbert")
    ),
    "cic-compensator --factor 8 --order 4 --passband .2 --stopband .3": (
        lambda: design.cic_compensator(8, 4, 0.2, 0.3)
    ),
    "mmse --interpolation 4 --half-length 3 --alpha .5": lambda: design.mmse(4, 3, 0.5),
    "minimax --interpolation 4 --half-length 3 --alpha .5": (
        lambda: design.minimax(4, 3, 0.5)
    ),
    "lagrange --interpolation 4 --half-length 2": lambda: design.lagrange(4, 2),
    "goodman-carey --number 5": lambda: design.goodman_carey(5),
}


def test_plan_shows_the_chain(command):
    out = command.succeeds(f"plan {RATES} --passband 10k --objective multiplies")
    assert out == f"{multirate.plan(2.4e6, 48e3, passband=1e4, objective='multiplies')}\n"


def test_a_stored_plan_converts_as_the_original(command):
    stored = command.succeeds(f"plan {RATES} --attenuation 50 --signal real --json")
    Path("p.json").write_text(stored)
    x = noise(20_000)
    x.tofile("x.f32")
    command.succeeds("convert x.f32 y --plan p.json")
    expected = multirate.resample(x, 2_400_000, 48_000, attenuation=50)
    assert_array_equal(np.fromfile("y", "f4"), expected)
    command.fails("convert x.f32 z --plan p.json --in-rate 2M", "p.json", "2400000 Hz")
    command.fails("convert x.f32 z --plan p.json --out-rate 8k", "p.json", "48000 Hz")


def test_a_stored_plan_outranks_a_rate_in_the_inputs_name(command):
    Path("p.json").write_text(multirate.plan(48_000, 8000).to_json())
    noise(600).tofile("voice_16k.f32")
    status, _, err = command.run("convert voice_16k.f32 y --plan p.json")
    assert status == 0 and "the plan overrides its rate, 16000 Hz" in err
    assert len(np.fromfile("y", "f4")) == 100


@pytest.mark.parametrize("name", ["h.txt", "h.json", "h.h"])
@pytest.mark.parametrize("line", DESIGNS, ids=lambda line: line.split()[0])
def test_exported_taps_load_exactly(command, line, name):
    command.succeeds(f"design {line} -o {name}")
    assert_array_equal(multirate.load_taps(name), DESIGNS[line]())


def test_other_programs_read_the_exports(command):
    line = "design multiband --factor 8 --passband .02"
    expected = design.multiband(8, 0.02)
    assert_array_equal(np.loadtxt(command.succeeds(line).splitlines()), expected)
    assert json.loads(command.succeeds(f"{line} --format json"))["taps"] == list(expected)
    command.succeeds(f"{line} -o first.h --name first")
    Path("main.c").write_text(
        '#include "first.h"\n#include "first.h"\n#include <stdio.h>\n'
        "int main(void) { return !fwrite(first, sizeof *first, FIRST_COUNT, stdout); }\n"
    )
    subprocess.check_call([os.environ.get("CC", "cc"), "-Wall", "-Werror", "main.c"])
    assert subprocess.check_output("./a.out") == expected.astype("f4").tobytes()


@pytest.mark.parametrize(
    "line, name, mark",
    [
        (f"plan {RATES}", "p.png", b"\x89PNG"),
        ("design multiband --factor 8 --passband .02", "p.SVG", b"Forbidden"),
        ("design remez --numtaps 131 --bands 0,.2,.22,.5 --desired 0,1", "p.pdf", b"PDF"),
        ("design goodman-carey --number 1", "p.svg", b"3 taps"),
    ],
)
def test_plots_are_written(command, line, name, mark):
    assert command.succeeds(f"{line} --plot {name}")
    assert mark in Path(name).read_bytes()
    command.fails(f"{line} --plot {name}", name, "--force")


@pytest.mark.parametrize(
    "line, words",
    [
        ("", "convert|plan|design"),
        ("plan --in-rate 1M", "--out-rate"),
        (f"plan {RATES} --pass 1k", "--pass"),
        (f"plan {RATES} --stopband 1M", "stopband"),
        (f"plan {RATES} --plot p.bmp", "p.bmp|.png"),
        ("design kaiser --passband 3k --stopband 4k", "3000"),
        ("design halfband --passband .2 --name 'x[1];'", "C identifier"),
        ("design halfband --passband .2 --name int", "C identifier"),
        ("design windowed --numtaps 9 --cutoff .1 --window '*/'", "hamming"),
        ("design windowed --numtaps 4.35 --cutoff .1", "--numtaps|whole"),
        ("design halfband --passband .2 -o p.png --plot p.png", "two outputs"),
    ],
)
def test_a_mistake_is_one_line(command, line, words):
    command.fails(line, *words.split("|"))


def test_a_designs_warning_is_one_line(command):
    bands = "--bands 0,.29,.301,.36,.402,.5 --desired 0,1,0"
    command.warns(f"design remez --numtaps 200 {bands}", "0.36")


def test_the_launcher_needs_no_environment():
    out = subprocess.check_output(launcher("--version"), env={}, text=True)
    assert out.startswith("gr_multirate 1.")


def flags_of(parser):
    for action in parser._actions:
        yield from (flag for flag in action.option_strings if flag.startswith("--"))
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                assert child.format_help()
                yield from flags_of(child)


@pytest.mark.parametrize("page", ["docs/command.md", "apps/command/gr_multirate.1"])
def test_every_option_is_documented(page):
    text = (ROOT / page).read_text().replace("\\-", "-")
    assert {flag for flag in flags_of(main._parser()) if flag not in text} == set()


def test_a_name_that_only_c_can_take_is_announced(command):
    command.warns("design halfband --passband 0.2 -o h.h --name class", "class", "C++")
    assert "float class[" in Path("h.h").read_text()

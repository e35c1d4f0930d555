# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the README and the manual runs, the tutorial gives what it says, and their
links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from companion import grcc, instantiate, qt_application
from flowgraphs import wait_until
from gnuradio import audio, blocks

ROOT = Path(__file__).resolve().parents[3]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
TUTORIAL = ROOT / "docs" / "tutorial.md"
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def snippets(page, language):
    """Each block of that language, with the number of its first line."""
    text = page.read_text()
    return [(text.count("\n", 0, match.start(2)) + 1, match[2])
            for match in FENCE.finditer(text) if match[1] == language]


def run(command, folder):
    done = subprocess.run(command, cwd=folder, env={**os.environ, "MPLBACKEND": "Agg"},
                          capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page, "python")],
                         ids=lambda page: page.name)
def test_python_blocks_run_in_order(page, tmp_path):
    # Blank lines stand in for the prose, so that a traceback gives the page's line.
    script = ""
    for line, code in snippets(page, "python"):
        script += "\n" * (line - 1 - script.count("\n")) + code
    (tmp_path / f"{page.name}.py").write_text(script)
    (tmp_path / "in.cf32").write_bytes(bytes(8 * 5000))  # For the README's flowgraph.
    run([sys.executable, "-B", f"{page.name}.py"], tmp_path)
    if page.name == "README.md":
        assert (tmp_path / "out.cf32").stat().st_size == 8 * 100


@pytest.mark.parametrize("code", [pytest.param(code, id=f"{page.name}:{line}")
                                  for page in PAGES
                                  for line, code in snippets(page, "c")])
def test_c_block_is_a_program_that_runs(code, tmp_path):
    libraries = Path(os.environ["MULTIRATE_BUILD_DIR"]) / "lib"
    (tmp_path / "main.c").write_text(code)
    run([os.environ.get("CC", "cc"), "-std=c11", "-Wall", "-Wextra", "-Werror", "main.c",
         f"-I{ROOT}/include", f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lmultirate",
         "-lm"], tmp_path)
    run(["./a.out"], tmp_path)


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    """The reader's folder after the tutorial's sh blocks, and what they printed. Its
    shell blocks need a person or a radio."""
    if not shutil.which("multimon-ng"):
        pytest.skip("multimon-ng is not installed")
    folder = tmp_path_factory.mktemp("tutorial")
    command = Path(os.environ["MULTIRATE_BUILD_DIR"], "apps")
    script = f'PATH="{command}:{Path(sys.executable).parent}:$PATH"\n' + "".join(
        code for _, code in snippets(TUTORIAL, "sh"))
    script = script.replace("/usr/share/gnuradio/examples/multirate", str(ROOT / "apps"))
    printed = run(["bash", "-euc", script], folder)
    compiled = grcc(folder / "radio", *folder.glob("radio/*.grc"))
    assert compiled.returncode == 0, compiled.stdout
    return folder / "radio", printed


def test_the_tutorials_commands_print_what_it_shows(lesson):
    shown = "".join(text for _, text in snippets(TUTORIAL, "text")).splitlines()
    printed = iter(lesson[1].splitlines())
    assert len(shown) > 10
    for line in shown:
        assert line == "..." or line in printed, line


@pytest.mark.parametrize("name, notes", [
    ("receiver", [440]), ("sound", [440]), ("bridge", [440]),
    ("channels", [440, 440, 659.3])])
def test_the_tutorials_flowgraphs_play_the_tune(lesson, monkeypatch, name, notes):
    """`notes` are those with which the voices begin, and last 1/8 s."""
    sink, rate = blocks.vector_sink_f(), 24_000 if name == "receiver" else 48_000
    monkeypatch.chdir(lesson[0])
    monkeypatch.setattr(audio, "sink", lambda *_: sink)
    top = instantiate(lesson[0], f"tutorial_{name}")
    if name == "receiver":
        top.connect(top.demodulator, sink)
    top.start()
    try:
        wait_until(lambda: qt_application().processEvents()
                   or np.count_nonzero(sink.data()) > rate // 8)
    finally:
        top.stop()
        top.wait()
    sound = np.array(sink.data())
    sound = sound[sound != 0][rate // 50:][:rate // 10]  # A bridge adds silence.
    turns = np.exp(2j * np.pi * np.outer(np.arange(len(sound)) / rate, sorted({*notes})))
    basis = np.hstack([turns.real, turns.imag])
    tones = basis @ np.linalg.lstsq(basis, sound, rcond=None)[0]
    assert np.std(sound - tones) < 0.1 * np.std(tones)
    assert np.max(tones) == pytest.approx(0.33 * len(notes), rel=0.05)


def test_the_tutorials_tables_match_its_flowgraphs():
    """Each value to be typed is in the finished flowgraph that its step names."""
    steps = re.findall(r"^(\| Block \|.*?)Finished: `(\S+)`", TUTORIAL.read_text(),
                       re.MULTILINE | re.DOTALL)
    assert len(steps) == 4
    for step, name in steps:
        flowgraph = yaml.safe_load((ROOT / "apps" / name).read_text())
        values = {value for block in flowgraph["blocks"]
                  for value in block["parameters"].values()}
        typed = set(re.findall("`(.*?)`", step.partition("\n\n")[0]))
        assert typed and typed <= values


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text()))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), f"no file {path}"
        assert not anchor or anchor in anchors(target), f"no heading {path}#{anchor}"

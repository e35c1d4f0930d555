# SPDX-License-Identifier: GPL-3.0-or-later
"""The code in the README and the manual runs, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""`gr_multirate run` with compiled programs, children, buffer times and reports."""
import os
import re
import shlex
import subprocess
import sys

import pytest
from command_runner import launcher
from installation import BUILD, Install

PROGRAM = BUILD / "lib/qa/stock_program"
REPLACED = "multirate: fir_filter_fff (decimation 2, 3 taps): replaced"


def run(line, folder=None, start=launcher):
    return subprocess.run(start(f"run {line}"), cwd=folder, text=True,
                          capture_output=True, timeout=120)


def output(items):
    return f"refused\n3600000 {items}\n{items} --last\n"


def test_a_compiled_program_gives_the_same_and_only_a_buffer_time_sizes_it():
    stock = subprocess.run([PROGRAM, "--last"], text=True, capture_output=True)
    plain, sized = run(f"{PROGRAM} --last"), run(f"--buffer-time 20ms {PROGRAM} --last")
    assert stock.stdout == plain.stdout == output(16384) and sized.stdout == output(48128)
    assert [(done.returncode, done.stderr) for done in (plain, sized)] == [(3, "")] * 2


def test_an_install_preloads_its_own_library_from_any_folder(tmp_path):
    command = Install(tmp_path / "a prefix").prefix / "bin/gr_multirate"
    done = run(f"--buffer-time=0.02 --samp-rate 4.8M --report {PROGRAM} --last",
               start=lambda line: [command, *shlex.split(line)])
    assert done.stdout == output(96256) and REPLACED in done.stderr


def test_the_report_tells_where_the_time_went():
    lines = run(f"--report {PROGRAM}").stderr.splitlines()
    assert lines[0] == REPLACED
    assert lines[1].split()[1:4] == ["block", "CPU", "wake-ups/s"]
    rows = {line.split()[1]: line.split()[2:] for line in lines[2:7]}
    shares = [float(row[0].rstrip("%")) for row in rows.values()]
    assert sum(shares) == pytest.approx(100, abs=3)
    assert float(rows["throttle0"][1]) > 10
    assert rows["head0"][2:6] == ["1200", "k", "14", "ms"]


ADVISED = """
import time
from gnuradio import blocks, filter, gr
top, source = gr.top_block(), blocks.throttle(8, 1e6)
source.set_max_noutput_items(100)
top.connect(blocks.null_source(8), source)
for k in range(3):
    top.connect(source, filter.freq_xlating_fir_filter_ccf(2, [1], k, 1e6),
                blocks.null_sink(8))
voice = blocks.throttle(4, 8e3)
voice.set_max_noutput_items(100)
top.connect(blocks.null_source(4), voice, blocks.null_sink(4))
top.start()
time.sleep(1)
top.stop()
top.wait()
top.lock()  # Which starts no threads now.
top.unlock()
"""


def test_the_report_says_what_to_try_next(tmp_path):
    (tmp_path / "program.py").write_text(ADVISED)
    report = run("--report program.py", tmp_path).stderr
    assert re.search(r"threads wake \d+ times a second; try .*--buffer-time 20ms", report)
    assert re.search(r"samples wait [12]\.\d+ s before throttle1; try a buffer", report)
    assert "3 translating filters read throttle0; one multirate.channelizer_cc" in report


SLOWED = """
import time
from gnuradio import blocks, gr
top, throttle = gr.top_block(), blocks.throttle(8, 4e6)
throttle.set_max_noutput_items(1000)
top.connect(blocks.null_source(8), throttle, blocks.null_sink(8))
for rate in 4e6, 48e3:
    throttle.set_sample_rate(rate)
    top.start()
    time.sleep(0.5)
    top.stop()
    top.wait()
"""


def test_the_report_counts_a_queue_at_the_rate_that_it_had(tmp_path):
    (tmp_path / "program.py").write_text(SLOWED)
    report = run("--buffer-time 20ms --report program.py", tmp_path).stderr
    assert re.search(r"throttle0 .* 48 k ", report) and "samples wait" not in report


SELF_SIZED = """
from gnuradio import blocks, channels, gr, multirate
{before}
multirate.accelerate(buffer_time=0.1, samp_rate=1e6)
top, source = gr.top_block(), blocks.null_source(8)
top.connect(source, blocks.head(8, 1), blocks.null_sink(8))
top.run()
print(source.min_output_buffer(0))
"""


@pytest.mark.parametrize("before", ["", "channels.channel_model()"])
@pytest.mark.parametrize("option, items", [("--buffer-time 20ms", 20_000),
                                           ("--samp-rate 2M", 200_000)])
def test_an_option_wins_over_the_program(tmp_path, before, option, items):
    (tmp_path / "program.py").write_text(SELF_SIZED.format(before=before))
    assert run(f"{option} program.py", tmp_path).stdout == f"{items}\n"


def test_a_folder_does_not_hide_a_program_on_path(tmp_path):
    (tmp_path / "echo").mkdir()
    assert run("echo found", tmp_path).stdout == "found\n"
    done = run("./echo", tmp_path)
    assert done.returncode == 1 and "./echo: it is a folder" in done.stderr


def test_only_the_program_is_required():
    assert "required: PROGRAM (" in run("--report").stderr


def test_it_reaches_a_child_and_a_filter_that_a_compiled_block_makes(tmp_path):
    (tmp_path / "child.py").write_text(
        "from gnuradio import channels\nchannels.channel_model(taps=[1, 2, 3])")
    (tmp_path / "parent").write_text(f"#!/bin/sh\n'{sys.executable}' child.py; exit 5\n")
    (tmp_path / "parent").chmod(0o755)
    done = run("--report ./parent", tmp_path)
    note, report = done.stderr.splitlines()
    assert done.returncode == 5 and "./parent: it does not link GNU Radio" in note
    assert report == "multirate: fir_filter_ccc (decimation 1, 3 taps): replaced"


def test_any_other_program_runs_as_it_would_have():
    line = "sh -c 'grep SigIgn /proc/self/status; grep -c libstdc /proc/self/maps'"
    done = run(f"--buffer-time 20ms {line}")
    assert done.stdout == subprocess.run(line, shell=True, text=True,
                                         capture_output=True).stdout
    assert len(done.stderr.splitlines()) == 1


def test_a_program_of_another_gnu_radio_runs_unchanged_with_one_warning(tmp_path):
    declaration = 'void start(void* top, int most) __asm__("_ZN2gr9top_block5startEi");\n'
    (tmp_path / "library.c").write_text(
        f'#include <stdio.h>\n{declaration}'
        'void start(void* top, int most) { printf("%s %d\\n", (char*)top, most); }\n')
    (tmp_path / "main.c").write_text(
        f'{declaration}int main(void) {{ start("one", 1); start("two", 2); }}\n')
    name, cc = "libgnuradio-runtime.so.3.8.2", os.environ.get("CC", "cc")
    for words in (f"-shared -fPIC -Wl,-soname,{name} library.c -o {name}",
                  f"main.c ./{name} -Wl,-rpath,$ORIGIN -o old"):
        subprocess.run([cc, *words.split()], cwd=tmp_path, check=True)
    done = run("--buffer-time 20ms --report ./old", tmp_path)
    [warning] = done.stderr.splitlines()
    assert done.stdout == "one 1\ntwo 2\n" and "another GNU Radio" in warning


@pytest.mark.parametrize("option, words", [
    ("--buffer-time 20", "--buffer-time is 20; it must be from 0.001 to 1"),
    ("--buffer-time 0.5ms", "--buffer-time is 0.0005"),
    ("--buffer-time soon", "must be a time"), ("--samp-rate 0", "--samp-rate"),
    ("--samp-rate 1e13", "--samp-rate is 1e.13")])
def test_a_bad_value_gets_one_line_and_nothing_runs(option, words):
    done = run(f"{option} {PROGRAM}")
    [line] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "") and re.search(words, line)

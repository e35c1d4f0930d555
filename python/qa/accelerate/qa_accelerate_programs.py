# SPDX-License-Identifier: GPL-3.0-or-later
"""accelerate() and `gr_multirate run`. They change a process, so each test has one."""
import os
import re
import signal
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from command_runner import launcher
from companion import grc_environment, write_flowgraph
from decoders import decode, recording


def run(folder, line, program=None, **settings):
    if program:
        (folder / "program.py").write_text(textwrap.dedent(program))
    return subprocess.run(launcher(line), cwd=folder, text=True, capture_output=True,
                          timeout=120, **settings)


def test_accelerate_replaces_what_comes_after_it_and_harms_nothing_before():
    subprocess.run([sys.executable, "-c", textwrap.dedent("""
        from gnuradio import analog, blocks, digital, filter, gr, multirate
        from gnuradio.filter import fir_filter_fff

        Stock = filter.fir_filter_fff
        early = Stock(1, [1, 2])

        class Older(filter.fir_filter_fff):
            def __init__(self):
                filter.fir_filter_fff.__init__(self, 1, [1, 2])

        assert multirate.accelerated() == []
        multirate.accelerate()
        multirate.accelerate()

        class Newer(filter.fir_filter_fff):
            def __init__(self):
                super().__init__(taps=[1, 2], decimation=1)

        assert filter.fir_filter_fff is fir_filter_fff is multirate.filter.fir_filter_fff
        assert Stock is fir_filter_fff.__base__
        for block in early, Older(), Newer(), fir_filter_fff(1, [1, 2]):
            assert isinstance(block, Stock) and isinstance(block, fir_filter_fff)
            assert isinstance(block, gr.gr_python.sync_decimator)
            assert not isinstance(block, filter.fir_filter_ccf)
            assert isinstance(block, Newer) == (type(block) is Newer)
            top, sink = gr.top_block(), blocks.vector_sink_f()
            top.connect(blocks.vector_source_f([1, 0, 0]), block, sink)
            top.run()
            assert sink.data() == [1, 2, 0]
        assert [str(choice) for choice in multirate.accelerated()] == [
            "fir_filter_fff (decimation 1, 2 taps): replaced"] * 2

        analog.wfm_rcv(480e3, 10)
        filter.pfb.arb_resampler_ccf(1.5)
        filter.freq_xlating_fft_filter_ccc(2, [1, 1], 0, 1)
        digital.gmsk_mod()
        assert [(choice.block, choice.replaced)
                for choice in multirate.accelerated()[2:]] == [
            ("fir_filter_fff", True), ("pfb_arb_resampler_ccf", True),
            ("fft_filter_ccc", True), ("interp_fir_filter_fff", True)]
    """)], check=True, timeout=120)


def test_importing_the_package_or_its_filter_module_changes_nothing_else():
    subprocess.run([sys.executable, "-c", textwrap.dedent("""
        import builtins
        from gnuradio.multirate import *
        assert filter is builtins.filter
        import gnuradio.filter
        from gnuradio.multirate.filter import *
        assert firdes is gnuradio.filter.firdes
        assert fir_filter_ccf.__base__ is gnuradio.filter.fir_filter_ccf
    """)], check=True, timeout=120)


def test_a_program_runs_as_under_python(tmp_path):
    (tmp_path / "neighbour.py").touch()
    program = """
        import atexit, os, signal, sys, warnings
        import neighbour
        from gnuradio import filter

        print(__name__, __file__, sys.argv, sys.modules["__main__"].neighbour.__name__)
        print(signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM))
        print(os.environ.get("OPENBLAS_NUM_THREADS"), warnings.showwarning.__name__)
        atexit.register(lambda: print(sys.stdin.read(), block.taps()))
        block = filter.fir_filter_fff(2, [1])
        sys.exit(7)
    """
    words = "program.py --help -- --report --center -250k ''"
    environment = {key: value for key, value in os.environ.items() if "BLAS" not in key}
    ours = run(tmp_path, f"run --report {words}", program, input="text", env=environment)
    plain = subprocess.run([sys.executable, *launcher(words)[1:]], cwd=tmp_path,
                           text=True, capture_output=True, input="text", env=environment,
                           timeout=120)
    assert (ours.returncode, ours.stdout) == (7, plain.stdout)
    assert ours.stderr == "multirate: fir_filter_fff (decimation 2, 1 tap): replaced\n"


def test_a_programs_own_failure_is_not_reworded(tmp_path):
    done = run(tmp_path, "run program.py", "raise ValueError('mine')")
    assert done.returncode == 1
    assert re.search(r'(?s)program.py", line 1.*\nValueError: mine\n$', done.stderr)
    done = run(tmp_path, "run program.py", "import signal; signal.raise_signal(15)")
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, "")


@pytest.mark.parametrize("name, text, words", [
    ("absent.py", None, "no such file"), ("start", "#!/bin/sh\n", "cannot be run"),
    ("broken.grc", "options: [", "grcc could not compile")])
def test_what_cannot_run_is_named(tmp_path, name, text, words):
    if text:
        (tmp_path / name).write_text(text)
    done = run(tmp_path, f"run {name}", env=grc_environment())
    assert done.returncode == 1
    assert re.match(f"gr_multirate: {name}: .*{words}", done.stderr.splitlines()[-1])


def test_a_grc_file_runs_with_its_parameters_and_leaves_nothing_behind(tmp_path):
    write_flowgraph(tmp_path, "halve", {
        "gain": ("parameter", {"type": "eng_float", "value": 1}),
        "source": ("blocks_vector_source_x",
                   {"type": "float", "vector": "range(8)", "repeat": False}),
        "fir": ("fir_filter_xxx", {"type": "fff", "decim": 2, "taps": "[gain, gain]"}),
        "sink": ("blocks_file_sink", {"type": "float", "file": "out.f32"}),
    }, [("source", "fir"), ("fir", "sink")], run_options="run")
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    done = run(tmp_path, "run --report halve.grc --gain 3",
               env={**grc_environment(), "TMPDIR": str(scratch)})
    assert done.returncode == 0, done.stderr
    assert "fir_filter_fff (decimation 2, 2 taps): replaced" in done.stderr
    assert np.fromfile(tmp_path / "out.f32", np.float32).tolist() == [0, 9, 21, 33]
    assert sorted(path.name for path in tmp_path.rglob("*")) == [
        "halve.grc", "out.f32", "scratch"]


def test_gr_satellites_decodes_the_same_frame_on_our_blocks():
    words = ["gr_satellites", "US01", "--wavfile", recording("us01.wav"),
             "--samp_rate", "48000", "--hexdump"]
    stock, ours = decode(*words), decode(*launcher("run --report"), *words)
    assert ours.stdout == stock.stdout and "0000: " in stock.stdout
    choices = re.findall("^multirate: .*", ours.stderr, re.MULTILINE)
    assert choices and all(choice.endswith("): replaced") for choice in choices)


def test_a_reported_program_may_fork_and_its_top_block_needs_no_hash(tmp_path):
    done = run(tmp_path, "run --report program.py", """
        import dataclasses, os, signal, time
        from gnuradio import blocks, gr

        @dataclasses.dataclass
        class Top(gr.top_block):
            def __post_init__(self):
                gr.top_block.__init__(self)

        top = Top()
        top.connect(blocks.null_source(4), blocks.throttle(4, 100),
                    blocks.keep_one_in_n(4, 10**6),
                    *[blocks.copy(4) for _ in range(100)], blocks.null_sink(4))
        top.start()
        children = []
        for _ in range(20):
            time.sleep(0.013)
            children.append(os.fork())
            if children[-1] == 0:
                signal.alarm(60)
                own = Top()
                own.connect(blocks.null_source(4), blocks.head(4, 10),
                            blocks.null_sink(4))
                own.run()
                os._exit(0)
        print(sum(os.waitpid(child, 0)[1] == 0 for child in children), flush=True)
        os._exit(0)
    """)
    assert done.stdout.split()[-1:] == ["20"], done.stderr

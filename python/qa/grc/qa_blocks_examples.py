# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples in apps/, compiled and run, and checked by what comes out."""
import subprocess
import sys
from contextlib import contextmanager
from math import ceil

import numpy as np
import pmt
import pytest
import soundfile
import yaml
from companion import ROOT, grcc, instantiate, qt_application
from flowgraphs import SINKS, wait_until

APPS = ROOT / "apps"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    text = (APPS / "fm_receiver.grc").read_text()
    result = grcc(folder, *APPS.glob("*.grc"), with_capture(folder, text))
    assert result.returncode == 0, result.stdout
    return folder


def with_capture(folder, text):
    """The FM receiver, switched over to a capture as its comment says."""
    flowgraph = yaml.safe_load(text)
    test_signal = "tone", "two_seconds", "modulator", "transmitter", "channel"
    flowgraph["options"]["parameters"]["id"] = "from_capture"
    for block in flowgraph["blocks"]:
        if block["name"] in test_signal:
            block["states"]["state"] = "disabled"
        elif block["name"].startswith("capture"):
            block["states"]["state"] = "enabled"
    path = folder / "from_capture.grc"
    path.write_text(yaml.safe_dump(flowgraph))
    return path


def write_capture(path, hertz, offset):
    seconds = np.arange(1_200_001) / 2.4e6
    swing = 75e3 / hertz * np.sin(2 * np.pi * hertz * seconds)
    pairs = np.exp(1j * (2 * np.pi * offset * seconds + swing)).view(np.float64)
    np.rint(127.5 + 100 * pairs).astype(np.uint8).tofile(path)


def amplitude(y, frequency):
    window = np.hanning(len(y))
    line = np.sum(window * y * np.exp(-2j * np.pi * frequency * np.arange(len(y))))
    return abs(line) / np.sum(window) * (1 if np.iscomplexobj(y) else 2)


def assert_holds_tone(path, hertz, count):
    """Full deviation gives 0.8 before the de-emphasis of 75 microseconds."""
    audio, rate = soundfile.read(path)
    assert (rate, len(audio)) == (48_000, count)
    audio = audio[2400:][:19_200]
    level = amplitude(audio, hertz / rate)
    assert level == pytest.approx(0.8 / abs(1 + 2j * np.pi * hertz * 75e-6), rel=0.01)
    assert np.mean(audio**2) - level**2 / 2 < 1e-5 * level**2 / 2


def receive(folder, *arguments):
    return subprocess.run([sys.executable, APPS / "fm_receiver.py", *arguments],
                          cwd=folder, text=True, capture_output=True, timeout=120)


def test_fm_script_makes_a_test_signal(tmp_path):
    result = receive(tmp_path)
    assert result.returncode == 0, result.stderr
    assert "2.4 MS/s to 240 kS/s" in result.stdout
    assert "rational_resampler" in result.stdout
    assert_holds_tone(tmp_path / "fm_receiver.wav", 1000, 48_000)


def test_fm_script_takes_a_capture(tmp_path):
    write_capture(tmp_path / "air.cu8", 440, -500e3)
    assert receive(tmp_path, "air.cu8", "--offset=-500e3", "-o", "a.wav").returncode == 0
    assert_holds_tone(tmp_path / "a.wav", 440, 24_001)


def test_fm_script_plays_from_a_pipe(tmp_path):
    """Into ALSA's null device. Whether that outruns real time is up to the machine."""
    write_capture(tmp_path / "air.cu8", 440, 0)
    command = [sys.executable, APPS / "fm_receiver.py", "--play", "--device=null", "-"]
    result = subprocess.run(command, input=(tmp_path / "air.cu8").read_bytes(),
                            cwd=tmp_path, capture_output=True, timeout=120)
    assert result.returncode == 0, result.stderr
    assert b"0 slips" in result.stdout
    assert float(result.stdout.split(b"Played ")[1].split()[0]) >= 0.5
    assert not (tmp_path / "fm_receiver.wav").exists()


@pytest.mark.parametrize("arguments, message", [
    (["absent.cu8"], "absent.cu8 is not a file"),
    (["air.cu8", "-o", "air.cu8"], "overwrite the capture"),
    (["air.cu8", "-o", "absent/a.wav"], "cannot receive")])
def test_fm_script_refuses(tmp_path, arguments, message):
    (tmp_path / "air.cu8").write_bytes(b"\x80" * 100)
    result = receive(tmp_path, *arguments)
    assert result.returncode != 0 and message in result.stderr
    assert (tmp_path / "air.cu8").read_bytes() == b"\x80" * 100


@pytest.mark.parametrize("name, hertz, count", [
    ("fm_receiver_grc", 1000, 96_000), ("from_capture", 440, 24_001)])
def test_fm_flowgraph(compiled, tmp_path, name, hertz, count):
    write_capture(tmp_path / "capture.cu8", 440, 300e3)
    subprocess.run([sys.executable, compiled / f"{name}.py", "-o", "a.wav"],
                   cwd=tmp_path, check=True, timeout=120)
    assert_holds_tone(tmp_path / "a.wav", hertz, count)


@contextmanager
def listening(top, *sources):
    """Runs an example that has a window, with a vector sink on each of `sources`."""
    sizes = [source.output_signature().sizeof_stream_item(0) for source in sources]
    sinks = [SINKS[size][0]() for size in sizes]
    for source, sink in zip(sources, sinks):
        top.connect(source, sink)
    top.start()
    try:
        yield sinks
    finally:
        top.stop()
        top.wait()


def collect(sink, count):
    wait_until(lambda: qt_application().processEvents() or sink.nitems_read(0) >= count)
    return np.array(sink.data()[:count])


def test_tunable_channel(compiled):
    top = instantiate(compiled, "tunable_channel")
    with listening(top, top.channel) as [sink]:
        assert amplitude(collect(sink, 5000), 10 / 200) == pytest.approx(0.3, rel=0.01)
        top._center_freq_win.d_widget.counter.setValue(330e3)
        top._out_rate_win.d_widget.counter.setValue(100e3)
        wait_until(lambda: "rx_rate" in [pmt.to_python(tag.key) for tag in sink.tags()])
        y = collect(sink, sink.tags()[-1].offset + 6000)[-5000:]
        assert amplitude(y, -20 / 100) == pytest.approx(0.3, rel=0.01)


def test_bandpass_split(compiled):
    top = instantiate(compiled, "bandpass_split")
    with listening(top, top.mixture, top.rebuilt, top.split_1) as sinks:
        original, rebuilt, middle = (collect(sink, 4000) for sink in sinks)
    assert np.max(np.abs(rebuilt - original)[1000:]) < 3 * 0.3 * 2.5e-3
    assert amplitude(middle, (13 - 8) / 16) == pytest.approx(0.3, rel=0.002)


def test_burst_transmitter(compiled):
    top = instantiate(compiled, "burst_transmitter")
    length = ceil((100 * 4 + len(top.pulse)) * 250e3 / 38_400)
    with listening(top, top.to_radio) as [sink]:
        bursts = collect(sink, 5 * length).reshape(5, length)
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()[:5]] == [
        (i * length, length) for i in range(5)]
    assert np.max(np.abs(bursts[:, [0, -1]])) < 0.02
    power = np.abs(np.fft.fft(bursts.ravel()))**2
    outside = np.abs(np.fft.fftfreq(len(power), 1 / 250e3) - 25e3) > 9600 * 1.35 / 2
    assert np.sum(power[outside]) < 1e-3 * np.sum(power)


def test_decimation_by_64(compiled):
    top = instantiate(compiled, "decimate_by_64")
    with listening(top, top.decimator) as [sink]:
        y = collect(sink, 600)[100:]
    assert top.decimator.plan().multiplies * 64 <= 183  # The paper's own figure.
    assert amplitude(y, 0.05) == pytest.approx(0.5, rel=0.0101)
    assert amplitude(y, 0.07) <= 0.5e-3

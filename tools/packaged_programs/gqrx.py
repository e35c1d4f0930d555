# SPDX-License-Identifier: GPL-3.0-or-later
"""Gqrx plays a throttled file: what that costs, and whether it survives being retuned."""

import contextlib
import socket
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping

import numpy as np
from benchmark.report import Table, verdict
from sound_server import sound_server

from .launch import Failure, Launcher

RATE, CENTRE, AUDIO_RATE, PORT = 2_400_000, 100_000_000, 48_000, 7356
SETTLE, WINDOW, PATIENCE = 1, 5, 10
"""Seconds: before the window, the window that is counted, and to wait for a tone."""
TARGET = 2.5
"""Of the stock CPU time over ours at 20 ms."""


@dataclass(frozen=True)
class Station:
    mode: str
    """As the remote control names it."""
    offset: int
    tone: int


STATIONS = [Station("FM", 100_000, 700), Station("WFM", -400_000, 1100),
            Station("AM", 250_000, 1500), Station("USB", 400_000, 1900),
            Station("FM", -150_000, 900)]
# The last change is of the tuning alone.
TOUR = [STATIONS[index] for index in (1, 2, 3, 0, 3, 1, 4, 0)]

SETTINGS = """\
[General]
configversion=2
crashed=false
[input]
device="file={file},freq={centre},rate={rate},repeat=true,throttle=true"
frequency={centre}
sample_rate={rate}
[remote_control]
enabled=true
port={port}
"""


def write_band(path: Path) -> None:
    seconds = np.arange(RATE) / RATE
    noise = np.random.default_rng(1).standard_normal(2 * RATE).view(complex)
    band = 1e-4 * noise
    for station in STATIONS:
        phase = 2 * np.pi * station.tone * seconds
        if station.mode == "AM":
            signal = 1 + 0.5 * np.sin(phase)
        elif station.mode == "USB":
            signal = np.exp(1j * phase)
        else:
            deviation = 40e3 if station.mode == "WFM" else 2e3
            signal = np.exp(1j * deviation / station.tone * np.sin(phase))
        band += 0.1 * signal * np.exp(2j * np.pi * station.offset * seconds)
    band.astype(np.complex64).tofile(path)


@contextlib.contextmanager
def display() -> Iterator[str]:
    """Its only socket is an abstract one, which belongs to this network namespace."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "unix", "-nolisten", "tcp",
               "-screen", "0", "1280x800x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            if not (number := server.stdout.readline().strip()):
                raise Failure("Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()


def connect(process: subprocess.Popen) -> socket.socket:
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", PORT), timeout=60)
        time.sleep(0.1)
    raise Failure("its remote control never answered")


def order(remote: socket.socket, line: str) -> None:
    remote.sendall(f"{line}\n".encode())
    if (answer := remote.recv(100).decode().strip()) != "RPRT 0":
        raise Failure(f"it answered '{line}' with '{answer}'")


def is_tone(sound: np.ndarray, hertz: int) -> bool:
    """Whether 99% of the power is at that frequency."""
    power = np.abs(np.fft.rfft((sound - sound.mean()) * np.hanning(len(sound)))) ** 2
    near = np.abs(np.fft.rfftfreq(len(sound), 1 / AUDIO_RATE) - hertz) <= 15
    return bool(sound.std() > 1e-3 and power[near].sum() > 0.99 * power.sum())


def await_tone(station: Station, environment: Mapping[str, str]) -> None:
    """Returns once the station fills the latest half second of sound."""
    command = ["parec", "--device=speaker.monitor", f"--rate={AUDIO_RATE}",
               "--channels=1", "--format=float32le", "--latency-msec=50"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as recorder:
        try:
            assert recorder.stdout
            sound = b""
            for _ in range(10 * PATIENCE):
                sound += recorder.stdout.read(4 * AUDIO_RATE // 10)
                latest = np.frombuffer(sound, np.float32)[-AUDIO_RATE // 2:]
                if len(latest) == AUDIO_RATE // 2 and is_tone(latest, station.tone):
                    return
        finally:
            recorder.terminate()
    raise Failure(f"it did not play {station.tone} Hz in {station.mode} at "
                  f"{station.offset:+} Hz")


def usage(pid: int) -> np.ndarray:
    """The time; the CPU time and sleeps of all threads; the window's own CPU time."""
    cpu, sleeps = {}, 0
    for task in Path(f"/proc/{pid}/task").iterdir():
        cpu[int(task.name)] = int((task / "schedstat").read_text().split()[0]) / 1e9
        status = (task / "status").read_text()
        sleeps += int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])
    return np.array([time.monotonic(), sum(cpu.values()), sleeps, cpu[pid]])


def play(launcher: Launcher, folder: Path, environment: Mapping[str, str]) -> np.ndarray:
    """The rates of usage()'s three counts."""
    settings = folder / "gqrx.conf"
    settings.write_text(
        SETTINGS.format(file=folder / "band", centre=CENTRE, rate=RATE, port=PORT))
    with launcher.start(["gqrx", "-c", str(settings)], folder, environment) as process, \
            connect(process) as remote:
        maps = Path(f"/proc/{process.pid}/maps").read_text()
        if "bin/gqrx" not in maps or ("multirate" in maps) != launcher.column.accelerated:
            raise Failure("the process is not Gqrx with the libraries that were meant")
        station = STATIONS[0]
        for line in f"M {station.mode}", f"F {CENTRE + station.offset}", "U DSP 1":
            order(remote, line)
        await_tone(station, environment)
        time.sleep(SETTLE)
        before = usage(process.pid)
        time.sleep(WINDOW)
        used = usage(process.pid) - before
        await_tone(station, environment)
        for following in TOUR:
            if following.mode != station.mode:
                order(remote, f"M {following.mode}")
            station = following
            order(remote, f"F {CENTRE + station.offset}")
            await_tone(station, environment)
    return used[1:] / used[0]


def run(launchers: list[Launcher], folder: Path) -> Table:
    write_band(folder / "band")
    with display() as screen, sound_server(["speaker"], AUDIO_RATE) as sound:
        environment = sound | {"DISPLAY": screen, "QT_QPA_PLATFORM": "xcb"}
        results = [play(launcher, folder, environment) for launcher in launchers]
    table = Table("Gqrx, playing narrow FM from a file at 2.4 MS/s",
                  ["Run", "CPU, %", "Of that, its window", "Wake-ups a second", "Ratio"])
    for launcher, (cpu, wakeups, window) in zip(launchers, results):
        ratio = results[0][0] / cpu
        table.rows.append([launcher.column.title, f"{100 * cpu:.1f}",
                           f"{100 * window:.1f}", f"{wakeups:,.0f}", f"{ratio:.2f}"])
        if launcher.column.buffer_time == 0.02:
            table.notes.append(
                f"20 ms: {ratio:.2f}× (target {TARGET}×: {verdict(ratio >= TARGET)}).")
    table.notes.append(f"Each run played the right tone after each of {len(TOUR)} "
                       "changes of mode or tuning.")
    return table

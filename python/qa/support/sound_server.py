# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound servers of our own, with no hardware, for GNU Radio's audio sink."""
import contextlib
import ctypes
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def share_priority(pid):
    """The servers, and JACK's clients, give up the priority that they inherit, and then
    starve first."""
    for task in Path(f"/proc/{pid}/task").iterdir():
        thread = int(task.name)
        with contextlib.suppress(ProcessLookupError):  # It has ended since.
            os.sched_setscheduler(thread, os.sched_getscheduler(0), os.sched_getparam(0))
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, 0))


@contextlib.contextmanager
def sound_server(sinks, rate, channels=1):
    """Yields the environment in which the ALSA device "pulse:NAME" plays into the null
    sink of that name, and `parec -d NAME.monitor` hears it."""
    with tempfile.TemporaryDirectory() as folder:
        socket = Path(folder, "socket")
        environment = os.environ | {
            "HOME": folder, "XDG_RUNTIME_DIR": folder, "XDG_CONFIG_HOME": folder,
            "PULSE_SERVER": f"unix:{socket}", "GR_CONF_AUDIO_AUDIO_MODULE": "alsa",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
        }
        modules = [f"module-native-protocol-unix socket={socket} auth-anonymous=1"] + [
            f"module-null-sink sink_name={name} rate={rate} channels={channels} "
            "format=float32le norewinds=1" for name in sinks]
        command = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1",
                   "--use-pid-file=no", "--realtime=no", "--high-priority=no",
                   "--log-level=error", *(f"--load={module}" for module in modules[::-1])]
        with running(command, environment) as server:
            while not socket.exists():
                if server.poll() is not None:
                    raise RuntimeError("pulseaudio did not start")
                time.sleep(0.05)
            share_priority(server.pid)
            yield environment


@contextlib.contextmanager
def jack_server(rate, period=1024):
    """Yields the environment in which an audio sink plays into JACK's dummy driver."""
    with tempfile.TemporaryDirectory() as folder:
        name = f"multirate-{Path(folder).name}"
        environment = os.environ | {
            "HOME": folder, "JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1",
            "JACK_NO_AUDIO_RESERVATION": "1", "GR_CONF_AUDIO_AUDIO_MODULE": "jack",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        }
        # In step with its clients, it skips none of their periods on a busy machine.
        # Its usual number of ports would not fit a container's 64 MB of shared memory.
        command = ["jackd", "--name", name, "--no-realtime", "--sync", "--timeout=5000",
                   "--port-max", "64",
                   "-d", "dummy", "--rate", str(rate), "--period", str(period)]
        watch = [sys.executable, "-B", __file__, str(rate), str(period)]
        # The server ends first: it can hang if a client dies just as it ends.
        with running(watch, environment, subprocess.DEVNULL) as clock, \
                running(command, environment, subprocess.DEVNULL) as server:
            while not Path(folder, "lag").exists():
                if server.poll() is not None or clock.poll() is not None:
                    raise RuntimeError("jackd did not start")
                time.sleep(0.05)
            share_priority(server.pid)
            yield environment
        for semaphore in Path("/dev/shm").glob(f"jack_sem.*_{name}_*"):
            semaphore.unlink()


@contextlib.contextmanager
def running(command, environment, output=None):
    with subprocess.Popen(command, env=environment, stdout=output,
                          stderr=output) as process:
        try:
            yield process
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()


def server_lag():
    """How far the JACK server of this environment is behind the computer's clock, or 0.
    The dummy driver never makes up for a period that it began late."""
    path = Path.home() / "lag"
    return float(path.read_text()) if path.exists() else 0


def watch_jacks_clock(rate, period):
    """In a process of its own, since two clients in one can deadlock libjack."""
    jack, no_start_server = ctypes.CDLL("libjack.so.0"), 1
    jack.jack_client_open.restype = ctypes.c_void_p
    jack.jack_last_frame_time.restype = ctypes.c_uint32
    while not (client := jack.jack_client_open(b"clock", no_start_server, None)):
        time.sleep(0.1)

    def lag():
        time.sleep(0.007)
        frames = jack.jack_last_frame_time(ctypes.c_void_p(client))
        return time.monotonic() - frames / rate

    latest, parent = Path.home() / "latest", os.getppid()
    looks = max(15, 2 * period // round(0.007 * rate))
    while os.getppid() == parent:
        latest.write_text(str(min(lag() for _ in range(looks))))  # It moves by periods.
        latest.replace(Path.home() / "lag")


if __name__ == "__main__":
    watch_jacks_clock(*map(int, sys.argv[1:]))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound servers of our own, with no hardware, for GNU Radio's audio sink."""
import contextlib
import ctypes
import os
import subprocess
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
        with subprocess.Popen(command, env=environment) as server:
            try:
                while not socket.exists():
                    if server.poll() is not None:
                        raise RuntimeError("pulseaudio did not start")
                    time.sleep(0.05)
                share_priority(server.pid)
                yield environment
            finally:
                server.terminate()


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
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as server:
            try:
                subprocess.run(["jack_wait", "--wait", "--timeout", "30"],
                               env=environment, check=True, capture_output=True)
                share_priority(server.pid)
                yield environment
            finally:
                server.terminate()


@contextlib.contextmanager
def jack_clock(rate):
    """Yields a function for how far the server in the environment is behind the
    computer's clock. The dummy driver never makes up for a period that it began late."""
    jack, no_start_server = ctypes.CDLL("libjack.so.0"), 1
    jack.jack_client_open.restype = ctypes.c_void_p
    jack.jack_last_frame_time.restype = ctypes.c_uint32
    client = ctypes.c_void_p(jack.jack_client_open(b"clock", no_start_server, None))

    def lag():
        time.sleep(0.003)
        frames = jack.jack_last_frame_time(client)
        return time.monotonic() - frames / rate

    try:
        yield lambda: min(lag() for _ in range(30))  # It moves a period at a time.
    finally:
        jack.jack_client_close(client)

# SPDX-License-Identifier: GPL-3.0-or-later
"""A PulseAudio server of our own, with no hardware, for GNU Radio's audio sink."""
import contextlib
import os
import subprocess
import tempfile
import time
from pathlib import Path


def share_priority(pid):
    """PulseAudio gives up the priority that it inherits, and then starves first."""
    for task in Path(f"/proc/{pid}/task").iterdir():
        thread = int(task.name)
        os.sched_setscheduler(thread, os.sched_getscheduler(0), os.sched_getparam(0))
        os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, 0))


@contextlib.contextmanager
def sound_server(sinks, rate):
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
            f"module-null-sink sink_name={name} rate={rate} channels=1 format=float32le "
            "norewinds=1" for name in sinks]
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

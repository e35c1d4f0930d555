# SPDX-License-Identifier: GPL-3.0-or-later
"""This build, installed in a prefix of its own."""
import fcntl
import os
import re
import subprocess
from pathlib import Path

BUILD = Path(os.environ["MULTIRATE_BUILD_DIR"])
CMAKE = os.environ.get("CMAKE", "cmake")


def run(*command, **variables):
    """Runs a command with none of this build's environment, and returns its output."""
    kept = {name: os.environ[name] for name in ("PATH", "HOME", "CC", "CXX")
            if name in os.environ}
    done = subprocess.run(command, env={**kept, **variables}, cwd="/", text=True,
                          capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Install:
    def __init__(self, prefix):
        self.prefix = prefix
        # Naming the one component gives this install a manifest of its own, and spares
        # that of a real one.
        manifest = BUILD / "install_manifest_Unspecified.txt"
        with open(BUILD / "install.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # Tests that run side by side share it.
            output = run(CMAKE, "--install", BUILD, "--prefix", prefix,
                         "--component", "Unspecified")
            self.files = manifest.read_text().split("\n")
        self.exports = re.findall(r"^ +(export (\w+)=.*)$", output, re.MULTILINE)

    def advised(self, *names):
        """The variables as they are once the advice is pasted into a shell."""
        return {name: run("/bin/sh", "-c", f'{line}; printf %s "${name}"')
                for line, name in self.exports if name in names}

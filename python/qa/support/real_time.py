# SPDX-License-Identifier: GPL-3.0-or-later
"""Trials that run by the clock, on a machine that may stall."""
import os
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import pytest

# Seconds. No trial feels a shorter stall than the first, and any may feel the second.
CALM, HOPELESS = 0.02, 0.1
TRIES = 3


@contextmanager
def stalls():
    """Yields a list, of how much longer than it should each of a thread's naps took."""
    found, ended = [0], threading.Event()

    def nap():
        last = time.monotonic()
        while not ended.wait(0.01):
            before, last = last, time.monotonic()
            found.append(last - before - 0.01)

    thread = threading.Thread(target=nap)
    thread.start()
    try:
        yield found
    finally:
        ended.set()
        thread.join()


def despite_stalls(trial):
    """Repeats a trial that failed while the machine stalled. It is given a list, to which
    it adds the stalls. Returns why it cannot be judged, or None if it has passed."""
    worst = []
    while True:
        found = [0]
        try:
            trial(found)
            return None
        except AssertionError as failure:
            worst.append(max(found))
            if worst[-1] > CALM and len(worst) < TRIES:
                continue
            if min(worst) < HOPELESS:
                raise
            return f"each try was stalled for {min(worst):.2f} s or more, and: {failure}"


def report(job):
    """In a test, for a future of despite_stalls()."""
    if excuse := job.result():
        pytest.skip(excuse)


def _play(scene):
    def trial(found):
        for stream in 1, 2:
            with tempfile.TemporaryFile() as file:
                os.dup2(file.fileno(), stream)
        with stalls() as naps:
            try:
                scene()
            finally:
                found += naps

    return despite_stalls(trial)


def all_at_once(scenes):
    """Returns their futures, all done. Each has a process, and so a log(), of its own."""
    with ProcessPoolExecutor(len(scenes), get_context("fork")) as pool:
        return {scene: pool.submit(_play, scene) for scene in scenes}

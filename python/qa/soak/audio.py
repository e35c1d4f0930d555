# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays drifting radios into GNU Radio's audio sink, side by side. See tools/soak-audio.

Underruns are counted as the sink prints them, and on PulseAudio also as breaks in the
tone that the server plays. The lag is all that the radio has taken and the sink has not.
"Lost" is the time that JACK's own clock lost on a busy machine, which a bridge must drop.
"""
import argparse
import itertools
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
from clocked import LEVEL, breaks
from playing import HERTZ, OUT_RATE, VOLUME, Show
from sound_server import jack_server, sound_server

SERVERS = ("pulse", "jack")
PAUSES = (0.2, 5, 0.5, 2, 0.3, 1)
PAUSE_CYCLE = 15  # Seconds.


def listen(name, show, environment):
    """The tenths of a second in which the tone broke, once it had played for a while."""
    command = ["parec", f"--device={name}.monitor", f"--rate={OUT_RATE}",
               "--channels=1", "--format=float32le", "--latency-msec=50"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as recorder:
        def hear():
            return np.frombuffer(recorder.stdout.read(4 * OUT_RATE // 10), np.float32)

        for _ in range(600):
            if hear().any():
                break
        for _ in range(10 * show.start):
            y = hear()
        broken = 0
        for _ in range(10 * (show.seconds - show.start)):
            y = np.concatenate([y[-2:], hear()])
            broken += (len(breaks(y, HERTZ / OUT_RATE)) > 0
                       or y.max() < 0.9 * LEVEL * VOLUME)
        recorder.terminate()
    return broken


def judge(name, show, environment):
    if name.startswith("jack") or show.pauses:
        return show.run(environment)
    with ThreadPoolExecutor(1) as ear:
        heard = ear.submit(listen, name, show, environment)
        return show.run(environment) | {"breaks": heard.result()}


def has_passed(show, result):
    if result["slips"] != len(show.pauses) or ":warning:" in result["log"]:
        return False
    if show.pauses:
        return len(result["tags"]) == len(show.pauses) and min(result["tags"]) > 0
    return (result["underruns"] + result.get("breaks", 0) + len(result["tags"]) == 0
            and result["last"] < result["first"] + 0.02)


def jack_latency(period):
    """The default, or with long periods 1.75 of them, to the nearest 10 ms."""
    return max(Show.latency, round(1.75 * period / OUT_RATE, 2))


def shows(options):
    """By name. Each server has a fast and a slow radio, with pauses and without."""
    seconds, ppm = options.seconds, options.ppm
    pauses = list(zip(range(5, seconds - 10, PAUSE_CYCLE), itertools.cycle(PAUSES)))
    found = {}
    for server, streams, paused in itertools.product(SERVERS, (1, 2), (0, 1)):
        name = f"{server}_{'mono' if streams == 1 else 'stereo'}{'_pauses' * paused}"
        found[name] = Show(seconds, ppm=ppm * (-1)**(streams + paused), streams=streams,
                           pauses=pauses if paused else [])
    for name, sign in ("pulse_stock_fast", 1), ("pulse_stock_slow", -1):
        found[name] = Show(seconds, ppm=sign * ppm, bridged=False)
    for name, show in found.items():
        show.device = f"pulse:{name}" if name.startswith("pulse") else name
        if name.startswith("jack"):
            show.latency = jack_latency(options.jack_period)
    return {name: show for name, show in found.items()
            if name.startswith(options.server or SERVERS)}


def row(name, show, r):
    line = (f"{name:20}{show.ppm:+7.0f}{r['underruns']:10}{r.get('breaks', ''):>7}"
            f"{1e3 * r['first']:7.0f} ms{1e3 * r['last']:7.0f} ms"
            f"{1e3 * r['lost']:5.0f} ms")
    if show.bridged:
        dropped = sum(-each for each in r["tags"] if each < 0)
        line += (f"{r['ppm']:+9.0f}{len(show.pauses):7}{r['slips']:6}{len(r['tags']):5}"
                 f"{1e3 * dropped:5.0f} ms{'' if has_passed(show, r) else '  FAILED'}")
    return line


def main():
    parser = argparse.ArgumentParser("tools/soak-audio", description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--ppm", type=float, default=500)
    parser.add_argument("--server", choices=SERVERS, help="play into this one only")
    parser.add_argument("--jack-period", type=int, default=1024, metavar="SAMPLES",
                        choices=(512, 1024, 2048, 4096, 8192),
                        help="a power of two from 512 to 8192; the latency grows with it")
    options = parser.parse_args()
    if options.seconds < 20:
        parser.error(f"--seconds is {options.seconds}; it must be 20 or more")

    cases = shows(options)
    with ExitStack() as stack:
        sinks = [name for name in cases if name.startswith("pulse")]
        pulse = jack = None
        if options.server != "jack":
            pulse = stack.enter_context(sound_server(sinks, OUT_RATE, channels=2))
        if options.server != "pulse":
            jack = stack.enter_context(jack_server(OUT_RATE, options.jack_period))
        pool = stack.enter_context(ThreadPoolExecutor(len(cases)))
        jobs = {}
        for name, show in cases.items():
            jobs[name] = pool.submit(judge, name, show, pulse if name in sinks else jack)
            time.sleep(1)  # Starting them all at once would starve the first.
    print(f"{'':20} source underruns breaks first lag  last lag    lost estimate "
          "pauses slips tags dropped")
    for name, show in cases.items():
        print(row(name, show, jobs[name].result()))
    if not all(has_passed(show, jobs[name].result())
               for name, show in cases.items() if show.bridged):
        sys.exit("The bridge ran out, slipped, warned or fell behind.")


if __name__ == "__main__":
    main()

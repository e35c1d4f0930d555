# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays drifting radios into GNU Radio's audio sink, side by side. See tools/soak-audio.

Underruns are counted twice: as the sink prints them, and as breaks in the tone that the
sound server plays. The lag is all that the radio has taken and the sink has not.
"""
import argparse
import json
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from clocked import LEVEL, Radio, breaks
from gnuradio import audio, filter as stock, gr, multirate
from sound_server import sound_server

IN_RATE, OUT_RATE, HERTZ = 240_000, 48_000, 997
# Seconds at the start that are not judged, since any sink's start may be ragged.
START = 5


def play(kind, ppm, seconds, device):
    """Prints the lags, and what the bridge has to say."""
    radio = Radio(IN_RATE, ppm, hertz=HERTZ)
    sink = audio.sink(OUT_RATE, f"pulse:{device}")
    block = (multirate.clock_bridge_ff(IN_RATE, OUT_RATE) if kind == "bridge"
             else stock.rational_resampler_fff(1, IN_RATE // OUT_RATE))
    top = gr.top_block()
    top.connect(radio, block, sink)
    top.start()
    time.sleep(START)
    print("judged from here", file=sys.stderr, flush=True)
    lags, dice, end = [], random.Random(1), time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(dice.uniform(0, 0.1))
        lags.append((radio.due() - block.nitems_read(0)) / IN_RATE
                    + (block.nitems_written(0) - sink.nitems_read(0)) / OUT_RATE)
    tenth = len(lags) // 10
    result = {"first": np.mean(lags[:tenth]), "last": np.mean(lags[-tenth:])}
    if kind == "bridge":
        result |= {"ppm": block.ppm(), "slips": block.slips()}
    top.stop()
    top.wait()
    print(json.dumps(result))


def listen(device, seconds, environment):
    """The tenths of a second in which the tone broke, once it had played for a while."""
    command = ["parec", f"--device={device}.monitor", f"--rate={OUT_RATE}",
               "--channels=1", "--format=float32le", "--latency-msec=50"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as recorder:
        def hear():
            return np.frombuffer(recorder.stdout.read(4 * OUT_RATE // 10), np.float32)

        for _ in range(600):
            if hear().any():
                break
        for _ in range(10 * START):
            y = hear()
        broken = 0
        for _ in range(10 * (seconds - START)):
            y = np.concatenate([y[-2:], hear()])
            broken += len(breaks(y, HERTZ / OUT_RATE)) > 0 or y.max() < 0.9 * LEVEL
        recorder.terminate()
    return broken


def judge(kind, ppm, seconds, device, environment):
    command = [sys.executable, "-B", __file__, f"--seconds={seconds}", f"--ppm={ppm}",
               "--play", kind, device]
    with ThreadPoolExecutor(1) as ear:
        heard = ear.submit(listen, device, seconds, environment)
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    result = json.loads(done.stdout.splitlines()[-1])
    return result | {"printed": done.stderr.partition("judged from here")[2].count("aU"),
                     "heard": heard.result()}


def main():
    parser = argparse.ArgumentParser("tools/soak-audio", description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--ppm", type=float, default=500)
    parser.add_argument("--play", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.seconds < 2 * START:
        parser.error(f"--seconds is {options.seconds}; it must be {2 * START} or more")
    if options.play:
        return play(options.play[0], options.ppm, options.seconds, options.play[1])

    runs = {f"{kind}_{name}": (kind, sign * options.ppm)
            for kind in ("bridge", "stock") for name, sign in (("fast", 1), ("slow", -1))}
    with sound_server(runs, OUT_RATE) as environment, ThreadPoolExecutor(4) as pool:
        jobs = {device: pool.submit(judge, *run, options.seconds, device, environment)
                for device, run in runs.items()}
    print(f"{'':12}{'aU':>5}{'breaks':>8}{'first lag':>12}{'last lag':>12}")
    passed = True
    for device, job in jobs.items():
        r = job.result()
        line = (f"{device:12}{r['printed']:5}{r['heard']:8}{1e3 * r['first']:9.0f} ms"
                f"{1e3 * r['last']:9.0f} ms")
        if "ppm" in r:
            line += f"   estimate {r['ppm']:+.0f} ppm, {r['slips']} slips"
            passed &= (r["printed"] + r["heard"] + r["slips"] == 0
                       and r["last"] < r["first"] + 0.02)
        print(line)
    sys.exit(0 if passed else "The bridge ran out, slipped or fell behind.")


if __name__ == "__main__":
    main()

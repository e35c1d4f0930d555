# SPDX-License-Identifier: GPL-3.0-or-later
"""clock_bridge into GNU Radio's audio sink, on real servers. The queue is long, so that a
busy machine does not empty it. tools/soak-audio has the long runs at the default."""
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from playing import OUT_RATE, Show
from real_time import despite_stalls, report
from sound_server import jack_server, sound_server

LATENCY = 0.5


def plays_and_steers(result):
    assert result["played"] > 2
    assert (result["slips"], result["tags"], result["underruns"]) == (0, [], 0)
    assert result["queued"] == pytest.approx(LATENCY, rel=0.5)
    assert ":warning:" not in result["log"]


def slips_once_and_drops_nothing(result):
    assert result["slips"] == 1
    assert result["tags"] and min(result["tags"]) > 0
    assert ":warning:" not in result["log"]


def names_the_setting(result):
    assert result["log"].count("OK to Block") == 1


# A show that hangs, in playing or in stopping, fails however busy the machine is.
SHOWS = {
    "mono": (plays_and_steers, {}),
    "stereo": (plays_and_steers, {"streams": 2}),
    # A call of so many periods is more than the JACK sink can take on two ports.
    "stereo_with_no_volume": (plays_and_steers, {"streams": 2, "volume": False}),
    "stereo_with_a_pause": (slips_once_and_drops_nothing,
                            {"streams": 2, "pauses": [(0, 1.5)]}),
    "not_ok_to_block": (names_the_setting, {"ok_to_block": False}),
}
# The JACK sink blocks whatever it is told.
CASES = [(server, name) for server in ("jack", "pulse") for name in SHOWS
         if (server, name) != ("jack", "not_ok_to_block")]


def trial(name, prefix, environment, stalls):
    judge, settings = SHOWS[name]
    show = Show(5, prefix + name, latency=LATENCY, start=4, **settings)
    result = show.run(environment)
    stalls += result["stall"], result["lost"]
    judge(result)


@pytest.fixture(scope="module")
def played():
    """All at once, since each takes its time and little else."""
    with sound_server(SHOWS, OUT_RATE, channels=2) as pulse, \
            jack_server(OUT_RATE) as jack, ThreadPoolExecutor(len(CASES)) as pool:
        servers = {"jack": ("", jack), "pulse": ("pulse:", pulse)}
        return {(server, name): pool.submit(despite_stalls,
                                            partial(trial, name, *servers[server]))
                for server, name in CASES}


@pytest.mark.parametrize("server, name", CASES)
def test_it_plays(played, server, name):
    report(played[server, name])

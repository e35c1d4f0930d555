# SPDX-License-Identifier: GPL-3.0-or-later
"""clock_bridge into GNU Radio's audio sink, on real servers. The queue is long, so that a
busy machine does not empty it. tools/soak-audio has the long runs at the default."""
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from playing import OUT_RATE, Show
from sound_server import jack_server, jack_was_late, sound_server

LATENCY = 0.5
SHOWS = {
    "mono": {},
    "stereo": {"streams": 2},
    # A call of so many periods is more than the JACK sink can take on two ports.
    "stereo_with_no_volume": {"streams": 2, "volume": False},
    "stereo_with_a_pause": {"streams": 2, "pauses": [(0, 1.5)]},
}
on_both = pytest.mark.parametrize("server", ["jack", "pulse"])


@pytest.fixture(scope="module")
def played():
    """All at once, since each takes its time and little else."""
    with sound_server([*SHOWS, "hasty"], OUT_RATE, channels=2) as pulse, \
            jack_server(OUT_RATE) as jack, ThreadPoolExecutor(16) as pool:
        servers = ("jack", "", jack), ("pulse", "pulse:", pulse)
        jobs = {(server, name): pool.submit(
                    Show(5, prefix + name, latency=LATENCY, start=4, **more).run, place)
                for server, prefix, place in servers for name, more in SHOWS.items()}
        jobs["pulse", "hasty"] = pool.submit(
            Show(1, "pulse:hasty", ok_to_block=False).run, pulse)
        wait(jobs.values())
        was_late = jack_was_late(jack)

    def result(server, name, on_time=True):
        if on_time and server == "jack" and was_late:
            # The sink's ring gives it a lead of 0.32 s, less a transfer.
            if jobs["jack", "stereo"].result()["lead"] < 0.12:
                pytest.skip("the machine is so busy that JACK's clock lost time")
        return jobs[server, name].result()

    return result


@on_both
@pytest.mark.parametrize("name", SHOWS)
def test_it_goes_on_playing_and_stops(played, server, name):
    assert played(server, name, on_time=False)["played"] > 0


@on_both
@pytest.mark.parametrize("name", ["mono", "stereo", "stereo_with_no_volume"])
def test_it_plays_and_steers(played, server, name):
    result = played(server, name)
    assert result["played"] > 2
    assert (result["slips"], result["tags"], result["underruns"]) == (0, [], 0)
    assert result["queued"] == pytest.approx(LATENCY, rel=0.5)
    assert ":warning:" not in result["log"]


@on_both
def test_a_pause_is_one_slip_and_drops_nothing(played, server):
    result = played(server, "stereo_with_a_pause")
    assert result["slips"] == 1
    assert result["tags"] and min(result["tags"]) > 0
    assert ":warning:" not in result["log"]


def test_a_sink_that_may_not_block_is_named(played):
    assert played("pulse", "hasty")["log"].count("OK to Block") == 1

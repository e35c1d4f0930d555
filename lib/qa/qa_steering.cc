/* SPDX-License-Identifier: GPL-3.0-or-later */

// The steering loop between a simulated radio and a simulated sound card.

#include <multirate/steering.h>

#include <boost/test/unit_test.hpp>

#include <array>
#include <cmath>
#include <memory>
#include <random>
#include <utility>
#include <vector>

namespace {

constexpr double hour = 3600;
constexpr double never = INFINITY;
constexpr int ring_periods = 16; // Of GNU Radio's JACK sink, which fills all but one.

// Seconds in 260 KiB of 8-bit I/Q.
constexpr double transfer(double rate) { return 260 * 1024 / 2.0 / rate; }

struct scene {
    double error = 0;  // ppm by which the radio's clock is fast.
    double wander = 0; // ppm either way, over the day's warmth and a heater's cycle.
    double lump = transfer(2.4e6);
    double period = 0.01;
    double jitter = 0.01; // Each lump is up to this early or late.
    double latency = 0.1;
    double max_ppm = 2000;
    double sink_buffer = 1; // What the loop is told, if the card has a buffer.
    double card_buffer = 0; // That the card fills at once, before it keeps time.
    bool gulps = false;     // It takes all that is queued, and tells when that is played.
    int ring = 0; // Or it is JACK's sink, and takes up to so many periods in a call.
    double capacity = 1.2;       // Of the queue, and
    double input_capacity = 0.1; // of what waits to be converted.
    double poll = 0.004;

    // One upset, or one in every so many seconds.
    double upset_time = never;
    double upset_cycle = never;
    double radio_stall = 0;
    bool radio_catches_up = false; // Otherwise the samples of that time are lost.
    double card_stall = 0;

    double radio_rate(double t) const
    {
        const double slow = std::sin(2 * M_PI * t / (7 * hour));
        const double quick = std::sin(2 * M_PI * t / (hour / 3));
        return 1 + 1e-6 * (error + wander * (0.8 * slow + 0.2 * quick));
    }
};

class simulation
{
public:
    explicit simulation(const scene& setting, unsigned seed = 1)
        : s(setting), d_dice(seed)
    {
        mr_steering_options options;
        mr_steering_options_defaults(&options, sizeof options);
        options.latency = s.latency;
        options.sink_buffer = s.card_buffer > 0 ? s.sink_buffer : 0;
        options.sink_period = s.period;
        options.max_ppm = s.max_ppm;
        mr_steering* made = nullptr;
        BOOST_REQUIRE_EQUAL(mr_steering_create(&options, &made, nullptr), MR_OK);
        d_loop.reset(made, mr_steering_destroy);
        d_radio_due = s.lump + jitter();
        d_card_due = -s.card_buffer;
    }

    // Runs on until `end`, and measures anew.
    void run(double end)
    {
        worst_queue_error = 0;
        double squares = 0, seconds = 0, queue_sum = 0, readings = 0;
        // NOLINTNEXTLINE(cert-flp30-c): a clock, which need not land on its end
        for (double second = d_time + 1; d_time < end; d_time += s.poll) {
            run_radio();
            s.ring > 0 ? run_ring() : run_card();
            run_bridge();
            queue_sum += d_written - d_taken + d_waiting;
            readings++;
            if (d_time < second)
                continue;
            const double error = queue_sum / readings / s.latency - 1;
            worst_queue_error = std::max(worst_queue_error, std::abs(error));
            d_radio_rate = s.radio_rate(d_time);
            squares += std::pow(advice.ppm - truth(), 2);
            seconds++, second++;
            queue_sum = readings = 0;
        }
        ppm_error = std::sqrt(squares / seconds);
    }

    double truth() const { return 1e6 * (1 / d_radio_rate - 1); }

    mr_steering_advice advice{};
    double worst_queue_error =
        0;                // Of the means over a second, as a share of the latency.
    double ppm_error = 0; // Rms, of the ratio in use.
    int underruns = 0;
    int gaps = 0; // Slips after the signal began.
    double silence = 0;
    double dropped = 0;
    mr_steering_fault fault = MR_STEERING_NO_FAULT; // The first, as a user is told it.
    double cure = 0;

private:
    double jitter() { return s.jitter * (double(d_dice()) / 0x1p30 - 1); }
    bool within(double stall) const
    {
        return d_time >= s.upset_time &&
               std::fmod(d_time - s.upset_time, s.upset_cycle) < stall;
    }

    void run_radio()
    {
        const bool stalled = within(s.radio_stall);
        while (d_time >= d_radio_due && !(stalled && s.radio_catches_up) &&
               d_waiting < s.input_capacity) {
            d_waiting += stalled ? 0 : s.lump;
            d_radio_clock += s.lump / d_radio_rate;
            d_radio_due = d_radio_clock + s.lump + jitter();
        }
    }

    // The card starts when it is first given samples, and again after it has run out.
    void run_card()
    {
        while (d_time >= d_card_due + d_card_jitter) {
            d_taken += d_gulp;
            d_gulp = 0;
            const double periods = std::floor((d_written - d_taken) / s.period + 1e-9);
            if (periods == 0 || within(s.card_stall)) {
                const bool late = d_time > d_card_due + s.card_buffer + s.jitter;
                underruns += late && d_playing && periods == 0;
                d_playing &= !late;
                return;
            }
            if (!d_playing)
                d_card_due = d_time - s.card_buffer;
            d_playing = true;
            const double amount = s.period * (s.gulps ? periods : 1);
            (s.gulps ? d_gulp : d_taken) += amount;
            d_card_due += amount;
            d_card_jitter = jitter();
        }
    }

    // The server plays a period from the ring at each tick, or runs out, and its ticks
    // never stop. The sink tells of a call's periods once they are all in the ring.
    void run_ring()
    {
        while (d_time >= d_tick + d_card_jitter) {
            d_tick += s.period;
            underruns += d_playing && d_in_ring == 0;
            d_playing = d_in_ring > 0;
            d_in_ring -= d_playing;
            d_card_jitter = jitter();
        }
        if (d_gulp == 0) {
            d_in_hand = std::min(int((d_written - d_taken) / s.period + 1e-9), s.ring);
            d_gulp = d_in_hand * s.period;
        }
        const int moved = std::min(d_in_hand, ring_periods - 1 - d_in_ring);
        d_in_ring += moved;
        d_in_hand -= moved;
        if (d_in_hand == 0)
            d_taken += std::exchange(d_gulp, 0);
    }

    void run_bridge()
    {
        const double unread = std::max(d_written - d_taken, 0.0);
        const mr_steering_reading reading = { sizeof reading,
                                              d_time,
                                              d_taken,
                                              unread < 1e-9 ? 0 : unread,
                                              d_waiting - d_to_drop,
                                              unread >= s.capacity - 1e-9 };
        if (mr_steering_update(d_loop.get(), &reading, &advice, sizeof advice, nullptr))
            BOOST_FAIL("the reading was refused");
        if (fault == MR_STEERING_NO_FAULT)
            fault = mr_steering_diagnose(d_loop.get(), &cure);
        gaps += d_flowing && advice.slip != 0;
        silence += std::max(advice.slip, 0.0);
        d_written += std::max(advice.slip, 0.0);
        d_to_drop -= std::min(advice.slip, 0.0);
        if (advice.state == MR_STEERING_PRIMING)
            return;
        d_flowing = true;
        const double drop = std::min(d_to_drop, d_waiting);
        dropped += drop, d_to_drop -= drop, d_waiting -= drop;
        const double room = std::max(s.capacity - (d_written - d_taken), 0.0);
        const double converted = std::min(d_waiting, room);
        d_waiting -= converted;
        d_written += converted * (1 + 1e-6 * advice.ppm);
    }

    const scene s;
    std::minstd_rand d_dice;
    std::shared_ptr<mr_steering> d_loop;
    double d_time = 0;
    double d_radio_rate = s.radio_rate(0), d_radio_clock = 0, d_radio_due;
    double d_card_due, d_card_jitter = 0, d_gulp = 0;
    double d_tick = 0;
    int d_in_ring = 0, d_in_hand = 0; // Periods.
    bool d_playing = false, d_flowing = false;
    double d_waiting = 0, d_to_drop = 0, d_written = 0, d_taken = 0;
};

// The promise: no slip, the queue in place after 30 s, and the ratio once locked.
void check_holds(const scene& s, double duration, unsigned seed)
{
    BOOST_TEST_CONTEXT("error " << s.error << ", lump " << s.lump << ", period "
                                << s.period << ", seed " << seed)
    {
        simulation sim(s, seed);
        sim.run(30);
        sim.run(180);
        const double early_error = sim.worst_queue_error;
        sim.run(duration);
        BOOST_TEST_MESSAGE(s.error << " ppm: the queue within " << early_error << " and "
                                   << sim.worst_queue_error << ", the ratio within "
                                   << sim.ppm_error);
        BOOST_CHECK_LT(early_error, 0.2);
        BOOST_CHECK_LT(sim.worst_queue_error, 0.2);
        BOOST_CHECK_LT(sim.ppm_error, 20);
        BOOST_CHECK_EQUAL(sim.advice.slips + sim.gaps + sim.underruns, 0);
        BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
    }
}

void check_plays(const scene& s)
{
    simulation sim(s);
    sim.run(300);
    BOOST_CHECK_EQUAL(sim.advice.state, MR_STEERING_TRACKING);
    BOOST_CHECK_EQUAL(sim.advice.slips + sim.underruns, 0);
    BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
    BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 30);
}

// A bare card, one that reports each period as JACK's does, and one like ALSA's.
std::array<scene, 3> cards()
{
    std::array<scene, 3> all;
    all[1].card_buffer = all[2].card_buffer = 0.32;
    all[1].period = 1024 / 48e3;
    all[2].gulps = true;
    return all;
}

// With what the block allows that sink, and the buffers that it asks for.
scene jack(double period, double latency, int periods_in_a_call)
{
    scene s;
    s.period = period;
    s.latency = latency;
    s.ring = periods_in_a_call;
    s.card_buffer = ring_periods * period;
    s.sink_buffer = std::max(s.card_buffer, 1.0);
    s.capacity = 2 * latency + 1;
    s.input_capacity = latency;
    return s;
}

// A volume control's buffer lets few periods through at once, stereo eight, and mono any.
std::vector<scene> jacks()
{
    std::vector<scene> all;
    for (const auto& [period, latency] : { std::pair(0.01, 0.1),
                                           std::pair(1024 / 48e3, 0.1),
                                           std::pair(2048 / 48e3, 0.1),
                                           std::pair(4096 / 48e3, 0.15),
                                           std::pair(8192 / 48e3, 0.3),
                                           std::pair(0.2, 0.35) }) {
        for (const int most : { std::max(int(0.33 / period), 1), 8, 1000 })
            all.push_back(jack(period, latency, most));
    }
    return all;
}

std::ostream& operator<<(std::ostream& out, const scene& s)
{
    return out << "error " << s.error << ", lump " << s.lump << ", latency " << s.latency
               << ", buffer " << s.card_buffer << ", period " << s.period << ", gulps "
               << s.gulps << ", ring " << s.ring << ", stall " << s.radio_stall << " in "
               << s.upset_cycle;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_day_passes_without_a_slip)
{
    for (const auto& [error, period] :
         { std::pair(1500, 0.05), std::pair(-1500, 0.01) }) {
        scene s;
        s.error = error, s.wander = 50, s.period = period;
        check_holds(s, 24 * hour, 1);
    }
}

BOOST_AUTO_TEST_CASE(any_error_and_lumps_lock)
{
    unsigned seed = 0;
    for (const double error : { -1500, -300, 0, 40, 1500 }) {
        for (const double lump :
             { 0.001, transfer(10e6), transfer(2.4e6), transfer(1e6) }) {
            for (const double period : { 0.01, 1024 / 48e3, 0.05 }) {
                scene s;
                s.error = error, s.wander = 50, s.lump = lump, s.period = period;
                s.latency = lump > 0.1 ? 0.2 : 0.1;
                check_holds(s, 600, ++seed);
            }
        }
    }
}

// Sampled at either side's lumps, this queue would seem constant for 500 s at a time.
BOOST_AUTO_TEST_CASE(lumps_of_one_length_do_not_hide_the_drift)
{
    scene s;
    s.error = 100, s.lump = s.period = 0.05, s.jitter = 0, s.poll = 0.00413;
    check_holds(s, hour, 1);
}

BOOST_AUTO_TEST_CASE(a_cards_own_buffer_is_filled_before_the_signal_plays)
{
    for (const bool gulps : { false, true }) {
        for (const double buffer : { 0.04, 0.32 }) {
            scene s;
            s.error = 500, s.card_buffer = buffer, s.gulps = gulps;
            simulation sim(s);
            sim.run(180);
            sim.run(hour);
            BOOST_CHECK_LT(sim.ppm_error, 20);
            BOOST_CHECK_CLOSE(sim.advice.queue, s.latency, 5);
            BOOST_CHECK_EQUAL(sim.advice.slips + sim.gaps + sim.underruns, 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(an_upset_is_one_slip_and_the_loop_locks_again)
{
    for (const double stall : { 0.25, 1.5, 20.0 }) {
        for (int variant = 0; variant < 6; variant++) {
            const int kind = variant % 3;
            BOOST_TEST_INFO_SCOPE("a stall of " << stall << " s, variant " << variant);
            scene s;
            s.error = -700, s.upset_time = 300, s.radio_catches_up = kind == 1;
            s.gulps = variant >= 3, s.card_buffer = s.gulps ? 0.04 : 0;
            (kind == 2 ? s.card_stall : s.radio_stall) = stall;
            simulation sim(s);
            sim.run(300 + stall + 10);
            const int underruns = sim.underruns;
            BOOST_CHECK_EQUAL(sim.advice.slips, 1);
            BOOST_CHECK_EQUAL(sim.dropped > 0, kind > 0);
            BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 30);
            sim.run(500);
            if (!s.gulps) // Otherwise the queue holds samples that have been played.
                BOOST_CHECK_LT(sim.worst_queue_error, 0.2);
            sim.run(900);
            BOOST_CHECK_LT(sim.ppm_error, 20);
            BOOST_CHECK_EQUAL(sim.advice.slips, 1);
            BOOST_CHECK_EQUAL(sim.underruns, underruns);
        }
    }
}

BOOST_AUTO_TEST_CASE(an_error_beyond_the_range_slips_now_and_then)
{
    for (const double error : { -3000, 3000 }) {
        scene s;
        s.error = error, s.lump = 0.01;
        simulation sim(s);
        sim.run(400);
        BOOST_CHECK_CLOSE(sim.advice.estimate, sim.truth(), 2);
        BOOST_CHECK_EQUAL(std::abs(sim.advice.ppm), 2000);
        BOOST_CHECK(sim.advice.slips >= 8 && sim.advice.slips <= 11);
        BOOST_CHECK_EQUAL(sim.underruns, 0);
    }
}

static void check_one_slip_for_each_pause(const scene& s, int pauses)
{
    BOOST_TEST_INFO_SCOPE(s);
    simulation sim(s);
    sim.run(s.upset_time + pauses * s.upset_cycle - 0.1);
    BOOST_CHECK_EQUAL(sim.advice.slips, pauses);
    BOOST_CHECK_EQUAL(sim.gaps, pauses);
    BOOST_CHECK_LE(sim.underruns, pauses);
    BOOST_CHECK_EQUAL(sim.dropped, 0);
    BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 50);
    BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
}

BOOST_AUTO_TEST_CASE(each_pause_is_one_piece_of_silence)
{
    for (scene s : cards()) {
        for (const double pause : { 0.2, 0.3, 0.5, 2.0, 5.0 }) {
            // The shortest of these is a squelch's gate.
            for (const double sound : { 0.7, 2.3, 20.0 }) {
                s.error = 500, s.upset_time = 120;
                s.radio_stall = pause, s.upset_cycle = pause + sound;
                check_one_slip_for_each_pause(s, 40);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(pauses_that_the_queue_outlasts_are_not_blamed_on_the_clocks)
{
    for (scene s : cards()) {
        s.error = 500, s.latency = 0.5, s.capacity = 2;
        s.upset_time = 120, s.radio_stall = 0.3, s.upset_cycle = 3;
        BOOST_TEST_INFO_SCOPE(s);
        simulation sim(s);
        sim.run(120 + 40 * s.upset_cycle - 0.1);
        BOOST_CHECK_EQUAL(sim.advice.slips, 40);
        BOOST_CHECK_EQUAL(sim.dropped, 0);
        BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 50);
        BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
    }
}

BOOST_AUTO_TEST_CASE(too_short_a_latency_is_named_with_one_that_does)
{
    for (scene s : cards()) {
        for (const auto& [lump, latency] : { std::pair(0.055, 0.02),
                                             std::pair(0.26, 0.1),
                                             std::pair(0.5, 0.1),
                                             std::pair(0.5, 0.2) }) {
            s.error = 300, s.lump = lump, s.latency = latency;
            BOOST_TEST_INFO_SCOPE(s);
            simulation sim(s);
            sim.run(60);
            BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_LATENCY_TOO_SHORT);
            BOOST_CHECK_EQUAL(sim.advice.slips, sim.gaps);
            BOOST_CHECK_LT(sim.cure, lump + 0.05);
            s.latency = sim.cure;
            check_plays(s);
        }
    }
}

BOOST_AUTO_TEST_CASE(jacks_ring_is_filled_before_the_signal_plays)
{
    unsigned seed = 0;
    for (scene s : jacks()) {
        // A transfer's length sets where in a period the first samples come.
        for (const double lump : { 0.002, 0.02, 0.04, transfer(2.4e6) }) {
            s.error = seed % 2 ? 500 : -500, s.lump = lump;
            BOOST_TEST_INFO_SCOPE(s);
            simulation sim(s, ++seed);
            sim.run(180);
            BOOST_CHECK_EQUAL(sim.advice.slips + sim.gaps + sim.underruns, 0);
            BOOST_CHECK_CLOSE(sim.advice.queue, s.latency, 5);
            BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 50);
            BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
        }
    }
}

BOOST_AUTO_TEST_CASE(one_piece_of_silence_refills_jacks_ring)
{
    for (scene s : jacks()) {
        for (const double pause : { 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0 }) {
            s.error = 500, s.upset_time = 120;
            s.radio_stall = pause, s.upset_cycle = 15;
            check_one_slip_for_each_pause(s, 20);
        }
    }
}

// The first silence must leave no surplus that would hide it.
BOOST_AUTO_TEST_CASE(a_short_pause_soon_after_jacks_start_is_one_slip)
{
    for (scene s : jacks()) {
        for (const double lump : { 0.002, 0.02, 0.04, transfer(2.4e6) }) {
            s.error = 500, s.lump = lump, s.upset_time = 10, s.radio_stall = 0.2;
            BOOST_TEST_INFO_SCOPE(s);
            simulation sim(s);
            sim.run(30);
            BOOST_CHECK_EQUAL(sim.advice.slips, 1);
            BOOST_CHECK_EQUAL(sim.gaps, 1);
            BOOST_CHECK_EQUAL(sim.dropped, 0);
        }
    }
}

// Two short pauses may share a slip, if the queue outlasts the first.
BOOST_AUTO_TEST_CASE(a_gate_before_jack_is_not_blamed_on_the_clocks)
{
    for (scene s : jacks()) {
        for (const double pause : { 0.2, 0.3, 2.0 }) {
            s.error = 500, s.upset_time = 120;
            s.radio_stall = pause, s.upset_cycle = pause + 0.7;
            BOOST_TEST_INFO_SCOPE(s);
            simulation sim(s);
            sim.run(120 + 40 * s.upset_cycle - 0.1);
            BOOST_CHECK_LE(sim.gaps, 40);
            BOOST_CHECK_EQUAL(sim.advice.slips, sim.gaps);
            BOOST_CHECK_EQUAL(sim.dropped, 0);
            BOOST_CHECK_LT(std::abs(sim.advice.estimate - sim.truth()), 50);
            BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_NO_FAULT);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_latency_too_short_for_a_period_is_named_with_one_that_does)
{
    for (const auto& [period, latency] : { std::pair(4096 / 48e3, 0.05),
                                           std::pair(8192 / 48e3, 0.02),
                                           std::pair(8192 / 48e3, 0.1),
                                           std::pair(0.2, 0.1) }) {
        scene s = jack(period, latency, 8);
        s.error = 300, s.input_capacity = 0.3;
        BOOST_TEST_INFO_SCOPE(s);
        simulation sim(s);
        sim.run(60);
        BOOST_REQUIRE_EQUAL(sim.fault, MR_STEERING_LATENCY_TOO_SHORT);
        BOOST_CHECK_LT(sim.cure, s.lump + period + 0.05);
        check_plays(jack(period, sim.cure, 8));
    }
}

BOOST_AUTO_TEST_CASE(an_error_far_beyond_the_range_is_measured_and_named)
{
    for (scene s : cards()) {
        for (const double error : { -60000, -20000, -6000, 6000, 20000, 60000, 88435 }) {
            s.error = error, s.max_ppm = 2000;
            BOOST_TEST_INFO_SCOPE(s);
            simulation sim(s);
            sim.run(40);
            BOOST_CHECK_CLOSE(sim.advice.estimate, sim.truth(), 3);
            BOOST_CHECK_EQUAL(sim.fault, MR_STEERING_MAX_PPM_TOO_SMALL);
            BOOST_CHECK_EQUAL(sim.advice.slips, sim.gaps);
            BOOST_CHECK_GT(sim.gaps, 2);
            BOOST_CHECK_GT(sim.cure, 1.2 * std::abs(sim.truth()));
            BOOST_CHECK_LT(sim.cure, 2 * std::abs(sim.truth()));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_transmitters_buffer_must_be_declared)
{
    for (const double buffer : { 0.25, 0.98 }) {
        scene s;
        s.error = 500, s.card_buffer = s.sink_buffer = buffer;
        BOOST_TEST_INFO_SCOPE(s);
        check_plays(s);
        s.sink_buffer = 0;
        simulation sim(s);
        sim.run(10);
        BOOST_CHECK_EQUAL(sim.advice.state, MR_STEERING_NO_SINK_CLOCK);
    }
}

BOOST_AUTO_TEST_CASE(what_is_short_of_a_period_is_no_sign_of_a_clock)
{
    for (scene s : jacks()) {
        s.ring = 0, s.card_buffer = hour;
        BOOST_TEST_INFO_SCOPE(s);
        simulation sim(s);
        sim.run(60);
        BOOST_CHECK_EQUAL(sim.advice.state, MR_STEERING_NO_SINK_CLOCK);
        BOOST_CHECK_EQUAL(sim.gaps, 0);
    }
}

BOOST_AUTO_TEST_CASE(a_source_without_a_clock_loses_nothing)
{
    scene s;
    s.error = 1e12, s.jitter = 0;
    simulation sim(s);
    sim.run(60);
    BOOST_CHECK_EQUAL(sim.advice.state, MR_STEERING_NO_SOURCE_CLOCK);
    BOOST_CHECK_EQUAL(sim.advice.ppm, 0);
    BOOST_CHECK_EQUAL(sim.dropped, 0);
}

BOOST_AUTO_TEST_CASE(a_sink_without_a_clock_gets_the_latency_once)
{
    mr_steering* loop = nullptr;
    BOOST_REQUIRE_EQUAL(mr_steering_create(nullptr, &loop, nullptr), MR_OK);
    mr_steering_reading reading = { sizeof reading, 0, 0, 0, 0, false };
    mr_steering_advice advice{};
    double silence = 0;
    for (int i = 0; i < 10000; i++) {
        reading.time = 0.004 * i;
        reading.waiting += i % 10 == 0 ? 0.04 : 0;
        mr_steering_update(loop, &reading, &advice, sizeof advice, nullptr);
        silence += advice.slip;
        reading.taken += advice.slip;
        if (advice.state != MR_STEERING_PRIMING)
            reading.taken += std::exchange(reading.waiting, 0);
    }
    BOOST_CHECK_EQUAL(advice.state, MR_STEERING_NO_SINK_CLOCK);
    BOOST_CHECK_CLOSE(silence, 0.1, 1e-9);
    BOOST_CHECK(advice.ppm == 0 && advice.slips == 0);

    mr_error error;
    reading.time = 1;
    BOOST_CHECK(mr_steering_update(loop, &reading, &advice, sizeof advice, &error));
    BOOST_CHECK_EQUAL(std::string(error.message).substr(0, 10), "time is 1;");
    mr_steering_destroy(loop);
}

BOOST_AUTO_TEST_CASE(bad_options_are_named)
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.latency = NAN;
    mr_steering* loop = nullptr;
    mr_error error;
    BOOST_CHECK_EQUAL(mr_steering_create(&options, &loop, &error), MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(error.message, "latency is nan; it must be from 0.001 to 60");
}

BOOST_AUTO_TEST_CASE(a_bad_period_is_named)
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.sink_period = -1;
    mr_steering* loop = nullptr;
    mr_error error;
    BOOST_CHECK_EQUAL(mr_steering_create(&options, &loop, &error), MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(error.message, "sink_period is -1; it must be from 0 to 60");
}

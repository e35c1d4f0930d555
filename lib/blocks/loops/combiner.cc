/* SPDX-License-Identifier: GPL-3.0-or-later */

// A combiner's loop: inputs that each go at their own pace, and one output.

#include "blocks/loops/banks.h"
#include "blocks/loops/vector_port.h"
#include "blocks/tags/tag_mapper.h"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace gr::multirate {
namespace {

using wall_clock = std::chrono::steady_clock;

constexpr std::int64_t unknown = framer::unknown;

// The most zeros that stand in for an input in one step.
constexpr std::int64_t zeros_tile = 4096;

// One input port, and its way to the output. Its samples have their places in the sum
// whether or not it is on, so one that comes late is dropped when it does come.
struct feed {
    feed(inlet& port, const reporter& warn) : in(port), tags(warn) {}

    std::int64_t origin() const { return time.origin(MR_SIDE_INPUT); }
    double rate() const { return time.info().in_rate; }
    double seconds(std::int64_t input) const
    {
        return (double(input) - double(origin())) / rate();
    }
    // The first input that is not before a time in the burst.
    std::int64_t input_at(double seconds) const
    {
        constexpr double rounding = 1e-3;
        return origin() + std::int64_t(std::ceil(seconds * rate() - rounding));
    }

    inlet& in;
    tag_mapper tags;
    timeline time;
    tuning tuned;
    std::int64_t stop =
        0; // The input after the burst's last, and the next burst's first.
    std::int64_t first_heard = 0;
    std::int64_t last_mark = -1; // The input after its latest tx_eob.
    std::int64_t seen = 0;
    wall_clock::time_point last_arrival;
    bool paused = false; // It is off, and is not late but has nothing to say.
};

class combiner_loop final : public loop
{
public:
    combiner_loop(ports& io, bank_control& setting, const reporter& warn);

    void resume() override;
    void pause(bool ended) override;
    void forecast(int, gr_vector_int& required) override;
    outcome work() override;

private:
    mr_bank* bank() const { return d_running.design->bank.get(); }
    bool is_on(size_t port) const { return d_vector || d_wanted.quick[port].on; }
    // The input that the sum takes next.
    std::int64_t position(size_t port) const
    {
        return d_feeds[port].origin() + mr_bank_position(bank(), port, MR_SIDE_INPUT);
    }
    std::int64_t due(size_t port) const;
    bool has_ended() const;

    void read_input(size_t port, wall_clock::time_point now);
    bool step();
    bool begin_burst();
    void change_channel(size_t k);
    void find_end();
    void set_end(double seconds, double tolerance);
    bool convert();
    bool keep_pace();
    void send_tags(std::int64_t earliest, bool last);

    ports& d_io;
    outlet& d_out;
    bank_control& d_control;
    const fixed_bank_settings& d_fixed;
    std::vector<feed> d_feeds;
    std::optional<vector_port> d_vector;
    framer d_framer;
    std::vector<framer::progress> d_progress;

    bank_control::contents d_wanted;
    bank_control::contents d_running;
    bool d_unsettled = false; // Whether their channels may differ.

    bool d_any_on = true;
    bool d_in_burst = false;
    bool d_flushing = false;        // The burst's end stands, and zeros may follow it.
    std::int64_t d_end = unknown;   // The output after the burst's last.
    std::optional<tag_t> d_closing; // The tx_eob that ends this burst.
    bool d_has_bursts = false;      // One has ended so.
    std::int64_t d_written = 0;

    const std::vector<gr_complex> d_zeros;
    std::vector<const float*> d_pointers;
    std::vector<size_t> d_counts;
    std::vector<size_t> d_consumed;
    std::vector<tag_t> d_placed;
};

combiner_loop::combiner_loop(ports& io, bank_control& setting, const reporter& warn)
    : d_io(io), d_out(io.out[0]), d_control(setting), d_fixed(setting.fixed),
      d_framer(io.in.size()), d_progress(io.in.size()), d_zeros(zeros_tile),
      d_pointers(d_fixed.channels), d_counts(d_fixed.channels),
      d_consumed(d_fixed.channels)
{
    if (d_fixed.vector)
        d_vector.emplace(d_fixed.channels);
    for (inlet& in : io.in)
        d_feeds.emplace_back(in, warn);
    d_control.box.take(d_wanted);
    d_running.quick = d_wanted.quick;
}

// What was late has gone with the buffers.
void combiner_loop::resume()
{
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        f.seen = f.in.consumed();
        f.tags.resume_at(f.seen);
        d_framer.forget_from(f.seen, k);
        f.last_arrival = wall_clock::now();
        if (d_flushing)
            f.stop = std::min(f.stop, f.seen);
        f.first_heard = std::min(f.first_heard, f.seen);
        f.paused = f.seen < due(k);
    }
}

void combiner_loop::pause(bool ended)
{
    for (size_t k = 0; ended && k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        f.tags.clear();
        f.stop = f.first_heard = f.in.consumed();
        d_framer.forget_from(0, k);
    }
    d_in_burst &= !ended;
}

void combiner_loop::forecast(int, gr_vector_int& required)
{
    if (d_control.box.has_news())
        d_io.ask_each(0, required);
    else
        d_io.ask_any(required);
}

// The input before which all are spent. One that is off keeps to the sum's own time, so
// that it has lost nothing of a burst that has yet to begin.
std::int64_t combiner_loop::due(size_t port) const
{
    const feed& f = d_feeds[port];
    if (!d_in_burst)
        return f.stop;
    return std::min(is_on(port) ? position(port) : f.time.input_at(d_written), f.stop);
}

// The shortest of the inputs that are on ends the sum. With none on, the longest does.
bool combiner_loop::has_ended() const
{
    bool any_on = false, all_ended = true;
    for (size_t k = 0; k < d_feeds.size(); k++) {
        const inlet& in = d_feeds[k].in;
        const bool ended =
            in.state().final && in.seen() <= std::max(due(k), in.consumed());
        if (ended && is_on(k))
            return true;
        any_on |= is_on(k);
        all_ended &= ended;
    }
    return !any_on && all_ended;
}

outcome combiner_loop::work()
{
    const wall_clock::time_point now = wall_clock::now();
    for (size_t k = 0; k < d_feeds.size(); k++)
        read_input(k, now);
    d_unsettled |= d_control.box.take(d_wanted);
    d_out.restore();
    while (step()) {
    }
    if (!d_in_burst && has_ended())
        return outcome::finished;
    if (d_out.room() == 0)
        return outcome::busy;
    if (!d_fixed.flush && d_in_burst)
        d_out.hold();
    for (size_t k = 0; k < d_feeds.size(); k++) {
        inlet& in = d_feeds[k].in;
        const bool holds_up = d_framer.end(k) == unknown || in.state().available == 0;
        in.awaited = is_on(k) ? holds_up : in.consumed() < due(k);
    }
    return outcome::starved;
}

// An input that is off has paused if it has ended a burst of its own, or has fallen a
// second behind and been silent for one. Its next sample then belongs to the present.
void combiner_loop::read_input(size_t port, wall_clock::time_point now)
{
    feed& f = d_feeds[port];
    const std::int64_t behind = due(port) - f.in.consumed();
    const bool is_far_behind = behind > 0 && double(behind) > f.rate();
    const bool is_silent = now - f.last_arrival > std::chrono::seconds(1);
    const bool has_own_end = f.last_mark == f.in.consumed() && f.last_mark == f.seen &&
                             !d_has_bursts && !d_closing;
    f.paused |=
        !is_on(port) && (has_own_end || (is_far_behind && (is_silent || !d_any_on)));
    if (f.paused && d_in_burst && !d_flushing) {
        const std::int64_t late =
            std::max<std::int64_t>(position(port) - f.in.consumed(), 0);
        f.time.set_input_origin(f.origin() - late);
    } else if (f.paused && !d_in_burst) {
        f.stop = std::min(f.stop, f.in.consumed());
    }
    if (f.paused)
        f.first_heard = std::min(f.first_heard, f.in.consumed());
    if (std::exchange(f.seen, f.in.seen()) < f.in.seen()) {
        f.last_arrival = now;
        f.paused = false;
    }

    const std::int64_t waiting = f.in.state().waiting;
    for (const tag_t& tag : f.in.read_tags(waiting, waiting)) {
        if (!ends_burst(tag)) {
            f.tags.add(tag);
        } else if (std::int64_t(tag.offset) + 1 >= f.in.consumed()) {
            d_framer.add(tag, port);
            f.last_mark = std::max(f.last_mark, std::int64_t(tag.offset) + 1);
        }
    }
}

// Returns false when nothing more can be done with this call's buffers.
bool combiner_loop::step()
{
    bool moved = !d_in_burst && keep_pace();
    if (!d_in_burst && !begin_burst())
        return moved;
    if (std::exchange(d_unsettled, false)) {
        for (size_t k = 0; k < d_fixed.channels; k++)
            change_channel(k);
    }
    moved |= keep_pace();
    if (!d_flushing)
        find_end();
    const std::int64_t earliest = d_written;
    moved |= convert();
    const bool finished = d_written >= d_end;
    send_tags(earliest, finished);
    d_has_bursts |= finished && d_closing;
    d_in_burst = !finished;
    return moved || finished;
}

// Consumes what is spent, and drops the tags that will not be heard.
bool combiner_loop::keep_pace()
{
    bool moved = false;
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        const std::int64_t count = std::min(due(k), f.in.end()) - f.in.consumed();
        f.in.consume(count);
        moved |= count > 0;
        const std::int64_t unheard =
            std::max(f.first_heard, is_on(k) ? 0 : f.in.consumed());
        f.tags.drop_before(unheard);
        d_framer.finish(unheard, k);
    }
    return moved;
}

bool combiner_loop::begin_burst()
{
    for (size_t k = 0; k < d_feeds.size(); k++) {
        if (is_on(k) && d_feeds[k].in.end() <= d_feeds[k].stop)
            return false;
    }
    if (has_ended())
        return false;
    const bool new_plan = d_running.design != d_wanted.design;
    d_running.design = d_wanted.design;
    mr_bank_reset(bank());
    if (new_plan)
        std::fill(
            d_running.quick.begin(), d_running.quick.end(), channel_setting{ NAN, true });
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        const std::int64_t first = std::exchange(f.stop, unknown);
        f.time = timeline(path_of(d_running.design, k), d_fixed.align, first, d_written);
        const bool tells = new_plan && d_written > 0 && k == 0;
        f.tags.change_at_output(
            tells ? d_written : 0, f.time, f.tuned, first + f.in.shift());
        if (tells)
            f.tags.restate_time(d_written, f.time);
        f.tags.begin_burst(first);
    }
    d_in_burst = d_unsettled = true;
    d_flushing = false;
    return true;
}

void combiner_loop::change_channel(size_t k)
{
    const channel_setting& wanted = d_wanted.quick[k];
    channel_setting& running = d_running.quick[k];
    if (wanted.center_freq != running.center_freq &&
        d_running.design == d_wanted.design) {
        call(mr_bank_tune, bank(), k, running.center_freq = wanted.center_freq, nullptr);
        // The sum as a whole has not been retuned, so this is followed and not told.
        if (!d_vector) {
            feed& f = d_feeds[k];
            f.tags.change_at_output(0, f.time, f.tuned = { -wanted.center_freq }, 0);
        }
    }
    if (wanted.on == running.on)
        return;
    call(mr_bank_enable, bank(), k, running.on = wanted.on, nullptr);
    if (wanted.on && !d_vector) {
        feed& f = d_feeds[k];
        f.first_heard = std::min(position(k), f.stop);
        f.paused = false;
    }
}

// A burst ends at a tx_eob that all have, at an input's end, or for a new plan.
void combiner_loop::find_end()
{
    double now = 0, end = INFINITY;
    d_any_on = false;
    for (size_t k = 0; k < d_feeds.size(); k++) {
        const feed& f = d_feeds[k];
        d_progress[k] = {
            is_on(k), f.origin(), f.rate(), f.in.seen(), f.in.state().final
        };
        d_any_on |= is_on(k);
        if (is_on(k))
            now = std::max(now, f.seconds(position(k)));
        if (is_on(k) && f.in.state().final)
            end = std::min(end, f.seconds(f.in.seen()));
    }
    if (!d_any_on)
        now = d_feeds[0].seconds(position(0));
    if (d_running.design != d_wanted.design || (!d_any_on && has_ended()))
        end = std::min(end, now);

    d_closing.reset();
    const std::optional<framer::common_end> marked = d_framer.find_common_end(d_progress);
    if (!marked || marked->seconds > end + marked->tolerance)
        return set_end(end, 0);
    set_end(marked->certain ? marked->seconds : INFINITY, marked->tolerance);
}

// An input's own tx_eob counts if it lies within the tolerance.
void combiner_loop::set_end(double seconds, double tolerance)
{
    d_end = std::isinf(seconds) ? unknown : d_written;
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        f.stop = unknown;
        if (d_end == unknown)
            continue;
        const bool marked = std::abs(f.seconds(d_framer.end(k)) - seconds) < tolerance;
        f.stop = marked ? d_framer.end(k) : f.input_at(seconds);
        if (!is_on(k))
            continue;
        if (marked && !d_closing)
            d_closing = d_framer.mark(k);
        const std::int64_t left = f.stop - position(k);
        if (left >= 0)
            d_end = std::max(
                d_end,
                d_written + std::int64_t(mr_bank_flush_count(bank(), k, size_t(left))));
        d_flushing |= left <= 0;
        f.stop = std::max(f.stop, f.in.consumed());
    }
}

// Zeros follow each input's end, so that no input has to offer all its rest at once.
bool combiner_loop::convert()
{
    for (size_t k = 0; k < d_feeds.size(); k++) {
        const feed& f = d_feeds[k];
        const std::int64_t next = position(k), spent = f.in.consumed() - next;
        const std::int64_t limit =
            std::min(f.in.end(), d_end == unknown ? d_framer.end(k) : f.stop);
        const bool is_past =
            next >= f.stop || (f.in.state().final && next >= f.in.seen());
        const bool silent = spent > 0 || (is_past && d_end != unknown);
        std::int64_t count = spent < 0 ? 0 : std::max<std::int64_t>(limit - next, 0);
        if (silent)
            count = spent > 0 ? std::min(spent, zeros_tile) : zeros_tile;
        d_counts[k] = size_t(d_vector ? std::min(count, vector_tile) : count);
        const void* samples =
            silent ? static_cast<const void*>(d_zeros.data()) : f.in.next();
        d_pointers[k] = static_cast<const float*>(samples);
        if (!d_vector)
            continue;
        if (!silent)
            d_vector->scatter(static_cast<const gr_complex*>(samples), d_counts[0]);
        for (size_t channel = 0; channel < d_fixed.channels; channel++) {
            d_counts[channel] = d_counts[0];
            d_pointers[channel] = silent ? d_pointers[0] : d_vector->floats(channel);
        }
    }
    size_t produced = 0;
    call(mr_combiner_process,
         bank(),
         d_pointers.data(),
         d_counts.data(),
         reinterpret_cast<float*>(d_out.next()),
         size_t(std::min(d_out.room(), d_end - d_written)),
         d_consumed.data(),
         &produced);
    d_out.advance(std::int64_t(produced));
    d_written += std::int64_t(produced);
    return produced > 0 || std::any_of(d_consumed.begin(),
                                       d_consumed.end(),
                                       [](size_t count) { return count > 0; });
}

void combiner_loop::send_tags(std::int64_t earliest, bool last)
{
    d_placed.clear();
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        const std::int64_t input_end = std::min(f.in.seen(), f.stop);
        if (is_on(k))
            f.tags.place(f.time, input_end, f.stop, earliest, d_written);
        if (is_on(k) && last && d_written > f.time.first_output())
            f.tags.place_rest(f.time, input_end, d_written - 1);
        if (last)
            f.first_heard = f.stop;
        f.tags.take(d_written, d_placed);
    }
    if (last && d_closing && d_written > d_feeds[0].time.first_output())
        d_placed.emplace_back(*d_closing).offset = std::uint64_t(d_written - 1);
    if (d_placed.size() > 1) // It allocates even for none.
        std::stable_sort(d_placed.begin(), d_placed.end(), tag_t::offset_compare);
    for (auto tag = d_placed.begin(); tag != d_placed.end(); ++tag) {
        // What several inputs say alike in a radio's tags is said once in the sum.
        const auto first =
            std::lower_bound(d_placed.begin(), tag, *tag, tag_t::offset_compare);
        const auto says_the_same = [&](const tag_t& other) {
            return other.key == tag->key && pmt::equal(other.value, tag->value);
        };
        const bool is_a_radios =
            starts_with(tag->key, "rx_") || starts_with(tag->key, "tx_");
        if (!is_a_radios || std::none_of(first, tag, says_the_same))
            d_out.add(*tag, d_written);
    }
}

} // namespace

std::unique_ptr<loop>
make_combiner_loop(ports& io, bank_control& setting, const reporter& warn)
{
    return std::make_unique<combiner_loop>(io, setting, warn);
}

} // namespace gr::multirate

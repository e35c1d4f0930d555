/* SPDX-License-Identifier: GPL-3.0-or-later */

// A combiner's loop: inputs that each go at their own pace, and one output.

#include "blocks/loops/banks.h"
#include "blocks/loops/vector_port.h"
#include "blocks/tags/tag_mapper.h"

#include <algorithm>
#include <cmath>

namespace gr::multirate {
namespace {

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
    // The tags of the inputs from the seam on go by a new filter's delay.
    plan_sptr next_plan;
    std::int64_t seam = 0;
    std::int64_t stop =
        0; // The input after the burst's last, and the next burst's first.
    std::int64_t first_heard = 0;
    bool on = true;

    // What tells whether it has paused.
    std::int64_t seen = 0; // As of the last call.
    std::int64_t rest = 0; // The input after its latest tx_eob, or its first in this run.
    bool ends_with_others = false; // As it did the last time that the sum ended with it.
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
    mr_bank* bank() const { return d_running.get(); }
    bool is_on(size_t port) const { return d_feeds[port].on; }
    // The input that the sum takes next.
    std::int64_t position(size_t port) const
    {
        return d_feeds[port].origin() + mr_bank_position(bank(), port, MR_SIDE_INPUT);
    }
    std::int64_t due(size_t port) const;
    bool has_ended() const;

    void take_change();
    void forgive_lateness(size_t port);
    void read_tags(size_t port);
    bool has_output() const;
    bool step();
    bool begin_burst();
    void change_channel(size_t k);
    void follow_tuning(size_t k);
    void find_end();
    void note_who_ended();
    void set_end(double seconds, double tolerance);
    bool convert();
    bool keep_pace();
    void cross_seam(feed& f, std::int64_t earliest) const;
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
    running_bank d_running;
    // The output of the burst at which each channel's last filter but one has rung out.
    std::vector<std::int64_t> d_rings_until;
    bool d_unsettled = false; // Whether their channels may differ.

    bool d_in_burst = false;
    bool d_flushing = false;        // The burst's end stands, and zeros may follow it.
    std::int64_t d_end = unknown;   // The output after the burst's last.
    std::optional<tag_t> d_closing; // The tx_eob that ends this burst.
    std::int64_t d_written = 0;

    const std::vector<gr_complex> d_zeros;
    std::vector<const float*> d_pointers;
    std::vector<size_t> d_counts;
    std::vector<size_t> d_consumed;
    std::vector<tag_t> d_placed;
};

combiner_loop::combiner_loop(ports& io, bank_control& setting, const reporter& warn)
    : d_io(io), d_out(io.out[0]), d_control(setting), d_fixed(setting.fixed),
      d_framer(io.in.size()), d_progress(io.in.size()), d_running(d_fixed.channels),
      d_rings_until(d_fixed.channels), d_zeros(zeros_tile), d_pointers(d_fixed.channels),
      d_counts(d_fixed.channels), d_consumed(d_fixed.channels)
{
    if (d_fixed.vector)
        d_vector.emplace(d_fixed.channels);
    for (inlet& in : io.in)
        d_feeds.emplace_back(in, warn);
    take_change();
}

// What was late has gone with the buffers.
void combiner_loop::resume()
{
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        f.rest = f.seen = f.in.consumed();
        f.ends_with_others = false;
        f.tags.resume_at(f.seen);
        d_framer.forget_from(f.seen, k);
        if (d_flushing)
            f.stop = std::min(f.stop, f.seen);
        if (f.seen < due(k))
            forgive_lateness(k);
        f.first_heard = std::min(f.first_heard, f.seen);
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
    if (!is_on(port))
        return std::min(f.time.input_at(d_written), f.stop);
    return std::min(position(port), f.stop == unknown ? d_framer.end(port) : f.stop);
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
    take_change();
    for (size_t k = 0; k < d_feeds.size(); k++)
        read_tags(k);
    d_out.restore();
    while (step()) {
    }
    if (!d_in_burst && has_ended())
        return outcome::finished;
    if (d_out.room() == 0 && has_output())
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

// Whether the last step ended only for want of room.
bool combiner_loop::has_output() const
{
    for (size_t k = 0; k < d_feeds.size() && d_in_burst; k++) {
        if (is_on(k) && mr_bank_output_count(bank(), k, d_counts[k]) == 0)
            return false;
    }
    return d_in_burst;
}

// A port of vectors is on while any channel is.
void combiner_loop::take_change()
{
    if (!d_control.box.take(d_wanted))
        return;
    d_unsettled = true;
    const std::vector<channel_setting>& channels = d_wanted.quick;
    const bool any_on =
        std::any_of(channels.begin(), channels.end(), std::mem_fn(&channel_setting::on));
    for (size_t k = 0; k < d_feeds.size(); k++) {
        const bool was_on =
            std::exchange(d_feeds[k].on, d_vector ? any_on : channels[k].on);
        if (is_on(k) && !was_on)
            forgive_lateness(k);
    }
}

// For an input that comes on. It has paused, and is not merely between two transfers, if
// it has yet to begin, has ended a burst of its own, or is more than a second behind. Its
// next sample then belongs to the present.
void combiner_loop::forgive_lateness(size_t port)
{
    feed& f = d_feeds[port];
    const std::int64_t late = (d_in_burst ? position(port) : f.stop) - f.seen;
    if (late > 0 &&
        (double(late) > f.rate() || (f.seen == f.rest && !f.ends_with_others))) {
        f.time.set_input_origin(f.origin() - late);
        d_framer.finish(f.seen, port);
        if (!d_in_burst || d_flushing)
            f.stop = f.seen;
    }
    f.first_heard = d_in_burst ? std::min(position(port), f.stop) : f.stop;
}

void combiner_loop::read_tags(size_t port)
{
    feed& f = d_feeds[port];
    f.seen = f.in.seen();
    const std::int64_t waiting = f.in.state().waiting;
    for (const tag_t& tag : f.in.read_tags(waiting, waiting)) {
        if (!ends_burst(tag)) {
            f.tags.add(tag);
        } else if (std::int64_t(tag.offset) + 1 >= f.in.consumed()) {
            d_framer.add(tag, port);
            f.rest = std::max(f.rest, std::int64_t(tag.offset) + 1);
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
    if (finished && d_closing)
        note_who_ended();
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
        d_framer.finish(is_on(k) && d_in_burst ? f.origin() : due(k), k);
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
    const bool new_plan = !d_running.serves(d_wanted);
    d_running.begin_burst(d_wanted, d_written);
    std::fill(d_rings_until.begin(), d_rings_until.end(), 0);
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        const std::int64_t first = std::exchange(f.stop, unknown);
        f.time = timeline(d_wanted.design->paths[k], d_fixed.align, first, d_written);
        f.next_plan = nullptr;
        const bool tells = new_plan && d_written > 0 && k == 0;
        f.tags.change_at_output(
            tells ? d_written : 0, f.time, f.tuned, first + f.in.shift());
        if (tells)
            f.tags.restate_time(d_written, f.time);
        follow_tuning(k);
        f.tags.begin_burst(first);
    }
    d_in_burst = d_unsettled = true;
    d_flushing = false;
    return true;
}

// The sum as a whole has not been retuned, so this is followed and not told.
void combiner_loop::follow_tuning(size_t k)
{
    if (d_vector)
        return;
    feed& f = d_feeds[k];
    const tuning& line = d_running.line(k);
    const double slope = line.slope * f.time.info().out_rate / f.rate();
    f.tuned = { -line.hertz_at(d_written), 0, 0, f.time.input_at(d_written), -slope };
    f.tags.change_at_output(0, f.time, f.tuned, 0);
}

void combiner_loop::change_channel(size_t k)
{
    if (d_wanted.quick[k].on != d_running.is_on(k))
        d_running.enable(k, d_wanted.quick[k].on);
    if (!d_running.serves(d_wanted) || !d_running.differs(k, d_wanted))
        return;
    const bool new_filter = d_running.has_new_filter(k, d_wanted);
    if (new_filter && mr_bank_position(bank(), k, MR_SIDE_OUTPUT) < d_rings_until[k]) {
        d_unsettled = true;
        return;
    }
    const std::int64_t output = d_running.change(k, d_wanted, d_written);
    follow_tuning(k);
    if (new_filter)
        d_rings_until[k] = output;
    if (new_filter && !d_vector) {
        d_feeds[k].next_plan = d_wanted.design->paths[k];
        d_feeds[k].seam = position(k);
    }
}

void combiner_loop::note_who_ended()
{
    const auto on = std::count_if(d_feeds.begin(), d_feeds.end(), std::mem_fn(&feed::on));
    for (size_t k = 0; k < d_feeds.size(); k++) {
        if (d_framer.end(k) == d_feeds[k].stop)
            d_feeds[k].ends_with_others = on > is_on(k);
    }
}

// A burst ends at a tx_eob that all have, at an input's end, or for a new plan.
void combiner_loop::find_end()
{
    double now = 0, end = INFINITY;
    bool any_on = false;
    for (size_t k = 0; k < d_feeds.size(); k++) {
        const feed& f = d_feeds[k];
        d_progress[k] = {
            is_on(k), f.origin(), f.rate(), f.in.seen(), f.in.state().final
        };
        any_on |= is_on(k);
        if (is_on(k))
            now = std::max(now, f.seconds(position(k)));
        if (is_on(k) && f.in.state().final)
            end = std::min(end, f.seconds(f.in.seen()));
    }
    if (!any_on)
        now = d_feeds[0].seconds(position(0));
    if (!d_running.serves(d_wanted) || (!any_on && has_ended()))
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

void combiner_loop::cross_seam(feed& f, std::int64_t earliest) const
{
    if (f.on)
        f.tags.place(f.time, std::min(f.seam, f.stop), f.stop, earliest, d_written);
    if (f.tags.waiting_before(f.seam))
        return;
    f.time = timeline(f.next_plan, d_fixed.align, f.origin(), f.time.first_output());
    f.next_plan = nullptr;
}

void combiner_loop::send_tags(std::int64_t earliest, bool last)
{
    d_placed.clear();
    for (size_t k = 0; k < d_feeds.size(); k++) {
        feed& f = d_feeds[k];
        const std::int64_t input_end = std::min(f.in.seen(), f.stop);
        if (f.next_plan)
            cross_seam(f, earliest);
        if (is_on(k) && !f.next_plan)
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

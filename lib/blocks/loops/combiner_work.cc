/* SPDX-License-Identifier: GPL-3.0-or-later */

// A combiner's work: inputs that each go at their own pace, and one output.

#include "blocks/loops/bank_work.h"
#include "blocks/loops/vector_port.h"

#include <algorithm>
#include <cmath>

namespace gr::multirate {
namespace {

constexpr std::int64_t unknown = framer::unknown;

// What several inputs say alike in such tags is said once in the sum.
bool is_a_radios(const tag_t& tag)
{
    const std::string key = pmt::is_symbol(tag.key) ? pmt::symbol_to_string(tag.key) : "";
    return key.rfind("rx_", 0) == 0 || key.rfind("tx_", 0) == 0;
}

// One input port, and its way to the output.
struct feed {
    feed(gr::block& block, unsigned port, const reporter& warn)
        : in(block, port), tags(warn)
    {
    }

    double seconds(std::int64_t input) const
    {
        return double(input - time.origin(MR_SIDE_INPUT)) / time.info().in_rate;
    }
    // The first input that is not before a time in the burst.
    std::int64_t input_at(double seconds) const
    {
        constexpr double rounding = 1e-3;
        return time.origin(MR_SIDE_INPUT) +
               std::int64_t(std::ceil(seconds * time.info().in_rate - rounding));
    }
    std::int64_t marked_end() const
    {
        return std::int64_t(burst_ends.front().offset) + 1;
    }

    bank_inlet in;
    tag_mapper tags;
    timeline time;
    tuning tuned;
    std::deque<tag_t> burst_ends; // The tx_eob tags still ahead.
    std::int64_t stop = unknown;  // The input after the burst's last.
    std::int64_t debt =
        0; // Samples that went by while it was off, and have not yet come.
};

class combiner_work : public bank_work
{
public:
    combiner_work(gr::block& block,
                  const bank_wiring& fixed,
                  bank_control& control,
                  const reporter& warn);

    void resume() override;
    void abandon_burst() override;
    void forecast(gr_vector_int& required) override;
    int work(int room,
             const gr_vector_int& counts,
             const gr_vector_const_void_star& inputs,
             const gr_vector_void_star& outputs) override;

private:
    // A channel that is switched on during a flush waits for the next burst.
    bool is_on(const feed& f) const
    {
        const bool late = d_in_burst && d_flushing && !d_running[f.in.port].on;
        return d_vector || (d_wanted[f.in.port].on && !late);
    }
    bool has_ended() const;

    bool step(std::int64_t room);
    bool begin_burst();
    void change_channel(size_t k);
    bool find_burst_end();
    void find_end();
    bool convert(size_t room);
    void send_tags(std::int64_t earliest, bool last);

    gr::block& d_block;
    const bank_wiring d_fixed;
    bank_control& d_control;
    std::vector<feed> d_feeds;
    bank_outlet d_out;
    std::optional<vector_port> d_vector;

    bank_ptr d_bank;
    bank_ptr d_next_bank;
    std::vector<channel_setting> d_wanted;
    std::vector<channel_setting> d_running;

    bool d_in_burst = false;
    bool d_end_known = false;
    bool d_flushing = false;
    std::optional<double> d_replan_time; // In the burst, which ends there for a new plan.
    std::optional<tag_t> d_closing;      // The tx_eob that ends this burst.
    bool d_has_output = false;           // Whether work() may give more without input.
    std::int64_t d_written = 0;

    std::vector<const float*> d_pointers;
    std::vector<size_t> d_counts;
    std::vector<size_t> d_consumed;
    std::vector<tag_t> d_placed;
};

combiner_work::combiner_work(gr::block& block,
                             const bank_wiring& fixed,
                             bank_control& control,
                             const reporter& warn)
    : d_block(block), d_fixed(fixed), d_control(control), d_out(block, 0),
      d_pointers(fixed.channels), d_counts(fixed.channels), d_consumed(fixed.channels)
{
    if (fixed.vector)
        d_vector.emplace(fixed.channels);
    for (unsigned port = 0; port < fixed.narrow_ports(); port++)
        d_feeds.emplace_back(block, port, warn);
}

void combiner_work::resume()
{
    for (feed& f : d_feeds) {
        f.in.reader.restart();
        f.tags.forget_from(f.in.consumed);
        f.burst_ends.clear();
    }
}

void combiner_work::abandon_burst()
{
    for (feed& f : d_feeds)
        f.tags.clear();
    d_out.held.clear();
    d_in_burst = d_has_output = false;
}

// Asks only for the inputs that the next output waits for. The scheduler comes back here
// a few times a second, so a channel that is switched off ends such a wait.
void combiner_work::forecast(gr_vector_int& required)
{
    const bool changed = d_control.take(d_next_bank, d_wanted);
    bool ended = false;
    for (const feed& f : d_feeds) {
        buffer_reader& reader = *d_block.detail()->input(f.in.port);
        const bool done = marked_done(reader);
        const bool waits =
            !d_in_burst || (f.in.consumed < f.stop &&
                            mr_bank_input_count(d_bank.get(), f.in.port, 1) > 0);
        required[f.in.port] = is_on(f) && waits && !done;
        ended |= is_on(f) && done && state_of(reader, 0) == input_state::ended;
    }
    d_has_output |= changed;
    if (d_has_output || ended)
        std::fill(required.begin(), required.end(), 0);
}

// The shortest of the inputs that are on ends the sum. With none on, the longest does.
bool combiner_work::has_ended() const
{
    bool any_on = false, all_ended = true;
    for (const feed& f : d_feeds) {
        const bool ended = f.in.state == input_state::ended && f.in.available == 0;
        if (ended && is_on(f))
            return true;
        any_on |= is_on(f);
        all_ended &= ended;
    }
    return !any_on && all_ended;
}

int combiner_work::work(int room,
                        const gr_vector_int& counts,
                        const gr_vector_const_void_star& inputs,
                        const gr_vector_void_star& outputs)
{
    for (feed& f : d_feeds) {
        for (const tag_t& tag : f.in.open(inputs[f.in.port], counts[f.in.port])) {
            if (ends_burst(tag))
                insert_in_order(f.burst_ends, tag);
            else
                f.tags.add(tag);
        }
    }
    d_out.open(outputs[0]);
    bool moved = false;
    while (d_out.filled < room && step(room - d_out.filled))
        moved = true;
    const bool full = d_out.filled == room;
    d_has_output = full;
    // Holding back all that there is room for would never end.
    moved |= d_out.close(!d_fixed.flush && d_in_burst && !full) > 0;

    if (moved)
        return gr::block::WORK_CALLED_PRODUCE;
    if (!d_in_burst && has_ended())
        return gr::block::WORK_DONE;
    const auto is_done = [](const feed& f) { return f.in.state != input_state::flowing; };
    if ((d_in_burst && d_end_known) ||
        std::any_of(d_feeds.begin(), d_feeds.end(), is_done))
        pause_for_input();
    return 0;
}

// Returns false when nothing more can be done with this call's buffers.
bool combiner_work::step(std::int64_t room)
{
    if (!d_in_burst && !begin_burst())
        return false;
    for (size_t k = 0; k < d_fixed.channels; k++)
        change_channel(k);
    if (!d_flushing)
        find_end();
    const std::int64_t earliest = d_written;
    const bool moved = convert(size_t(room));
    const bool finished = d_flushing && d_written - earliest < room;
    for (feed& f : d_feeds) {
        if (finished && is_on(f))
            f.in.consume(f.stop - f.in.consumed);
    }
    send_tags(earliest, finished);
    d_in_burst = !finished;
    return moved || finished;
}

bool combiner_work::begin_burst()
{
    const auto waits = [this](const feed& f) { return is_on(f) && f.in.available == 0; };
    if (has_ended() || std::any_of(d_feeds.begin(), d_feeds.end(), waits))
        return false;
    const bool new_plan = d_bank != d_next_bank;
    d_bank = d_next_bank;
    mr_bank_reset(d_bank.get());
    if (new_plan)
        d_running.assign(d_fixed.channels, { NAN, true });
    for (feed& f : d_feeds) {
        f.time =
            timeline(path_of(d_bank, f.in.port), d_fixed.align, f.in.consumed, d_written);
        f.debt = 0;
        const bool tells = new_plan && d_written > 0 && f.in.port == 0;
        f.tags.change_at_output(
            tells ? d_written : 0, f.time, f.tuned, f.in.consumed + f.in.shift);
        if (tells)
            f.tags.restate_time(d_written, f.time);
        f.tags.begin_burst(f.in.consumed);
    }
    d_in_burst = true;
    d_flushing = false;
    d_replan_time.reset();
    return true;
}

void combiner_work::change_channel(size_t k)
{
    const channel_setting& wanted = d_wanted[k];
    channel_setting& running = d_running[k];
    if (wanted.center_freq != running.center_freq && d_bank == d_next_bank) {
        call(mr_bank_tune,
             d_bank.get(),
             k,
             running.center_freq = wanted.center_freq,
             nullptr);
        // The sum as a whole has not been retuned, so this is followed and not told.
        if (!d_vector) {
            feed& f = d_feeds[k];
            f.tags.change_at_output(0, f.time, f.tuned = { -wanted.center_freq }, 0);
        }
    }
    if (wanted.on == running.on || (wanted.on && d_flushing))
        return;
    call(mr_bank_enable, d_bank.get(), k, running.on = wanted.on, nullptr);
    if (wanted.on && !d_vector) {
        feed& f = d_feeds[k];
        const std::int64_t origin =
            f.in.consumed - mr_bank_position(d_bank.get(), k, MR_SIDE_INPUT);
        f.time =
            timeline(path_of(d_bank, k), d_fixed.align, origin, f.time.first_output());
        f.debt = 0;
    }
}

// A tx_eob ends the sum's burst only if all the inputs that are on have one at that time.
bool combiner_work::find_burst_end()
{
    while (true) {
        feed* first = nullptr;
        double earliest = INFINITY, latest = 0, period = 0;
        for (feed& f : d_feeds) {
            while (!f.burst_ends.empty() && f.marked_end() <= f.in.consumed)
                f.burst_ends.pop_front();
            if (!is_on(f))
                continue;
            if (f.burst_ends.empty())
                return false;
            const double time = f.seconds(f.marked_end());
            first = time < earliest ? &f : first;
            earliest = std::min(earliest, time);
            latest = std::max(latest, time);
            period = std::max(period, 1 / f.time.info().in_rate);
        }
        if (!first || latest - earliest < 0.999 * period) {
            d_closing = first ? std::optional(first->burst_ends.front()) : std::nullopt;
            return first != nullptr;
        }
        first->burst_ends.pop_front();
    }
}

void combiner_work::find_end()
{
    double now = 0, end = INFINITY;
    for (const feed& f : d_feeds) {
        if (!is_on(f))
            continue;
        now = std::max(now, f.seconds(f.in.consumed));
        if (f.in.state == input_state::ended)
            end = std::min(end, f.seconds(f.in.end()));
    }
    if (d_bank != d_next_bank && !d_replan_time)
        d_replan_time = now;
    end = std::min(end, d_replan_time.value_or(has_ended() ? now : INFINITY));

    d_closing.reset();
    const bool marked = !d_replan_time && find_burst_end();
    d_end_known = marked || std::isfinite(end);
    for (feed& f : d_feeds) {
        f.stop = !d_end_known || !is_on(f) ? unknown
                 : marked                  ? f.marked_end()
                                           : std::max(f.input_at(end), f.in.consumed);
    }
}

bool combiner_work::convert(size_t room)
{
    bool complete = d_end_known;
    for (const feed& f : d_feeds) {
        const std::int64_t left = f.stop - f.in.consumed;
        const std::int64_t count =
            std::min({ f.in.available, left, d_vector ? vector_tile : left });
        complete &= !is_on(f) || count == left;
        d_counts[f.in.port] = size_t(count);
        d_pointers[f.in.port] = reinterpret_cast<const float*>(f.in.next);
    }
    if (d_vector) {
        d_vector->scatter(reinterpret_cast<const gr_complex*>(d_pointers[0]),
                          d_counts[0]);
        for (size_t k = 0; k < d_fixed.channels; k++) {
            d_counts[k] = d_counts[0];
            d_pointers[k] = as_floats(d_vector->plane(k));
        }
    }
    d_flushing |= complete;
    size_t produced = 0;
    call(d_flushing ? mr_combiner_flush : mr_combiner_process,
         d_bank.get(),
         d_pointers.data(),
         d_counts.data(),
         as_floats(d_out.next()),
         room,
         d_consumed.data(),
         &produced);
    d_out.filled += std::int64_t(produced);
    d_written += std::int64_t(produced);
    bool moved = produced > 0;
    for (feed& f : d_feeds) {
        f.debt += std::int64_t(d_consumed[f.in.port]);
        const std::int64_t paid =
            std::min({ f.debt, f.in.available, f.stop - f.in.consumed });
        f.in.consume(paid);
        f.debt -= paid;
        moved |= paid > 0;
    }
    return moved;
}

void combiner_work::send_tags(std::int64_t earliest, bool last)
{
    d_placed.clear();
    for (feed& f : d_feeds) {
        if (is_on(f))
            f.tags.place(
                f.time, std::min(f.in.end(), f.stop), f.stop, earliest, d_written);
        if (is_on(f) && last && d_written > f.time.first_output())
            f.tags.place_rest(f.time, f.in.consumed, d_written - 1);
        if (!is_on(f) || last)
            f.tags.drop_before(f.in.consumed);
        f.tags.take(d_written, d_placed);
    }
    if (last && d_closing && d_written > d_feeds[0].time.first_output())
        d_placed.emplace_back(*d_closing).offset = std::uint64_t(d_written - 1);
    std::stable_sort(d_placed.begin(), d_placed.end(), tag_t::offset_compare);
    for (auto tag = d_placed.begin(); tag != d_placed.end(); ++tag) {
        const auto first =
            std::lower_bound(d_placed.begin(), tag, *tag, tag_t::offset_compare);
        const auto says_the_same = [&](const tag_t& other) {
            return other.key == tag->key && pmt::equal(other.value, tag->value);
        };
        if (!is_a_radios(*tag) || std::none_of(first, tag, says_the_same))
            d_out.add(*tag, d_written);
    }
}

} // namespace

std::unique_ptr<bank_work> make_combiner_work(gr::block& block,
                                              const bank_wiring& fixed,
                                              bank_control& control,
                                              const reporter& warn)
{
    return std::make_unique<combiner_work>(block, fixed, control, warn);
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/our_filter.h"

#include "blocks/scheduler/inlet.h"
#include "blocks/scheduler/insides.h"
#include "blocks/tags/framer.h"

#include <algorithm>
#include <map>

namespace gr::multirate {
namespace {

template <class Duration>
Duration lasting(double seconds)
{
    return std::chrono::duration_cast<Duration>(std::chrono::duration<double>(seconds));
}

// By the block's unique id, which is all that a block has while it is being made.
struct filter_index {
    std::mutex mutex;
    std::map<long, our_filter*> filters;
};

filter_index& all_filters()
{
    static auto* const all = new filter_index; // Outlives every block.
    return *all;
}

} // namespace

our_filter::our_filter(gr::block& owner) : block(owner)
{
    const std::lock_guard guard(all_filters().mutex);
    all_filters().filters[block.unique_id()] = this;
}

our_filter::~our_filter()
{
    const std::lock_guard guard(all_filters().mutex);
    if (all_filters().filters[block.unique_id()] == this)
        all_filters().filters.erase(block.unique_id());
}

our_filter* our_filter::of(gr::block& block)
{
    const std::lock_guard guard(all_filters().mutex);
    const auto found = all_filters().filters.find(block.unique_id());
    return found == all_filters().filters.end() ? nullptr : found->second;
}

void our_filter::set_gathering(double seconds, double rate)
{
    d_wanted_seconds = seconds;
    d_wanted_rate = rate;
}

// The source must find room all the while, and waking up takes a little time too.
void our_filter::start()
{
    d_reader = block.detail()->input(0).get();
    d_rate = d_wanted_rate;
    d_period = {};
    if (d_wanted_seconds > 0 && !wraps(*d_reader->buffer())) {
        const double room =
            d_reader->max_possible_items_available() - double(block.history());
        d_period = lasting<clock::duration>(
            0.9 * std::min<double>(d_wanted_seconds, room / 2 / d_rate));
    }
    d_released = 0;
    d_real_time = {};
    d_trickles = false;
}

// Whether nothing is to be gained by waiting for more.
bool our_filter::is_ripe()
{
    const input_state input = look_at(*d_reader);
    const std::uint64_t end =
        d_reader->nitems_read() + std::uint64_t(input.written_ahead);
    const double seconds = double(end - std::min(d_released, end)) / d_rate;
    const double batch = std::chrono::duration<double>(d_period).count();
    if (input.marked_done || seconds >= (d_trickles ? 1.5 : 0.6) * batch)
        return true;
    protected_calls::get_tags(block, d_tags, 0, std::min(d_released, end), end);
    return std::any_of(d_tags.begin(), d_tags.end(), ends_burst);
}

void our_filter::release(std::uint64_t end)
{
    constexpr std::chrono::seconds longest_lead(2);
    const clock::time_point now = clock::now();
    const std::uint64_t count = end - std::min(d_released, end);
    d_real_time =
        std::clamp(d_real_time + lasting<clock::duration>(0.95 * double(count) / d_rate),
                   now,
                   now + longest_lead);
    d_released = end;
}

// A source that runs ahead of real time, as a file does or a long transfer, is never kept
// waiting. One that trickles is slept through, without a wake-up for each transfer. All
// filters wake at the same moments, so that branches which meet again wait only once.
bool our_filter::holds_back(int room, int least, gr_vector_int& required)
{
    constexpr std::chrono::milliseconds shortest_nap(15);

    const std::uint64_t read = d_reader->nitems_read();
    const auto written = [&] {
        return read + std::uint64_t(look_at(*d_reader).written_ahead);
    };
    if (read + std::uint64_t(std::max(least - int(block.history()) + 1, 0)) <= d_released)
        return false;
    const input_state input = look_at(*d_reader);
    const bool is_idle = !d_trickles && written() == d_released;
    if (is_idle || input.available >= input.capacity)
        return false;
    if (clock::now() + d_period / 2 < d_real_time || is_ripe()) {
        release(written());
        d_trickles = false;
        return false;
    }

    // The scheduler asks again and again for less. Its counts are stale after a sleep, so
    // even the last request is refused, and the block woken to look anew [13].
    std::fill(required.begin(), required.end(), int(input.available) + 1);
    if (room > block.output_multiple())
        return true;
    const clock::time_point start = clock::now();
    const clock::time_point end = start + d_period - start.time_since_epoch() % d_period;
    const clock::duration nap = std::max<clock::duration>(shortest_nap, d_period / 8);
    bool ripe = false;
    for (clock::time_point now = start; now < end && !ripe; now = clock::now()) {
        const auto span =
            std::chrono::ceil<std::chrono::microseconds>(std::min(end - now, nap));
        sleep_interruptibly(span.count());
        ripe = is_ripe();
    }
    d_trickles = !ripe && written() > d_released;
    release(written());
    block.detail()->d_tpb.notify_msg();
    return true;
}

} // namespace gr::multirate

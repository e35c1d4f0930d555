/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/inlet.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <algorithm>

namespace gr::multirate {

input_state state_of(buffer_reader& reader, int offered)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    if (!reader.done())
        return input_state::flowing;
    // Not items_available(), which stops where a single-mapped buffer wraps.
    const buffer_sptr written = reader.buffer();
    const std::uint64_t left = written->nitems_written() - reader.nitems_read();
    const bool writer_done = written->link()->detail()->done();
    return writer_done && left <= std::uint64_t(offered) ? input_state::ended
                                                         : input_state::ending;
}

bool marked_done(buffer_reader& reader)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    return reader.done();
}

void report_progress(gr::block& block) { block.detail()->d_produce_or |= 1; }

void tag_reader::restart()
{
    d_given.clear();
    d_from.reset();
}

void tag_reader::read(std::uint64_t first,
                      std::uint64_t offered,
                      std::uint64_t due,
                      std::vector<tag_t>& tags)
{
    // However little the last call consumed, so many samples are looked at again.
    constexpr std::uint64_t look_back = 64;

    if (!d_from)
        d_from = d_first = d_until = first;
    d_from = std::max(*d_from, std::min(d_first, first - std::min(first, look_back)));
    d_given.erase(d_given.begin(),
                  std::lower_bound(d_given.begin(), d_given.end(), *d_from));

    tags.clear();
    const std::uint64_t until = first + offered;
    if (first + due < d_until) {
        collect(*d_from, first + due, tags);
        collect(d_until, until, tags);
    } else {
        collect(*d_from, until, tags);
    }
    d_first = first;
    d_until = std::max(d_until, until);
}

// A buffer keeps the tags of one sample in the order in which they were added.
void tag_reader::collect(std::uint64_t from,
                         std::uint64_t until,
                         std::vector<tag_t>& tags)
{
    if (from >= until)
        return;
    d_fetch(d_fetched, from, until);
    auto given = std::lower_bound(d_given.begin(), d_given.end(), from);
    for (tag_t& tag : d_fetched) {
        while (given != d_given.end() && *given < tag.offset)
            ++given;
        if (given == d_given.end() || *given > tag.offset) {
            given = d_given.insert(given, tag.offset);
            tags.push_back(std::move(tag));
        }
        ++given;
    }
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

// For this folder alone. Numbers in square brackets here are rows of its README.
#ifndef MR_BLOCKS_SCHEDULER_INSIDES_H
#define MR_BLOCKS_SCHEDULER_INSIDES_H

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::multirate {

// What a block may call only on itself. Those of block_detail differ between versions.
struct protected_calls : gr::block {
    static void get_tags(gr::block& block,
                         std::vector<tag_t>& tags,
                         unsigned port,
                         uint64_t from,
                         uint64_t until)
    {
        using call =
            void (gr::block::*)(std::vector<tag_t>&, unsigned, uint64_t, uint64_t);
        (block.*call(&protected_calls::get_tags_in_range))(tags, port, from, until);
    }
};

// Nothing but lock() and stop() ends it early [1].
inline void sleep_interruptibly(std::int64_t microseconds)
{
    gr::thread::mutex own;
    gr::thread::scoped_lock guard(own);
    gr::thread::condition_variable().timed_wait(
        guard, boost::posix_time::microseconds(microseconds), [] { return false; });
}

inline bool wraps(buffer& samples)
{
    return samples.get_mapping_type() == buffer_mapping_type::single_mapped;
}

} // namespace gr::multirate

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

// What we remember about blocks that are not ours, for as long as each of them lives.
#ifndef MR_BLOCKS_SCHEDULER_BLOCK_TABLE_H
#define MR_BLOCKS_SCHEDULER_BLOCK_TABLE_H

#include <gnuradio/basic_block.h>

#include <map>
#include <mutex>

namespace gr::multirate {

template <class Entry>
class block_table
{
public:
    // Calls use(entry) under a lock, and returns what that does.
    template <class Use>
    static auto with(basic_block& block, Use use)
    {
        block_table* const table = only();
        const std::lock_guard guard(table->d_mutex);
        if (table->d_entries.size() > 2 * table->d_alive)
            table->forget_the_dead();
        auto& [owner, entry] = table->d_entries[block.unique_id()];
        owner = block.weak_from_this();
        return use(entry);
    }

private:
    static block_table* only()
    {
        static auto* const table = new block_table; // Outlives every flowgraph.
        return table;
    }

    void forget_the_dead()
    {
        for (auto each = d_entries.begin(); each != d_entries.end();)
            each = each->second.first.expired() ? d_entries.erase(each) : std::next(each);
        d_alive = d_entries.size();
    }

    std::mutex d_mutex;
    std::map<long, std::pair<std::weak_ptr<basic_block>, Entry>> d_entries;
    size_t d_alive = 0;
};

} // namespace gr::multirate

#endif

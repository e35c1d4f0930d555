/* SPDX-License-Identifier: GPL-3.0-or-later */

// The latest input, from which a stream is primed for a new plan or tuning.
#ifndef MR_BLOCKS_LOOPS_HISTORY_H
#define MR_BLOCKS_LOOPS_HISTORY_H

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::multirate {

// Holds each stream's inputs from oldest() up to end(), by their numbers.
class input_history
{
public:
    input_history(size_t item_size, size_t streams)
        : d_item_size(item_size), d_bytes(streams), d_starts(streams)
    {
    }

    std::int64_t oldest() const { return d_oldest; }
    std::int64_t end() const { return d_end; }

    const void* const* at(std::int64_t input)
    {
        for (size_t k = 0; k < d_bytes.size(); k++)
            d_starts[k] = d_bytes[k].data() + d_bytes[k].size() - bytes(d_end - input);
        return d_starts.data();
    }

    // Moves into `room` if that is larger, and leaves its old memory there.
    void move_into(std::vector<std::vector<char>>& room)
    {
        if (room[0].capacity() <= d_bytes[0].capacity())
            return;
        for (size_t k = 0; k < d_bytes.size(); k++)
            room[k].assign(d_bytes[k].begin(), d_bytes[k].end());
        d_bytes.swap(room);
    }

    void forget() { d_oldest = d_end; }

    // Adds `count` inputs, and lets go of all before `keep_from`, which are not copied.
    void append(const void* const* items, std::int64_t count, std::int64_t keep_from)
    {
        d_end += count;
        d_oldest = std::clamp(keep_from, d_oldest, d_end);
        const size_t wanted = bytes(d_end - d_oldest);
        const size_t fresh = std::min(wanted, bytes(count));
        const size_t kept = wanted - fresh;
        for (size_t k = 0; k < d_bytes.size(); k++) {
            std::vector<char>& held = d_bytes[k];
            if (held.size() > 2 * kept || held.size() + fresh > held.capacity())
                held.erase(held.begin(), held.end() - std::ptrdiff_t(kept));
            const char* const last = static_cast<const char*>(items[k]) + bytes(count);
            held.insert(held.end(), last - fresh, last);
        }
    }

private:
    size_t bytes(std::int64_t count) const { return size_t(count) * d_item_size; }

    const size_t d_item_size;
    std::vector<std::vector<char>> d_bytes;
    std::vector<const void*> d_starts;
    std::int64_t d_oldest = 0;
    std::int64_t d_end = 0;
};

} // namespace gr::multirate

#endif

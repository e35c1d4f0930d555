/* SPDX-License-Identifier: GPL-3.0-or-later */

// The latest input, from which a new plan's stream is primed.
#ifndef MR_BLOCKS_WORK_HISTORY_H
#define MR_BLOCKS_WORK_HISTORY_H

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::multirate {

// Holds the inputs from oldest() up to end(), by their numbers.
class input_history
{
public:
    explicit input_history(size_t item_size) : d_item_size(item_size) {}

    std::int64_t oldest() const { return d_oldest; }
    std::int64_t end() const { return d_end; }

    const char* at(std::int64_t input) const
    {
        return d_bytes.data() + d_bytes.size() - bytes(d_end - input);
    }

    void forget() { d_oldest = d_end; }

    // Adds `count` inputs, and lets go of all before `keep_from`, which are not copied.
    void append(const char* items, std::int64_t count, std::int64_t keep_from)
    {
        d_end += count;
        d_oldest = std::clamp(keep_from, d_oldest, d_end);
        const size_t wanted = bytes(d_end - d_oldest);
        const size_t fresh = std::min(wanted, bytes(count));
        const size_t kept = wanted - fresh;
        if (d_bytes.size() > 2 * kept)
            d_bytes.erase(d_bytes.begin(), d_bytes.end() - std::ptrdiff_t(kept));
        d_bytes.insert(d_bytes.end(), items + bytes(count) - fresh, items + bytes(count));
    }

private:
    size_t bytes(std::int64_t count) const { return size_t(count) * d_item_size; }

    const size_t d_item_size;
    std::vector<char> d_bytes;
    std::int64_t d_oldest = 0;
    std::int64_t d_end = 0;
};

} // namespace gr::multirate

#endif

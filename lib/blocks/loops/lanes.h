/* SPDX-License-Identifier: GPL-3.0-or-later */

// The same place in the buffers of all of a block's streams.
#ifndef MR_BLOCKS_LOOPS_LANES_H
#define MR_BLOCKS_LOOPS_LANES_H

#include <cstddef>

namespace gr::multirate {

template <class Void, class Byte>
struct lanes {
    Void* const* buffers = nullptr; // One for each stream; null where no sample is meant.
    size_t offset = 0;              // In bytes.

    Byte* operator[](size_t stream) const
    {
        return buffers ? static_cast<Byte*>(buffers[stream]) + offset : nullptr;
    }
};

using in_lanes = lanes<const void, const char>;
using out_lanes = lanes<void, char>;

} // namespace gr::multirate

#endif

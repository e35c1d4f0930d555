/* SPDX-License-Identifier: GPL-3.0-or-later */

// A stock filter stops its flowgraph once new taps need more inputs than the buffer in
// front of it holds, and a buffer that was sized by time may be short. A stand-in then
// moves its inputs here, and takes its windows from this copy until the next start.
#ifndef MR_BLOCKS_STOCK_WINDOW_STORE_H
#define MR_BLOCKS_STOCK_WINDOW_STORE_H

#include "blocks/shell/mailbox.h"

#include <gnuradio/block.h>

#include <variant>

namespace gr::multirate::filter {

class window_store
{
public:
    explicit window_store(gr::block& owner);

    // For any thread, before taps of this depth take effect.
    void expect(size_t depth);

    // The rest is for the work thread.
    void start();
    bool in_use() const { return d_in_use; }
    // Comes into use if the buffer may never have the `least` inputs to work on.
    void review(int least) { d_in_use |= least > d_half_buffer; }
    // What to ask of the scheduler, so as to get nearer to `least`.
    int required(int least) const { return size() < least ? d_copied + 1 : 0; }
    // Takes from the `available` inputs at `in`, and returns how many to consume.
    int fill(const void* in, int available, int least);

    const void* data() const { return bytes().data(); }
    int size() const { return int(bytes().size() / d_item_size); }
    void drop(int count);

private:
    std::vector<char>& bytes() const { return *d_running.design; }

    gr::block& d_block;
    const size_t d_item_size;
    std::atomic<size_t> d_reserved{ 0 };
    mailbox<std::vector<char>, std::monostate> d_box;
    snapshot<std::vector<char>, std::monostate> d_running;
    int d_half_buffer = 0;
    int d_copied = 0; // Inputs that are here, but not yet consumed.
    bool d_in_use = false;
};

} // namespace gr::multirate::filter

#endif

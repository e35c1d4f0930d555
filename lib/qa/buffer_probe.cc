/* SPDX-License-Identifier: GPL-3.0-or-later */

// Tells the Python tests a buffer's true size, which GNU Radio's bindings do not.

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>

extern "C" [[gnu::visibility("default")]] unsigned buffer_items(const char* symbol_name,
                                                                unsigned port)
{
    const gr::basic_block_sptr block =
        global_block_registry.block_lookup(pmt::intern(symbol_name));
    return gr::cast_to_block_sptr(block)->detail()->output(port)->bufsize();
}

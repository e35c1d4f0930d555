/* SPDX-License-Identifier: GPL-3.0-or-later */

// How the library that stands in for GNU Radio's functions reaches the blocks' library.
#ifndef MR_BLOCKS_STOCK_PRELOAD_ENTRIES_H
#define MR_BLOCKS_STOCK_PRELOAD_ENTRIES_H

#include <multirate/common.h>

#pragma GCC visibility push(default)
namespace gr {
class top_block;
}
#pragma GCC visibility pop

struct gr_multirate_entries {
    // Our `make` for the stock one at this address, or null if the stock one is wanted.
    void* (*stand_in_for)(void* stock_make);
    void (*before_start)(gr::top_block* flowgraph);
    void (*after_start)(gr::top_block* flowgraph);
};

// Its first call takes the settings that `gr_multirate run` has put in the environment.
extern "C" MR_API const gr_multirate_entries* gr_multirate_preloaded();

#endif

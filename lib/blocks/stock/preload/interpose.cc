/* SPDX-License-Identifier: GPL-3.0-or-later */

// Stands in for the stock filters' `make`, and for a flowgraph's start and restart.
//
// It is preloaded into every process that a program starts, a shell as well as another
// release of GNU Radio. So it needs no library but C's until one of these is called, and
// declares GNU Radio's classes itself, only as far as their functions' symbols go.

#include "blocks/linux.h"
#include "blocks/stock/preload/entries.h"

#include <complex>
#include <cstdio>
#include <dlfcn.h>
#include <memory>
#include <pthread.h>
#include <vector>

extern "C" const char gr_multirate_interposed = 0;

namespace {

namespace os = gr::multirate::os;

const gr_multirate_entries* entries = nullptr;

void load_blocks()
{
    if (!os::is_loaded(MR_GNURADIO_RUNTIME)) {
        std::fputs("multirate: this program uses another GNU Radio than the one that "
                   "gr-multirate "
                   "was built for (" MR_GNURADIO_RUNTIME "), so it runs unchanged\n",
                   stderr);
    } else if (void* blocks = dlopen(MR_BLOCKS_LIBRARY, RTLD_NOW)) {
        entries = reinterpret_cast<decltype(&gr_multirate_preloaded)>(
            dlsym(blocks, "gr_multirate_preloaded"))();
    } else {
        std::fprintf(
            stderr, "multirate: %s, so this program runs unchanged\n", dlerror());
    }
}

const gr_multirate_entries* ours()
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_blocks);
    return entries;
}

template <class Function>
Function* chosen(Function* make)
{
    void* const own = reinterpret_cast<void*>(make);
    void* const stand_in = ours() ? ours()->stand_in_for(own) : nullptr;
    return reinterpret_cast<Function*>(
        stand_in ? stand_in
                 : os::hidden_function(os::symbol_of(own), "libgnuradio-filter."));
}

// GNU Radio's own functions, by their symbols: a member's address is no plain pointer.
template <class... Arguments>
void call_runtime(const char* symbol, gr::top_block* flowgraph, Arguments... arguments)
{
    reinterpret_cast<void (*)(gr::top_block*, Arguments...)>(
        os::hidden_function(symbol, "libgnuradio-runtime."))(flowgraph, arguments...);
}

template <class... Arguments>
void restart(const char* symbol, gr::top_block* flowgraph, Arguments... arguments)
{
    if (ours())
        ours()->before_start(flowgraph);
    call_runtime(symbol, flowgraph, arguments...);
    if (ours())
        ours()->after_start(flowgraph);
}

using complex = std::complex<float>;

} // namespace

#pragma GCC visibility push(default)

namespace gr {

class top_block
{
public:
    void start(int max_noutput_items);
    void run(int max_noutput_items);
    void unlock();
};

void top_block::start(int most) { restart("_ZN2gr9top_block5startEi", this, most); }

// Some distributions bind a library's calls of its own functions when they link it.
void top_block::run(int most)
{
    start(most);
    call_runtime("_ZN2gr9top_block4waitEv", this);
}

void top_block::unlock() { restart("_ZN2gr9top_block6unlockEv", this); }

namespace fft {
struct window {
    enum win_type : int;
};
} // namespace fft

namespace filter {

// A result is built where the caller wants it, so what it points to makes no difference.
using made = std::shared_ptr<void>;

template <class In, class Out, class Tap>
struct fir_filter_blk {
    static made make(int decimation, const std::vector<Tap>& taps)
    {
        return chosen(make)(decimation, taps);
    }
};

template <class In, class Out, class Tap>
struct interp_fir_filter {
    static made make(unsigned interpolation, const std::vector<Tap>& taps)
    {
        return chosen(make)(interpolation, taps);
    }
};

template <class In, class Out, class Tap>
struct rational_resampler {
    static made make(unsigned L, unsigned M, const std::vector<Tap>& taps, float width)
    {
        return chosen(make)(L, M, taps, width);
    }
};

template <class In, class Out, class Tap>
struct freq_xlating_fir_filter {
    static made
    make(int decimation, const std::vector<Tap>& taps, double centre, double rate)
    {
        return chosen(make)(decimation, taps, centre, rate);
    }
};

template struct fir_filter_blk<complex, complex, complex>;
template struct fir_filter_blk<complex, complex, float>;
template struct fir_filter_blk<float, complex, complex>;
template struct fir_filter_blk<float, float, float>;
template struct fir_filter_blk<float, short, float>;
template struct fir_filter_blk<short, complex, complex>;

template struct interp_fir_filter<complex, complex, complex>;
template struct interp_fir_filter<complex, complex, float>;
template struct interp_fir_filter<float, complex, complex>;
template struct interp_fir_filter<float, float, float>;
template struct interp_fir_filter<float, short, float>;
template struct interp_fir_filter<short, complex, complex>;

template struct rational_resampler<complex, complex, complex>;
template struct rational_resampler<complex, complex, float>;
template struct rational_resampler<float, complex, complex>;
template struct rational_resampler<float, float, float>;
template struct rational_resampler<float, short, float>;
template struct rational_resampler<short, complex, complex>;

template struct freq_xlating_fir_filter<complex, complex, complex>;
template struct freq_xlating_fir_filter<complex, complex, float>;
template struct freq_xlating_fir_filter<float, complex, complex>;
template struct freq_xlating_fir_filter<float, complex, float>;
template struct freq_xlating_fir_filter<short, complex, complex>;
template struct freq_xlating_fir_filter<short, complex, float>;

struct fft_filter_ccc {
    [[gnu::used]] static made
    make(int decimation, const std::vector<complex>& taps, int threads)
    {
        return chosen(make)(decimation, taps, threads);
    }
};

struct fft_filter_ccf {
    [[gnu::used]] static made
    make(int decimation, const std::vector<float>& taps, int threads)
    {
        return chosen(make)(decimation, taps, threads);
    }
};

struct fft_filter_fff {
    [[gnu::used]] static made
    make(int decimation, const std::vector<float>& taps, int threads)
    {
        return chosen(make)(decimation, taps, threads);
    }
};

struct pfb_arb_resampler_ccc {
    [[gnu::used]] static made
    make(float rate, const std::vector<complex>& taps, unsigned phases)
    {
        return chosen(make)(rate, taps, phases);
    }
};

struct pfb_arb_resampler_ccf {
    [[gnu::used]] static made
    make(float rate, const std::vector<float>& taps, unsigned phases)
    {
        return chosen(make)(rate, taps, phases);
    }
};

struct pfb_arb_resampler_fff {
    [[gnu::used]] static made
    make(float rate, const std::vector<float>& taps, unsigned phases)
    {
        return chosen(make)(rate, taps, phases);
    }
};

struct hilbert_fc {
    [[gnu::used]] static made
    make(unsigned count, fft::window::win_type window, double parameter)
    {
        return chosen(make)(count, window, parameter);
    }
};

} // namespace filter
} // namespace gr

#pragma GCC visibility pop

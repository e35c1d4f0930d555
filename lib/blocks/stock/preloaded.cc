/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks' side of the preloaded library.

#include <gnuradio/multirate/accelerate.h>

#include "blocks/stock/choice.h"
#include "blocks/stock/preload/entries.h"

#include <charconv>
#include <cstring>

namespace gr::multirate::filter {
namespace {

// The dynamic linker gives the preloaded functions for the stock ones' addresses.
template <class... Ours>
std::map<void*, void*> makes_of()
{
    return { { reinterpret_cast<void*>(&Ours::sptr::element_type::make),
               reinterpret_cast<void*>(&Ours::make) }... };
}

void* stand_in_for(void* stock_make)
{
    static const auto* const makes = new auto(makes_of<fir_filter_ccc,
                                                       fir_filter_ccf,
                                                       fir_filter_fcc,
                                                       fir_filter_fff,
                                                       fir_filter_fsf,
                                                       fir_filter_scc,
                                                       fft_filter_ccc,
                                                       fft_filter_ccf,
                                                       fft_filter_fff,
                                                       interp_fir_filter_ccc,
                                                       interp_fir_filter_ccf,
                                                       interp_fir_filter_fcc,
                                                       interp_fir_filter_fff,
                                                       interp_fir_filter_fsf,
                                                       interp_fir_filter_scc,
                                                       rational_resampler_ccc,
                                                       rational_resampler_ccf,
                                                       rational_resampler_fcc,
                                                       rational_resampler_fff,
                                                       rational_resampler_fsf,
                                                       rational_resampler_scc,
                                                       freq_xlating_fir_filter_ccc,
                                                       freq_xlating_fir_filter_ccf,
                                                       freq_xlating_fir_filter_fcc,
                                                       freq_xlating_fir_filter_fcf,
                                                       freq_xlating_fir_filter_scc,
                                                       freq_xlating_fir_filter_scf,
                                                       pfb_arb_resampler_ccc,
                                                       pfb_arb_resampler_ccf,
                                                       pfb_arb_resampler_fff,
                                                       hilbert_fc>());
    const auto found = makes->find(stock_make);
    return wants_stock || found == makes->end() ? nullptr : found->second;
}

// Not by strtod(), since the program may have set a locale with a decimal comma.
std::optional<double> number_in(const char* variable)
{
    const char* text = std::getenv(variable);
    if (!text)
        return std::nullopt;
    double number = NAN;
    const char* const end = text + std::strlen(text);
    return std::from_chars(text, end, number).ptr == end ? number : NAN;
}

// A top block may call unlock() in its destructor, when nothing can share it any more.
template <void (*Hook)(const top_block_sptr&)>
void if_alive(top_block* flowgraph)
{
    if (!flowgraph->weak_from_this().expired())
        Hook(flowgraph->to_top_block());
}

gr_multirate_entries set_up()
{
    const std::optional<double> buffer_time = number_in("MULTIRATE_BUFFER_TIME");
    const std::optional<double> samp_rate = number_in("MULTIRATE_SAMP_RATE");
    try {
        hooks::configure(buffer_time ? &*buffer_time : nullptr,
                         samp_rate ? &*samp_rate : nullptr,
                         std::getenv("MULTIRATE_REPORT"),
                         true);
    } catch (const std::invalid_argument& refusal) {
        gr::logger("multirate").error("{}; the buffers stay as they are", refusal.what());
    }
    return { stand_in_for, if_alive<hooks::before_start>, if_alive<hooks::after_start> };
}

} // namespace
} // namespace gr::multirate::filter

const gr_multirate_entries* gr_multirate_preloaded()
{
    static const gr_multirate_entries entries = gr::multirate::filter::set_up();
    return &entries;
}

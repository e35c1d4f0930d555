/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/vector_port.h"

#include "blocks/tags/keys.h"

#include <algorithm>

namespace gr::multirate {

void vector_port::scatter(const gr_complex* items, size_t count)
{
    for (size_t k = 0; k < d_channels; k++) {
        gr_complex* own = plane(k);
        for (size_t i = 0; i < count; i++)
            own[i] = items[i * d_channels + k];
    }
}

void vector_port::gather(const std::vector<size_t>& produced,
                         size_t count,
                         gr_complex* items)
{
    for (size_t k = 0; k < d_channels; k++) {
        const gr_complex* own = plane(k);
        const size_t silent = count - produced[k];
        for (size_t i = 0; i < count; i++)
            items[i * d_channels + k] = i < silent ? 0 : own[i - silent];
    }
}

void vector_port::begin_burst(std::int64_t output, const running_bank& bank)
{
    d_moves.clear();
    for (size_t k = 0; k < d_channels; k++) {
        if (output == 0)
            d_lines[k] = bank.line(k);
        else if (!(d_lines[k] == bank.line(k)))
            retune(output, k, bank.line(k));
    }
}

void vector_port::retune(std::int64_t output, size_t channel, const tuning& line)
{
    d_moves.insert({ output, { channel, line } });
}

pmt::pmt_t vector_port::frequencies(const channel_tags& port, std::int64_t output) const
{
    std::vector<double> all(d_channels);
    for (size_t k = 0; k < d_channels; k++)
        all[k] = d_input_freq + port.at_output(d_lines[k], output).hertz;
    return pmt::init_f64vector(all.size(), all);
}

void vector_port::list_frequencies(std::vector<tag_t>& tags, const channel_tags& port)
{
    const std::int64_t end = port.written();
    const pmt::pmt_t& rx_freq = keys().rx_freq;
    for (auto next = d_moves.begin(); next != d_moves.end() && next->first < end;
         next = d_moves.upper_bound(next->first)) {
        tag_t& tag = tags.emplace_back();
        tag.offset = std::uint64_t(next->first);
        tag.key = rx_freq;
        tag.value = nullptr;
    }
    if (tags.size() > 1) // It allocates even for none.
        std::stable_sort(tags.begin(), tags.end(), tag_t::offset_compare);
    for (tag_t& tag : tags) {
        if (tag.key != rx_freq || (tag.value && !is_real_number(tag.value)))
            continue;
        if (tag.value)
            d_input_freq = to_real_number(tag.value);
        for (auto due = d_moves.begin();
             due != d_moves.end() && due->first <= std::int64_t(tag.offset);
             due = d_moves.erase(due))
            d_lines[due->second.channel] = due->second.line;
        tag.value = frequencies(port, std::int64_t(tag.offset));
    }
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/bank_control.h"

#include "blocks/shell/specification.h"

#include <gnuradio/logger.h>

namespace gr::multirate {
namespace {

const double* or_null(const std::vector<double>& list)
{
    return list.empty() ? nullptr : list.data();
}

} // namespace

bank_control::bank_control(const fixed_bank_settings& given,
                           const settings& initial,
                           const spec& tolerances,
                           const std::vector<double>& center_freqs)
    : fixed(given), d_tolerances(tolerances)
{
    keys = initial;
    for (const char* key : { "center_freqs", "enabled", "channel", "center_freq" }) {
        keys.set(key, pmt::PMT_NIL);
        quick_keys.set(key, pmt::PMT_NIL);
    }
    box.post(prepare(initial, center_freqs),
             [&](channel_list& channels, const bank_design&) {
                 for (const double center_freq : center_freqs)
                     channels.push_back({ center_freq, true });
             });
}

// Empty where the setting is nil or absent.
std::vector<double> bank_control::list(const settings& all, const std::string& key) const
{
    if (!all.has(key) || pmt::is_null(all.at(key)))
        return {};
    const pmt::pmt_t& value = all.at(key);
    if (!is_list(value) || pmt::length(value) != fixed.channels)
        refuse(key,
               value,
               fmt::format("a vector of {}, one for each channel", fixed.channels));
    return list_in<double>(key, value);
}

std::shared_ptr<bank_design>
bank_control::prepare(const settings& all, const std::vector<double>& centres) const
{
    const std::vector<double> rates = list(all, "rates");
    const std::vector<double> passbands = list(all, "passbands");
    const std::vector<double> stopbands = list(all, "stopbands");
    if (fixed.vector && !(rates.empty() && passbands.empty() && stopbands.empty()))
        throw std::invalid_argument("the channels have rates or widths of their own; "
                                    "with vector, all must have the same");
    mr_bank_options options;
    mr_bank_options_defaults(&options, sizeof options);
    options.in_format = fixed.in_format;
    options.align = fixed.align;
    options.tail = fixed.flush;
    options.threads = fixed.threads;
    options.rates = or_null(rates);
    options.passbands = or_null(passbands);
    options.stopbands = or_null(stopbands);
    const spec tolerances = spec_in(all, d_tolerances);
    mr_bank* made = nullptr;
    call(fixed.combines ? mr_combiner_create : mr_channelizer_create,
         all.real("in_rate"),
         all.real("out_rate"),
         centres.data(),
         centres.size(),
         &tolerances,
         &options,
         &made);
    const double wide_rate = all.real(fixed.combines ? "out_rate" : "in_rate");
    return std::make_shared<bank_design>(
        bank_design{ all, wide_rate, { made, mr_bank_destroy } });
}

size_t bank_control::checked(std::int64_t channel) const
{
    if (size_t(channel) >= fixed.channels)
        refuse("channel",
               pmt::from_long(channel),
               "from 0 to " + std::to_string(fixed.channels - 1));
    return size_t(channel);
}

std::shared_ptr<bank_design> bank_control::redesign(const settings& changes)
{
    const std::shared_ptr<const bank_design> latest = box.design();
    settings all = latest->values;
    // One value for all takes the place of a list, unless a list comes with it.
    for (const auto& [one, each] :
         { std::pair(fixed.combines ? "in_rate" : "out_rate", "rates"),
           std::pair("passband", "passbands"),
           std::pair("stopband", "stopbands") }) {
        if (changes.has(one))
            all.set(each, pmt::PMT_NIL);
    }
    all.update(changes.without(quick_keys));
    if (changes.has("channel"))
        refuse("channel", changes.at("channel"), "alone with center_freq or enabled");
    // The work thread tunes each channel before a new bank's first sample.
    return all.same_values(latest->values)
               ? nullptr
               : prepare(all, std::vector<double>(fixed.channels));
}

// A frequency that names no channel, as in the stock message, is for the nearest.
size_t bank_control::addressee(const channel_list& channels,
                               const settings& changes) const
{
    if (!changes.has("channel"))
        throw std::invalid_argument(
            "center_freq comes without channel; for all channels, set center_freqs");
    if (!pmt::is_null(changes.at("channel")) || !changes.has("center_freq"))
        return checked(changes.whole("channel", "a whole number"));
    const double center_freq = changes.real("center_freq");
    const auto is_nearer = [&](const channel_setting& a, const channel_setting& b) {
        return std::abs(a.center_freq - center_freq) <
               std::abs(b.center_freq - center_freq);
    };
    return size_t(std::min_element(channels.begin(), channels.end(), is_nearer) -
                  channels.begin());
}

void bank_control::adjust(channel_list& channels,
                          const bank_design& design,
                          const settings& changes) const
{
    const bool is_for_one = changes.has("channel") || changes.has("center_freq");
    const std::vector<double> centres = list(changes, "center_freqs");
    const std::vector<double> switches =
        list(is_for_one ? settings() : changes, "enabled");
    for (size_t k = 0; k < centres.size(); k++)
        channels[k].center_freq = centres[k];
    for (size_t k = 0; k < switches.size(); k++)
        channels[k].on = switches[k] != 0;
    if (is_for_one) {
        channel_setting& channel = channels[addressee(channels, changes)];
        if (changes.has("center_freq"))
            channel.center_freq = changes.real("center_freq");
        if (changes.has("enabled"))
            channel.on = changes.flag("enabled");
    }

    const double edge = design.wide_rate / 2;
    for (size_t k = 0; k < channels.size(); k++) {
        if (!(std::abs(channels[k].center_freq) <= edge))
            refuse(fmt::format("center_freqs[{}]", k),
                   pmt::from_double(channels[k].center_freq),
                   fmt::format("within the wide stream's band, from {:.15g} to {:.15g}",
                               -edge,
                               edge));
    }
}

std::vector<plan_sptr> bank_control::paths() const
{
    const std::shared_ptr<const bank_design> latest = box.design();
    std::vector<plan_sptr> all;
    for (size_t k = 0; k < fixed.narrow_ports(); k++)
        all.push_back(path_of(latest, k));
    return all;
}

} // namespace gr::multirate

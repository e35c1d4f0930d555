/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/bank_control.h"

#include "blocks/shell/specification.h"

#include <sstream>

namespace gr::multirate {
namespace {

// Those that take no planning.
const char* const channel_keys[] = { "center_freqs", "enabled" };

std::optional<double> number_at(const pmt::pmt_t& list, size_t i)
{
    if (pmt::is_f64vector(list))
        return pmt::f64vector_ref(list, i);
    if (pmt::is_f32vector(list))
        return pmt::f32vector_ref(list, i);
    const pmt::pmt_t item = pmt::is_vector(list)  ? pmt::vector_ref(list, i)
                            : pmt::is_tuple(list) ? pmt::tuple_ref(list, i)
                                                  : pmt::PMT_NIL;
    if (pmt::is_bool(item))
        return pmt::to_bool(item);
    return is_real_number(item) ? std::optional(to_real_number(item)) : std::nullopt;
}

const double* or_null(const std::vector<double>& list)
{
    return list.empty() ? nullptr : list.data();
}

} // namespace

plan_sptr path_of(const bank_ptr& bank, size_t channel)
{
    return { mr_plan_share(mr_bank_plan(bank.get(), channel)), mr_plan_destroy };
}

bank_control::bank_control(const bank_wiring& fixed,
                           settings initial,
                           const spec& tolerances,
                           const std::vector<double>& center_freqs)
    : d_fixed(fixed), d_tolerances(tolerances), d_settings(std::move(initial)),
      d_bank(make_bank(d_settings, center_freqs))
{
    for (const char* key : channel_keys)
        d_settings.set(key, pmt::PMT_NIL);
    for (const double center_freq : center_freqs)
        d_channels.push_back({ center_freq, true });
}

// Empty where the setting is nil.
std::vector<double> bank_control::list(const settings& all, const std::string& key) const
{
    const pmt::pmt_t& value = all.at(key);
    std::vector<double> numbers;
    if (pmt::is_null(value))
        return numbers;
    const bool is_list =
        pmt::is_uniform_vector(value) || pmt::is_vector(value) || pmt::is_tuple(value);
    for (size_t i = 0; is_list && i < pmt::length(value); i++) {
        const std::optional<double> number = number_at(value, i);
        if (!number)
            refuse(key, value, "a vector of real numbers");
        numbers.push_back(*number);
    }
    if (numbers.size() != d_fixed.channels)
        refuse(key,
               value,
               "a vector of " + std::to_string(d_fixed.channels) +
                   ", one for each channel");
    return numbers;
}

bank_ptr bank_control::make_bank(const settings& all,
                                 const std::vector<double>& centres) const
{
    const std::vector<double> rates = list(all, "rates");
    const std::vector<double> passbands = list(all, "passbands");
    const std::vector<double> stopbands = list(all, "stopbands");
    if (d_fixed.vector && !(rates.empty() && passbands.empty() && stopbands.empty()))
        throw std::invalid_argument("the channels have rates or widths of their own; "
                                    "with vector, all must have the same");
    mr_bank_options options;
    mr_bank_options_defaults(&options, sizeof options);
    options.in_format = d_fixed.in_format;
    options.align = d_fixed.align;
    options.tail = d_fixed.flush;
    options.threads = d_fixed.threads;
    options.rates = or_null(rates);
    options.passbands = or_null(passbands);
    options.stopbands = or_null(stopbands);
    const spec tolerances = spec_in(all, d_tolerances);
    mr_bank* made = nullptr;
    call(d_fixed.combines ? mr_combiner_create : mr_channelizer_create,
         all.real("in_rate"),
         all.real("out_rate"),
         centres.data(),
         centres.size(),
         &tolerances,
         &options,
         &made);
    return { made, mr_bank_destroy };
}

void bank_control::check_centre(const settings& all,
                                size_t channel,
                                double center_freq) const
{
    const double edge = all.real(d_fixed.combines ? "out_rate" : "in_rate") / 2;
    if (std::abs(center_freq) <= edge)
        return;
    std::ostringstream band;
    band.precision(15);
    band << "within the wide stream's band, from " << -edge << " to " << edge;
    refuse("center_freqs[" + std::to_string(channel) + "]",
           pmt::from_double(center_freq),
           band.str());
}

size_t bank_control::checked(std::int64_t channel) const
{
    if (size_t(channel) >= d_fixed.channels)
        refuse("channel",
               pmt::from_long(channel),
               "from 0 to " + std::to_string(d_fixed.channels - 1));
    return size_t(channel);
}

void bank_control::configure(const settings& changes)
{
    const std::lock_guard designing(d_design_mutex);
    settings all = d_settings;
    // One value for all takes the place of a list, unless a list comes with it.
    for (const auto& [one, each] :
         { std::pair(d_fixed.combines ? "in_rate" : "out_rate", "rates"),
           std::pair("passband", "passbands"),
           std::pair("stopband", "stopbands") }) {
        if (changes.has(one))
            all.set(each, pmt::PMT_NIL);
    }
    all.update(changes);
    const std::vector<double> centres = list(all, "center_freqs");
    const std::vector<double> switches = list(all, "enabled");
    for (const char* key : channel_keys)
        all.set(key, pmt::PMT_NIL);
    // The work thread tunes each channel before a new bank's first sample.
    const bank_ptr bank = all.same_values(d_settings)
                              ? latest()
                              : make_bank(all, std::vector<double>(d_fixed.channels));

    const std::lock_guard guard(d_mutex);
    std::vector<channel_setting> channels = d_channels;
    for (size_t k = 0; k < channels.size(); k++) {
        if (!centres.empty())
            channels[k].center_freq = centres[k];
        if (!switches.empty())
            channels[k].on = switches[k] != 0;
        check_centre(all, k, channels[k].center_freq);
    }
    d_settings = all;
    d_channels = channels;
    d_bank = bank;
    d_changed = true;
}

void bank_control::tune(std::int64_t channel, double center_freq)
{
    const std::lock_guard guard(d_mutex);
    check_centre(d_settings, checked(channel), center_freq);
    d_channels[size_t(channel)].center_freq = center_freq;
    d_changed = true;
}

void bank_control::enable(std::int64_t channel, bool on)
{
    const std::lock_guard guard(d_mutex);
    d_channels[checked(channel)].on = on;
    d_changed = true;
}

std::vector<channel_setting> bank_control::channels() const
{
    const std::lock_guard guard(d_mutex);
    return d_channels;
}

bank_ptr bank_control::latest() const
{
    const std::lock_guard guard(d_mutex);
    return d_bank;
}

bool bank_control::take(bank_ptr& bank, std::vector<channel_setting>& channels)
{
    if (!d_changed)
        return false;
    const std::lock_guard guard(d_mutex);
    d_changed = false;
    bank = d_bank;
    channels = d_channels;
    return true;
}

} // namespace gr::multirate

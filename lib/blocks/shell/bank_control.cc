/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/bank_control.h"

#include "blocks/shell/specification.h"

#include <gnuradio/logger.h>

namespace gr::multirate {
namespace {

constexpr std::tuple<const char*, const char*, edges channel_band::*> kinds_of_edge[] = {
    { "passband", "passbands", &channel_band::passband },
    { "stopband", "stopbands", &channel_band::stopband },
};

// What may come with `channel`.
const settings& channel_keys()
{
    static const settings keys = {
        { "channel", pmt::PMT_NIL },    { "center_freq", pmt::PMT_NIL },
        { "freq_slope", pmt::PMT_NIL }, { "passband", pmt::PMT_NIL },
        { "stopband", pmt::PMT_NIL },   { "gain", pmt::PMT_NIL },
        { "enabled", pmt::PMT_NIL }
    };
    return keys;
}

// Runs `action`, and names the channel in its refusal.
template <class Action>
void for_channel(size_t k, Action action)
{
    try {
        action();
    } catch (const std::invalid_argument& refusal) {
        throw std::invalid_argument(fmt::format("channel {}: {}", k, refusal.what()));
    }
}

// Without the edges of each channel, which a design has in its bands.
settings common_to_all(const settings& all, const settings& quick_keys)
{
    settings common = all.without(quick_keys);
    common.erase("passbands");
    common.erase("stopbands");
    return common;
}

void refuse_own_bands()
{
    throw std::invalid_argument("the channels have rates or widths of their own; "
                                "with vector, all must have the same");
}

void set_centre(channel_setting& channel, const channel_band& band, double center_freq)
{
    channel.center_freq = center_freq;
    channel.freq_slope = 0;
    channel.tunings += band.sweeps;
}

void adjust_one(channel_setting& channel,
                const channel_band& band,
                const settings& changes)
{
    if (changes.has("center_freq"))
        set_centre(channel, band, changes.real("center_freq"));
    if (changes.has("freq_slope"))
        channel.freq_slope = changes.real("freq_slope");
    if (changes.has("gain"))
        channel.gain = changes.real("gain");
    if (changes.has("enabled"))
        channel.on = changes.flag("enabled");
}

// The ranges are those of mr_bank_set_channel, which must not fail on the work thread.
void check(size_t k, const channel_setting& channel, double wide_rate)
{
    constexpr double most_gain = 1e12;
    const auto refuse_own = [k](const std::string& name,
                                double value,
                                const std::string& expected) {
        refuse(fmt::format("channel {}: {}", k, name), pmt::from_double(value), expected);
    };
    if (!(std::abs(channel.center_freq) <= wide_rate / 2))
        refuse_own(fmt::format("center_freqs[{}]", k),
                   channel.center_freq,
                   fmt::format("within the wide stream's band, from {:.15g} to {:.15g}",
                               -wide_rate / 2,
                               wide_rate / 2));
    if (!(std::abs(channel.freq_slope) <= wide_rate * wide_rate) ||
        std::isinf(channel.freq_slope))
        refuse_own(
            "freq_slope",
            channel.freq_slope,
            fmt::format("from -{0:.15g} to {0:.15g} Hz a second", wide_rate * wide_rate));
    if (!(std::abs(channel.gain) >= 1 / most_gain && std::abs(channel.gain) <= most_gain))
        refuse_own(
            "gain",
            channel.gain,
            fmt::format("from {:g} to {:g} in magnitude", 1 / most_gain, most_gain));
}

} // namespace

bank_control::bank_control(const fixed_bank_settings& given,
                           const settings& initial,
                           const spec& tolerances)
    : fixed(given), d_tolerances(tolerances)
{
    keys = initial;
    for (const char* key : { "center_freqs",
                             "freq_slopes",
                             "gains",
                             "enabled",
                             "channel",
                             "center_freq",
                             "freq_slope" }) {
        keys.set(key, pmt::PMT_NIL);
        quick_keys.set(key, pmt::PMT_NIL);
    }
    std::vector<channel_band> bands(fixed.channels);
    change_bands(bands, initial, initial);
    box.post(prepare(common_to_all(initial, quick_keys), bands),
             [&](channel_list& channels, const bank_design& design) {
                 channels.resize(fixed.channels);
                 adjust(channels, design, initial);
             });
}

// False where the setting is nil or absent.
bool bank_control::has_list(const settings& all, const std::string& key) const
{
    if (!all.has(key) || pmt::is_null(all.at(key)))
        return false;
    const pmt::pmt_t& value = all.at(key);
    if (!is_list(value) || pmt::length(value) != fixed.channels)
        refuse(key,
               value,
               fmt::format("a vector of {}, one for each channel", fixed.channels));
    return true;
}

std::vector<double> bank_control::list(const settings& all, const std::string& key) const
{
    return has_list(all, key) ? list_in<double>(key, all.at(key)) : std::vector<double>();
}

size_t bank_control::checked(std::int64_t channel) const
{
    if (size_t(channel) >= fixed.channels)
        refuse("channel",
               pmt::from_long(channel),
               "from 0 to " + std::to_string(fixed.channels - 1));
    return size_t(channel);
}

size_t bank_control::nearest(double center_freq) const
{
    const auto is_nearer = [&](const channel_setting& a, const channel_setting& b) {
        return std::abs(a.center_freq - center_freq) <
               std::abs(b.center_freq - center_freq);
    };
    return box.read([&](const contents& latest) {
        const channel_list& all = latest.quick;
        return size_t(std::min_element(all.begin(), all.end(), is_nearer) - all.begin());
    });
}

size_t bank_control::addressee(const settings& changes) const
{
    return checked(changes.whole("channel", "a whole number"));
}

// A frequency that names no channel, as in the stock message, is for the nearest.
void bank_control::configure(const settings& changes)
{
    for (const std::string key : { "center_freq", "freq_slope" }) {
        if (changes.has(key) && !changes.has("channel"))
            throw std::invalid_argument(fmt::format(
                "{0} comes without channel; for all channels, set {0}s", key));
    }
    if (!changes.has("center_freq") || !pmt::is_null(changes.at("channel")))
        return control_of::configure(changes);
    settings named = changes;
    named.set("channel", pmt::from_long(long(nearest(changes.real("center_freq")))));
    control_of::configure(named);
}

// A channel's first slope needs a filter. What cannot be read is left to the design,
// which refuses it.
bool bank_control::is_quick(const settings& changes) const
{
    const std::shared_ptr<const bank_design> latest = box.design();
    if (!changes.has("channel")) {
        const std::vector<double> slopes = list(changes, "freq_slopes");
        for (size_t k = 0; k < slopes.size(); k++) {
            if (slopes[k] != 0 && !latest->bands[k].sweeps)
                return false;
        }
        return control::is_quick(changes);
    }
    if (changes.has("passband") || changes.has("stopband") ||
        changes.without(channel_keys()).size() > 0)
        return false;
    if (!changes.has("freq_slope"))
        return true;
    return is_real_number(changes.at("freq_slope")) &&
           (!starts_sweep(changes) || (!pmt::is_null(changes.at("channel")) &&
                                       latest->bands[addressee(changes)].sweeps));
}

// One value for all takes the place of each channel's own, unless a list comes with it.
void bank_control::change_bands(std::vector<channel_band>& bands,
                                const settings& all,
                                const settings& changes) const
{
    for (const auto& [one, each, member] : kinds_of_edge) {
        std::vector<edges> given;
        if (has_list(changes, each) && fixed.vector)
            refuse_own_bands();
        if (has_list(changes, each))
            given = edges_of_each(each, changes.at(each));
        else if (changes.has(one) || changes.has(each))
            given.assign(bands.size(), edges_in(one, all.at(one)));
        for (size_t k = 0; k < given.size(); k++)
            bands[k].*member = given[k];
    }
    const std::vector<double> slopes = list(changes, "freq_slopes");
    for (size_t k = 0; k < slopes.size(); k++)
        bands[k].sweeps |= slopes[k] != 0;
}

// The work thread tunes each channel before a new bank's first sample.
std::shared_ptr<bank_design> bank_control::prepare(const settings& all,
                                                   const std::vector<channel_band>& bands)
{
    const std::vector<double> rates = list(all, "rates");
    if (fixed.vector && !rates.empty())
        refuse_own_bands();
    std::vector<double> passbands, stopbands, passband_edges, stopband_edges;
    for (const channel_band& band : bands) {
        passbands.push_back(band.passband.single);
        stopbands.push_back(band.stopband.single);
        passband_edges.insert(
            passband_edges.end(), band.passband.pair, band.passband.pair + 2);
        stopband_edges.insert(
            stopband_edges.end(), band.stopband.pair, band.stopband.pair + 2);
    }
    mr_bank_options options;
    mr_bank_options_defaults(&options, sizeof options);
    options.in_format = fixed.in_format;
    options.align = fixed.align;
    options.tail = fixed.flush;
    options.threads = fixed.threads;
    options.rates = rates.empty() ? nullptr : rates.data();
    options.passbands = passbands.data();
    options.stopbands = stopbands.data();
    options.passband_edges = passband_edges.data();
    options.stopband_edges = stopband_edges.data();
    const spec tolerances = spec_in(all, d_tolerances);
    const std::vector<double> centres(fixed.channels);
    mr_bank* made = nullptr;
    call(fixed.combines ? mr_combiner_create : mr_channelizer_create,
         all.real("in_rate"),
         all.real("out_rate"),
         centres.data(),
         centres.size(),
         &tolerances,
         &options,
         &made);
    const bank_sptr bank(made, mr_bank_destroy);
    box.keep(bank);
    bank_design steady = { all,  all.real(fixed.combines ? "out_rate" : "in_rate"),
                           bank, bands,
                           {},   {} };
    steady.filters.resize(fixed.channels);
    for (size_t k = 0; k < fixed.channels; k++) {
        steady.bands[k].sweeps = false;
        steady.paths.emplace_back(bank, mr_bank_plan(made, k));
    }
    return with_bands(steady, bands);
}

// Each channel whose band differs gets a filter of its own in the same bank.
std::shared_ptr<bank_design>
bank_control::with_bands(const bank_design& design,
                         const std::vector<channel_band>& bands)
{
    auto next = std::make_shared<bank_design>(design);
    next->bands = bands;
    for (size_t k = 0; k < fixed.channels; k++) {
        const channel_band& band = bands[k];
        if (band.has_edges_of(design.bands[k]) && band.sweeps == design.bands[k].sweeps)
            continue;
        mr_channel_filter_options options;
        mr_channel_filter_options_defaults(&options, sizeof options);
        options.passband = band.passband.single;
        options.stopband = band.stopband.single;
        std::copy_n(band.passband.pair, 2, options.passband_edges);
        std::copy_n(band.stopband.pair, 2, options.stopband_edges);
        options.sweeps = band.sweeps;
        mr_channel_filter* made = nullptr;
        call(mr_channel_filter_create, design.bank.get(), k, &options, &made);
        // The deleter keeps the bank for as long as its filter.
        next->filters[k] = { made, [bank = design.bank](mr_channel_filter* filter) {
                                mr_channel_filter_destroy(filter);
                            } };
        next->paths[k] = { next->filters[k], mr_channel_filter_plan(made) };
        box.keep(next->filters[k]);
    }
    return next;
}

std::shared_ptr<bank_design> bank_control::redesign_channel(const settings& changes)
{
    const std::shared_ptr<const bank_design> latest = box.design();
    const size_t k = addressee(changes);
    std::vector<channel_band> bands = latest->bands;
    channel_band& band = bands[k];
    for_channel(k, [&] {
        channel_keys().check_keys(changes);
        for (const auto& [one, each, member] : kinds_of_edge) {
            if (changes.has(one))
                band.*member = edges_in(one, changes.at(one));
        }
        // One edge cannot go with a pair, so what is left of the old band gives way.
        if (!changes.has("stopband") &&
            band.stopband.is_pair() != band.passband.is_pair())
            band.stopband = {};
        if (fixed.vector && !band.has_edges_of(latest->bands[k]))
            throw std::invalid_argument("passband and stopband cannot be its own; with "
                                        "vector, all must have the same");
        band.sweeps |= starts_sweep(changes);
    });
    return with_bands(*latest, bands);
}

std::shared_ptr<bank_design> bank_control::redesign(const settings& changes)
{
    if (changes.has("channel"))
        return redesign_channel(changes);
    const std::shared_ptr<const bank_design> latest = box.design();
    settings all = latest->values;
    if (changes.has(fixed.combines ? "in_rate" : "out_rate"))
        all.set("rates", pmt::PMT_NIL);
    all.update(common_to_all(changes, quick_keys));
    std::vector<channel_band> bands = latest->bands;
    change_bands(bands, all, changes);
    size_t changed = 0;
    for (size_t k = 0; k < fixed.channels; k++)
        changed += !bands[k].has_edges_of(latest->bands[k]);
    // Filters of their own would be slow for many channels, which may share one plan.
    return all.same_values(latest->values) && changed <= 1 ? with_bands(*latest, bands)
                                                           : prepare(all, bands);
}

// A list of centres or slopes leaves alone the channels whose values it repeats.
void bank_control::adjust_all(channel_list& channels,
                              const bank_design& design,
                              const settings& changes) const
{
    const std::vector<double> centres = list(changes, "center_freqs");
    const std::vector<double> slopes = list(changes, "freq_slopes");
    const std::vector<double> gains = list(changes, "gains");
    const std::vector<double> switches = list(changes, "enabled");
    for (size_t k = 0; k < channels.size(); k++) {
        channel_setting& channel = channels[k];
        const bool new_slope = !slopes.empty() && slopes[k] != channel.freq_slope;
        if (!centres.empty() && (centres[k] != channel.center_freq || new_slope))
            set_centre(channel, design.bands[k], centres[k]);
        if (!slopes.empty())
            channel.freq_slope = slopes[k];
        if (!gains.empty())
            channel.gain = gains[k];
        else if (changes.has("gain"))
            channel.gain = describe(design.paths[k]).gain;
        if (!switches.empty())
            channel.on = switches[k] != 0;
    }
}

void bank_control::adjust(channel_list& channels,
                          const bank_design& design,
                          const settings& changes) const
{
    if (changes.has("channel")) {
        const size_t k = addressee(changes);
        for_channel(k, [&] { adjust_one(channels[k], design.bands[k], changes); });
    } else {
        adjust_all(channels, design, changes);
    }
    for (size_t k = 0; k < channels.size(); k++)
        check(k, channels[k], design.wide_rate);
}

std::vector<plan_sptr> bank_control::paths() const
{
    std::vector<plan_sptr> all = box.design()->paths;
    all.resize(fixed.narrow_ports());
    return all;
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/tag_values.h"

#include "blocks/shell/settings.h"

#include <sstream>

namespace gr::multirate {
namespace {

tag_t make_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    tag_t tag;
    tag.key = key;
    tag.value = value;
    return tag;
}

pmt::pmt_t scaled_rate(double rate, const timeline& time)
{
    const long double trimmed = rate * (1 + time.ppm() / 1e6L);
    return pmt::from_double(double(trimmed * time.interpolation() / time.decimation()));
}

// Adds to a time in whole and fractional seconds. Before 0, the fraction goes negative.
std::pair<pmt::pmt_t, pmt::pmt_t>
add_seconds(const pmt::pmt_t& whole, const pmt::pmt_t& fraction, double seconds)
{
    const bool is_signed = pmt::is_integer(whole);
    const auto before =
        is_signed ? std::uint64_t(pmt::to_long(whole)) : pmt::to_uint64(whole);
    const double sum = pmt::to_double(fraction) + seconds;
    double carry = std::abs(sum) < 0x1p53 ? std::floor(sum) : 0;
    if (sum - carry == 1)
        carry = 0; // A hair below 0: the fraction would round to 1.
    carry = std::max(carry, -double(before));
    const std::uint64_t after = before + std::uint64_t(std::int64_t(carry));
    return { is_signed ? pmt::from_long(long(after)) : pmt::from_uint64(after),
             pmt::from_double(sum - carry) };
}

bool is_split_time(const pmt::pmt_t& whole, const pmt::pmt_t& fraction)
{
    return (pmt::is_uint64(whole) || pmt::is_integer(whole)) &&
           (pmt::is_real(fraction) || pmt::is_integer(fraction));
}

// Radios send a tuple, and the PDU blocks a pair. What is no time passes unchanged.
pmt::pmt_t shifted_time(const pmt::pmt_t& stamp, double seconds)
{
    if (is_real_number(stamp))
        return pmt::from_double(to_real_number(stamp) + seconds);
    const bool is_tuple = pmt::is_tuple(stamp) && pmt::length(stamp) == 2;
    if (!is_tuple && !pmt::is_pair(stamp))
        return stamp;
    const pmt::pmt_t whole = is_tuple ? pmt::tuple_ref(stamp, 0) : pmt::car(stamp);
    const pmt::pmt_t fraction = is_tuple ? pmt::tuple_ref(stamp, 1) : pmt::cdr(stamp);
    if (!is_split_time(whole, fraction))
        return stamp;
    const auto [first, second] = add_seconds(whole, fraction, seconds);
    return is_tuple ? pmt::make_tuple(first, second) : pmt::cons(first, second);
}

pmt::pmt_t describe_change(const timeline& time, std::int64_t input_offset)
{
    pmt::pmt_t value = pmt::make_dict();
    value = pmt::dict_add(
        value, pmt::intern("interpolation"), pmt::from_long(time.interpolation()));
    value = pmt::dict_add(
        value, pmt::intern("decimation"), pmt::from_long(time.decimation()));
    return pmt::dict_add(
        value, pmt::intern("input_offset"), pmt::from_long(input_offset));
}

} // namespace

void tag_values::notice(const tag_t& tag)
{
    if (tag.key != keys().rx_rate || !is_real_number(tag.value))
        return;
    const double rate = to_real_number(tag.value);
    if (!(rate > 0 && std::isfinite(rate)) || rate == d_tagged_rate)
        return;
    advance_clock(std::int64_t(tag.offset));
    d_tagged_rate = rate;
    check_rate();
}

void tag_values::check_rate()
{
    constexpr double rounding = 1e-6; // Radios report the rate with their divider's.
    if (d_warned_of_rate || !(std::abs(d_tagged_rate / d_plan_rate - 1) > rounding))
        return;
    d_warned_of_rate = true;
    std::ostringstream text;
    text.precision(10);
    text << "the rx_rate tag says " << d_tagged_rate << ", but in_rate is " << d_plan_rate
         << ". The output rate and all frequencies are off in that proportion, and the "
            "tags tell the true ones; set in_rate to the radio's real rate";
    d_warn(text.str());
}

void tag_values::start_clock(std::int64_t input)
{
    if (!d_clock)
        d_clock = {
            pmt::make_tuple(pmt::from_uint64(0), pmt::from_double(0)), input, input, 0
        };
}

// Before the input's rate changes at `input`.
void tag_values::advance_clock(std::int64_t input)
{
    if (!d_clock || std::isnan(in_rate()))
        return;
    d_clock->seconds += double(input - d_clock->input) / in_rate();
    d_clock->input = input;
}

std::optional<tag_t> tag_values::time_of(const timeline& time, std::int64_t output) const
{
    if (!d_clock || d_clock->told < d_gap || std::isnan(in_rate()))
        return std::nullopt;
    const double seconds =
        d_clock->seconds + time.lag(d_clock->input, output) / in_rate();
    return make_tag(keys().rx_time, shifted_time(d_clock->stamp, seconds));
}

pmt::pmt_t
tag_values::convert(const tag_t& tag, const timeline& time, std::int64_t output)
{
    if (tag.key == keys().rx_time) {
        d_clock = { tag.value, std::int64_t(tag.offset), std::int64_t(tag.offset), 0 };
        d_told_time = true;
        return later(tag.value, time.lag(std::int64_t(tag.offset), output));
    }
    if (tag.key == keys().rx_rate && is_real_number(tag.value))
        return scaled_rate(to_real_number(tag.value), time);
    if (tag.key == keys().rx_freq && is_real_number(tag.value)) {
        d_tagged_freq = to_real_number(tag.value);
        const std::int64_t input = time.input_at(output);
        d_tuned.hertz = d_tuned.hertz_at(input);
        d_tuned.input = input;
        d_shown_shift = 0;
        if (shift() != 0 && !std::isnan(shift()))
            return show_frequency();
    }
    return tag.value;
}

std::vector<tag_t>
tag_values::follow(const timeline& time, const tuning& tuned, std::int64_t input_offset)
{
    const double plan_rate = time.info().in_rate > 0 ? time.info().in_rate : NAN;
    const bool new_in_rate = !std::isnan(plan_rate) && plan_rate != d_plan_rate;
    const bool new_rate = new_in_rate || time.interpolation() != d_interpolation ||
                          time.decimation() != d_decimation;
    const bool new_shift = tuned.hertz != d_tuned.hertz ||
                           tuned.cycles != d_tuned.cycles || tuned.slope != d_tuned.slope;
    const bool new_trim = time.ppm() != d_ppm;
    const bool new_band = tuned.band != d_tuned.band;
    if (new_in_rate) {
        advance_clock(time.input_at(time.first_output()));
        d_plan_rate = plan_rate;
        d_tagged_rate = NAN;
        d_warned_of_rate = false;
    }
    d_interpolation = time.interpolation();
    d_decimation = time.decimation();
    d_ppm = time.ppm();
    d_tuned = tuned;

    std::vector<tag_t> tags;
    if (new_rate || new_shift || new_band)
        tags.push_back(
            make_tag(keys().multirate_change, describe_change(time, input_offset)));
    if ((new_rate || new_trim) && !std::isnan(in_rate()))
        tags.push_back(make_tag(keys().rx_rate, scaled_rate(in_rate(), time)));
    if (new_shift && !std::isnan(shift()))
        tags.push_back(make_tag(keys().rx_freq, show_frequency()));
    return tags;
}

std::vector<tag_t> tag_values::rate_and_frequency(const timeline& time)
{
    if (std::isnan(in_rate()))
        return {};
    return { make_tag(keys().rx_rate, scaled_rate(in_rate(), time)),
             make_tag(keys().rx_freq, show_frequency()) };
}

std::optional<tag_t> tag_values::corrected_frequency()
{
    if (!(std::abs(shift() - d_shown_shift) > 0))
        return std::nullopt;
    return make_tag(keys().rx_freq, show_frequency());
}

pmt::pmt_t tag_values::show_frequency()
{
    d_shown_shift = shift();
    return pmt::from_double(d_tagged_freq + d_shown_shift);
}

// The oscillator turns by so much a sample, whatever the samples' real rate is.
double tag_values::shift() const
{
    const double stretch = std::isnan(d_plan_rate) ? 1 : in_rate() / d_plan_rate;
    return d_tuned.hertz * stretch +
           (d_tuned.cycles == 0 ? 0 : d_tuned.cycles * in_rate());
}

pmt::pmt_t tag_values::later(const pmt::pmt_t& stamp, double samples)
{
    if (samples == 0)
        return stamp;
    if (!std::isnan(in_rate()))
        return shifted_time(stamp, samples / in_rate());
    if (!d_warned_of_time)
        d_warn("rx_time passes unchanged, and may be off by part of an output sample: no "
               "rx_rate tag has told the input's rate");
    d_warned_of_time = true;
    return stamp;
}

} // namespace gr::multirate

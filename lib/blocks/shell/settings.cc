/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/settings.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::multirate {
namespace {

std::string show(const pmt::pmt_t& value)
{
    constexpr size_t longest = 60;
    if (!value)
        return "null";
    if (pmt::is_uniform_vector(value) || pmt::is_vector(value))
        return "a vector of " + std::to_string(pmt::length(value));
    const std::string text = pmt::write_string(value);
    return text.size() > longest ? text.substr(0, longest) + "..." : text;
}

bool is_entry(const pmt::pmt_t& value)
{
    return pmt::is_pair(value) && pmt::is_symbol(pmt::car(value));
}

template <class Number, class Item>
std::vector<Number> converted(const std::vector<Item>& items)
{
    return { items.begin(), items.end() };
}

} // namespace

void refuse(const std::string& name, const pmt::pmt_t& value, const std::string& expected)
{
    throw std::invalid_argument(name + " is " + show(value) + "; it must be " + expected);
}

bool is_real_number(const pmt::pmt_t& value)
{
    return pmt::is_real(value) || pmt::is_integer(value) || pmt::is_uint64(value);
}

double to_real_number(const pmt::pmt_t& value)
{
    return pmt::is_uint64(value) ? double(pmt::to_uint64(value)) : pmt::to_double(value);
}

bool is_list(const pmt::pmt_t& value)
{
    return pmt::is_uniform_vector(value) || pmt::is_vector(value) || pmt::is_tuple(value);
}

template <class Number>
std::vector<Number> list_in(const std::string& name, const pmt::pmt_t& value)
{
    constexpr bool real = std::is_same_v<Number, double>;
    if (pmt::is_f32vector(value))
        return converted<Number>(pmt::f32vector_elements(value));
    if (pmt::is_f64vector(value))
        return converted<Number>(pmt::f64vector_elements(value));
    if constexpr (!real) {
        if (pmt::is_c32vector(value))
            return pmt::c32vector_elements(value);
        if (pmt::is_c64vector(value))
            return converted<Number>(pmt::c64vector_elements(value));
    }
    if (!pmt::is_vector(value) && !pmt::is_tuple(value))
        refuse(name, value, real ? "a vector of real numbers" : "a vector of numbers");

    const pmt::pmt_t items = pmt::to_tuple(value);
    std::vector<Number> numbers(pmt::length(items));
    for (size_t i = 0; i < numbers.size(); i++) {
        const pmt::pmt_t item = pmt::tuple_ref(items, i);
        if (is_real_number(item) || (real && pmt::is_bool(item)))
            numbers[i] = pmt::is_bool(item) ? pmt::to_bool(item) : to_real_number(item);
        else if (real || !pmt::is_complex(item))
            refuse(name + "[" + std::to_string(i) + "]",
                   item,
                   real ? "a real number" : "a number");
        else if constexpr (!real)
            numbers[i] = pmt::to_complex(item);
    }
    return numbers;
}

template std::vector<double> list_in(const std::string&, const pmt::pmt_t&);
template std::vector<std::complex<float>> list_in(const std::string&, const pmt::pmt_t&);

pmt::pmt_t stock_frequency_in(const pmt::pmt_t& message)
{
    static const pmt::pmt_t key = pmt::intern("freq");
    if (!pmt::is_pair(message))
        return nullptr;
    const pmt::pmt_t entry =
        pmt::is_pair(pmt::car(message)) ? pmt::assq(key, message) : message;
    return pmt::is_pair(entry) ? pmt::cdr(entry) : nullptr;
}

settings tuning_in(const pmt::pmt_t& message, const settings& keys)
{
    settings found;
    const pmt::pmt_t entries = is_entry(message) ? pmt::list1(message) : message;
    for (const char* key : { "channel", "center_freq", "freq_slope", "enabled" }) {
        const pmt::pmt_t entry = pmt::assq(pmt::intern(key), entries);
        if (keys.has(key) && pmt::is_pair(entry))
            found.set(key, pmt::cdr(entry));
    }
    // A radio's own commands have a gain too, but no such channel.
    for (const char* key : { "passband", "stopband", "gain" }) {
        const pmt::pmt_t entry = pmt::assq(pmt::intern(key), entries);
        if (found.has("channel") && pmt::is_pair(entry))
            found.set(key, pmt::cdr(entry));
    }
    const pmt::pmt_t frequency = stock_frequency_in(message);
    if (frequency && !(is_entry(message) && found.size() > 0))
        found.set("center_freq", frequency);
    if (found.size() == 0)
        found.set("center_freq", message);
    if (keys.has("channel") && !found.has("channel"))
        found.set("channel", pmt::PMT_NIL);
    return found;
}

settings settings::parse(const pmt::pmt_t& message)
{
    const char* const expected =
        "a dictionary or a (key . value) pair, with symbols as keys";
    if (!message)
        refuse("the message", message, expected);
    settings parsed;
    pmt::pmt_t rest = is_entry(message) ? pmt::list1(message) : message;
    for (; pmt::is_pair(rest) && is_entry(pmt::car(rest)); rest = pmt::cdr(rest))
        parsed.set(pmt::symbol_to_string(pmt::caar(rest)), pmt::cdar(rest));
    if (!pmt::is_null(rest))
        refuse("the message", message, expected);
    return parsed;
}

void settings::check_keys(const settings& changes) const
{
    for (const auto& change : changes.d_values) {
        if (has(change.first))
            continue;
        std::string known;
        for (const auto& entry : d_values)
            known += (known.empty() ? "" : ", ") + entry.first;
        refuse("the setting", pmt::intern(change.first), "one of " + known);
    }
}

void settings::update(const settings& changes)
{
    check_keys(changes);
    for (const auto& [key, value] : changes.d_values)
        set(key, value);
}

settings settings::without(const settings& keys) const
{
    settings rest = *this;
    for (const auto& entry : keys.d_values)
        rest.erase(entry.first);
    return rest;
}

bool settings::has_any(const settings& keys) const
{
    return std::any_of(d_values.begin(), d_values.end(), [&](const auto& entry) {
        return keys.has(entry.first);
    });
}

bool settings::same_keys(const settings& other) const
{
    return size() == other.size() &&
           std::all_of(d_values.begin(), d_values.end(), [&](const auto& entry) {
               return other.has(entry.first);
           });
}

bool settings::same_values(const settings& other) const
{
    return std::all_of(d_values.begin(), d_values.end(), [&](const auto& entry) {
        return pmt::equal(entry.second, other.at(entry.first));
    });
}

double settings::real(const std::string& key) const
{
    if (!is_real_number(at(key)))
        refuse(key, at(key), "a real number");
    return to_real_number(at(key));
}

std::int64_t settings::whole(const std::string& key, const char* expected) const
{
    const pmt::pmt_t& value = at(key);
    if (pmt::is_integer(value))
        return pmt::to_long(value);
    const double number = is_real_number(value) ? to_real_number(value) : NAN;
    if (!(std::abs(number) <= 0x1p53) || number != std::floor(number))
        refuse(key, value, expected);
    return std::int64_t(number);
}

std::int64_t settings::factor(const std::string& key) const
{
    return whole(key, "a whole number from 1 to 2^53");
}

bool settings::flag(const std::string& key) const
{
    if (pmt::is_bool(at(key)))
        return pmt::to_bool(at(key));
    const double number = is_real_number(at(key)) ? to_real_number(at(key)) : NAN;
    if (number != 0 && number != 1)
        refuse(key, at(key), "true or false");
    return number == 1;
}

} // namespace gr::multirate

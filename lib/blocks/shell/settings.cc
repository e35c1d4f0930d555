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
    if (!pmt::is_bool(at(key)))
        refuse(key, at(key), "true or false");
    return pmt::to_bool(at(key));
}

} // namespace gr::multirate

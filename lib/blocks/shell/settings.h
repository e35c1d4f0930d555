/* SPDX-License-Identifier: GPL-3.0-or-later */

// A block's changeable arguments by name, from its constructor, setters and messages.
#ifndef MR_BLOCKS_SHELL_SETTINGS_H
#define MR_BLOCKS_SHELL_SETTINGS_H

#include <pmt/pmt.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace gr::multirate {

// Throws std::invalid_argument: "NAME is VALUE; it must be EXPECTED".
[[noreturn]] void
refuse(const std::string& name, const pmt::pmt_t& value, const std::string& expected);

bool is_real_number(const pmt::pmt_t& value);
double to_real_number(const pmt::pmt_t& value);

// Any of PMT's ways to hold several numbers, as doubles or as complex floats.
bool is_list(const pmt::pmt_t& value);
template <class Number>
std::vector<Number> list_in(const std::string& name, const pmt::pmt_t& value);

class settings
{
public:
    using table = std::map<std::string, pmt::pmt_t>;

    settings(std::initializer_list<table::value_type> values = {}) : d_values(values) {}

    // From a PMT dictionary or one (key . value) pair.
    static settings parse(const pmt::pmt_t& message);

    bool has(const std::string& key) const { return d_values.count(key) > 0; }
    size_t size() const { return d_values.size(); }
    const pmt::pmt_t& at(const std::string& key) const { return d_values.at(key); }
    void set(const std::string& key, const pmt::pmt_t& value) { d_values[key] = value; }

    void erase(const std::string& key) { d_values.erase(key); }
    settings without(const settings& keys) const;
    bool has_any(const settings& keys) const;

    // Refuses a key of `changes` that is not here.
    void check_keys(const settings& changes) const;
    // Takes over `changes`, whose keys must all be here already.
    void update(const settings& changes);

    bool same_keys(const settings& other) const;
    bool same_values(const settings& other) const;

    // These refuse a value of another kind. The C library checks the ranges.
    double real(const std::string& key) const;
    std::int64_t whole(const std::string& key, const char* expected) const;
    std::int64_t factor(const std::string& key) const;
    bool flag(const std::string& key) const;

private:
    table d_values;
};

// What the stock blocks read in a message to `freq`: a dictionary's "freq", or the value
// of any pair. Null for any other message.
pmt::pmt_t stock_frequency_in(const pmt::pmt_t& message);

// What ours read there: that, a bare number, and those of `keys` that belong to a tuning.
// A bank's channel is nil if the message names none, and otherwise has its band and gain.
settings tuning_in(const pmt::pmt_t& message, const settings& keys);

} // namespace gr::multirate

#endif

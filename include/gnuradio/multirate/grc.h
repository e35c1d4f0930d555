/* SPDX-License-Identifier: GPL-3.0-or-later */

/*!
 * \file
 * What the C++ that GNU Radio Companion writes calls.
 *
 * Companion rewrites each word of a callback that is also a variable's name, such as
 * `taps`. So every name here starts with `grc_`.
 */
#ifndef INCLUDED_MULTIRATE_GRC_H
#define INCLUDED_MULTIRATE_GRC_H

#include <gnuradio/gr_complex.h>
#include <gnuradio/multirate/bank.h>
#include <pmt/pmt.h>

#include <cmath>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace gr::multirate {

//! The name and the value of a field of a dialog.
struct MR_API grc_field {
    grc_field(const char* name, double value);
    grc_field(const char* name, bool value);
    grc_field(const char* name, const char* choice);
    grc_field(const char* name, const plan_sptr& plan);
    grc_field(const char* name, const std::vector<gr_complex>& values);
    grc_field(const char* name, const std::vector<double>& values);
    //! One edge or two for each channel.
    grc_field(const char* name, const std::vector<std::vector<double>>& edges);

    //! Companion declares a whole number as `int` or, in later versions, as `long`.
    template <class T, class = std::enable_if_t<std::is_integral_v<T>>>
    grc_field(const char* name, T value) : grc_field(name, double(value))
    {
    }

    template <class T>
    grc_field(const char* name, const std::vector<T>& values)
        : grc_field(name, std::vector<double>(values.begin(), values.end()))
    {
    }

    pmt::pmt_t entry;
};

using grc_fields = std::initializer_list<grc_field>;

//! A dictionary for resampler::configure().
MR_API pmt::pmt_t grc_settings(grc_fields fields);

// These throw std::invalid_argument for a bad value.
MR_API std::int64_t grc_whole(const char* name, double value);
MR_API spec grc_spec(grc_fields keywords);
MR_API void grc_fill(bank_options& options, size_t size, grc_fields fields);
MR_API plan_sptr grc_plan(grc_fields rates_and_keywords);
MR_API std::vector<float> grc_design(grc_fields method_and_tolerances);

//! Logs what `change` throws for a bad value, so that a slider cannot end the program.
MR_API void grc_attempt(const std::string& name, const std::function<void()>& change);

inline bank_options
grc_bank_options(mr_format in_format, grc_fields fields, bank_options options = {})
{
    options.in_format = in_format;
    grc_fill(options, sizeof options, fields);
    return options;
}

template <class To, class From>
std::vector<To> grc_vector(const std::vector<From>& values)
{
    return { values.begin(), values.end() };
}

} // namespace gr::multirate

#endif

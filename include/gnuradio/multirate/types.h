/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_TYPES_H
#define INCLUDED_MULTIRATE_TYPES_H

#include <multirate/planner.h>
#include <multirate/stream.h>

#include <complex>
#include <cstdint>
#include <memory>

namespace gr::multirate {

//! A plan of the C API. To adopt one, write `plan_sptr(plan, mr_plan_destroy)`.
using plan_sptr = std::shared_ptr<const mr_plan>;

//! Tolerances for the planner. It starts at the defaults: set the fields that differ.
struct spec : mr_plan_options {
    spec() { mr_plan_options_defaults(this, sizeof(mr_plan_options)); }
    //! The passband, the attenuation and the ripple then follow `preset` until set.
    explicit spec(mr_quality preset)
    {
        mr_plan_options_for_quality(this, sizeof(mr_plan_options), preset);
    }
};

//! The format of each of GNU Radio's item types.
template <class T>
struct format_of;

template <>
struct format_of<float> {
    static constexpr mr_format value = MR_FORMAT_F32;
};

template <>
struct format_of<std::complex<float>> {
    static constexpr mr_format value = MR_FORMAT_FC32;
};

template <>
struct format_of<std::int16_t> {
    static constexpr mr_format value = MR_FORMAT_S16;
};

} // namespace gr::multirate

#endif

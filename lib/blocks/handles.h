/* SPDX-License-Identifier: GPL-3.0-or-later */

// The C API's objects and errors in C++'s terms.
#ifndef MR_BLOCKS_HANDLES_H
#define MR_BLOCKS_HANDLES_H

#include <gnuradio/multirate/types.h>

#include <new>
#include <stdexcept>

namespace gr::multirate {

struct stream_deleter {
    void operator()(mr_stream* stream) const { mr_stream_destroy(stream); }
};

using stream_ptr = std::unique_ptr<mr_stream, stream_deleter>;

// Calls function(arguments..., &error), and throws if it fails.
template <class Function, class... Arguments>
void call(Function function, Arguments... arguments)
{
    mr_error error;
    const mr_status status = function(arguments..., &error);
    if (status == MR_ERROR_MEMORY)
        throw std::bad_alloc();
    if (status == MR_ERROR_STATE)
        throw std::logic_error(error.message);
    if (status != MR_OK)
        throw std::invalid_argument(error.message);
}

// The plan made by function(arguments..., &plan, &error).
template <class Function, class... Arguments>
plan_sptr make_plan(Function function, Arguments... arguments)
{
    mr_plan* plan = nullptr;
    call(function, arguments..., &plan);
    return { plan, mr_plan_destroy };
}

inline mr_plan_info describe(const plan_sptr& plan)
{
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    return info;
}

inline bool is_complex(mr_format format)
{
    return format != MR_FORMAT_F32 && format != MR_FORMAT_S16 &&
           format != MR_FORMAT_S16_SCALED;
}

inline size_t item_size(mr_format format)
{
    if (format == MR_FORMAT_FC32)
        return 8;
    return format == MR_FORMAT_F32 || format == MR_FORMAT_SC16 ? 4 : 2;
}

} // namespace gr::multirate

#endif

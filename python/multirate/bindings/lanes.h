/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The loops over an array's lanes, whose cost in Python would dwarf a short lane's. */
#ifndef MULTIRATE_BINDINGS_LANES_H
#define MULTIRATE_BINDINGS_LANES_H

#include "plan_handle.h"

#include <multirate/stream.h>
#include <pybind11/numpy.h>

#include <algorithm>
#include <vector>

namespace bindings {

/* Whether C can read the array's lanes where they lie, one after another. */
inline bool is_packed(const py::array& array)
{
    constexpr int aligned = py::detail::npy_api::NPY_ARRAY_ALIGNED_;
    constexpr int wanted = py::array::c_style | aligned;
    return (array.flags() & wanted) == wanted;
}

/* A whole pass from output `first` on, for each row of `x` into that row of `y`. The
 * caller vouches for their types. */
inline void
convert_rows(mr_stream* stream, const py::array& x, py::array& y, int64_t first)
{
    if (x.ndim() != 2 || y.ndim() != 2 || x.shape(0) != y.shape(0) || !is_packed(x) ||
        !is_packed(y))
        throw py::value_error("x and y must be contiguous, and have the same rows");
    const auto rows = size_t(x.shape(0));
    const auto in_count = size_t(x.shape(1)), in_size = size_t(x.itemsize());
    const auto out_count = size_t(y.shape(1)), out_size = size_t(y.itemsize());
    const auto* in = static_cast<const char*>(x.data());
    auto* out = static_cast<char*>(y.mutable_data());
    run_unlocked([&](mr_error* error) {
        mr_status status = MR_OK;
        for (size_t row = 0; row < rows && status == MR_OK; row++) {
            const char* from = in + row * in_count * in_size;
            char* to = out + row * out_count * out_size;
            size_t consumed = 0, made = 0, rest = 0;
            int64_t start = 0;
            status = mr_stream_seek(stream, first, &start, error);
            if (status == MR_OK)
                status = mr_stream_process(
                    stream, from, in_count, to, out_count, &consumed, &made, error);
            if (status == MR_OK && made < out_count)
                status = mr_stream_flush(
                    stream, to + made * out_size, out_count - made, &rest, error);
        }
        return status;
    });
}

/* Streams that run in step, one for each lane of the arrays of one shape. */
class lanes
{
public:
    /* `owners` keeps the streams alive. A piece may be `longest` samples long. */
    lanes(py::object owners,
          std::vector<mr_stream*> streams,
          std::vector<py::ssize_t> channels,
          py::dtype in_type,
          py::dtype out_type,
          py::ssize_t longest)
        : d_owners(std::move(owners)), d_streams(std::move(streams)),
          d_shape(std::move(channels)), d_in_type(std::move(in_type)),
          d_out_type(std::move(out_type)), d_longest(longest)
    {
        d_shape.push_back(0);
    }

    /* The outputs for `given`, or None if it is no array that can be read as it is. */
    py::object process(py::handle given)
    {
        if (!py::array::check_(given))
            return py::none();
        const auto x = py::reinterpret_borrow<py::array>(given);
        const auto time = py::ssize_t(d_shape.size()) - 1;
        if (x.ndim() != time + 1 || !has_in_type(x) || !is_packed(x) ||
            !std::equal(x.shape(), x.shape() + time, d_shape.begin()) ||
            x.shape(time) > d_longest)
            return py::none();

        const auto in_count = size_t(x.shape(time));
        const size_t out_count = mr_stream_output_count(d_streams.at(0), in_count);
        d_shape.back() = py::ssize_t(out_count);
        py::array y(d_out_type, d_shape);
        const size_t in_bytes = in_count * size_t(x.itemsize());
        const size_t out_bytes = out_count * size_t(y.itemsize());
        const auto* in = static_cast<const char*>(x.data());
        auto* out = static_cast<char*>(y.mutable_data());
        run_unlocked([&](mr_error* error) {
            for (mr_stream* stream : d_streams) {
                size_t consumed = 0, made = 0;
                const mr_status status = mr_stream_process(
                    stream, in, in_count, out, out_count, &consumed, &made, error);
                if (status != MR_OK)
                    return status;
                in += in_bytes;
                out += out_bytes;
            }
            return MR_OK;
        });
        return std::move(y);
    }

private:
    bool has_in_type(const py::array& x) const
    {
        const py::dtype type = x.dtype();
        return type.is(d_in_type) || type.equal(d_in_type);
    }

    py::object d_owners;
    std::vector<mr_stream*> d_streams;
    std::vector<py::ssize_t> d_shape; /* Of the latest output. */
    py::dtype d_in_type;
    py::dtype d_out_type;
    py::ssize_t d_longest;
};

} // namespace bindings

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A C stream over arrays. A row is one channel of an array whose last axis is time. */
#ifndef MULTIRATE_BINDINGS_STREAM_H
#define MULTIRATE_BINDINGS_STREAM_H

#include "plan_handle.h"

#include <multirate/stream.h>
#include <pybind11/numpy.h>

#include <algorithm>
#include <complex>
#include <memory>
#include <vector>

namespace bindings {

/* The longest row for one call. It stays in the cache, and Ctrl-C is heard after it. */
constexpr py::ssize_t block = 1 << 16;

/* Whether C can read the array's rows where they lie. */
inline bool has_plain_rows(const py::array& a)
{
    return a.ndim() > 0 && a.flags() & py::detail::npy_api::NPY_ARRAY_ALIGNED_ &&
           (a.flags() & py::array::c_style || a.strides(a.ndim() - 1) == a.itemsize());
}

/* The caller keeps it to one thread at a time, and vouches for its arrays' types. */
class stream
{
public:
    /* It has a channel for each element of the shape `channels`. They are the rows of its
     * arrays, unless those hold interleaved frames. */
    stream(py::handle plan,
           mr_format in_format,
           mr_format out_format,
           const std::vector<int>& channels,
           bool align,
           bool tail,
           bool tunable,
           bool interleaved)
        : d_shape(channels.begin(), channels.end()), d_in_type(type_of(in_format)),
          d_out_type(type_of(out_format))
    {
        mr_stream_options_defaults(&d_options, sizeof d_options);
        d_options.in_format = in_format;
        d_options.out_format = out_format;
        d_options.align = align;
        d_options.tail = tail;
        d_options.tunable = tunable;
        d_options.planar = !interleaved;
        for (const int size : channels)
            if (__builtin_mul_overflow(d_options.channels, size, &d_options.channels))
                throw py::value_error("a stream takes at most 2^31 - 1 channels");
        d_shape.push_back(0);
        const mr_plan* inner = to_plan(plan);
        mr_stream* made = nullptr;
        run_unlocked([&](mr_error* error) {
            return mr_stream_create(inner, &d_options, &made, error);
        });
        d_stream.reset(made);
    }

    std::pair<size_t, size_t> process(const py::array& x, py::array& y)
    {
        const buffer in = locate(x, d_options.in_format, d_in_rows);
        const buffer out = locate(y, d_options.out_format, d_out_rows);
        size_t taken = 0, made = 0;
        run_unlocked([&](mr_error* error) {
            return mr_stream_process(
                get(), in.data, in.count, out.data, out.count, &taken, &made, error);
        });
        return { taken, made };
    }

    size_t flush(py::array& y)
    {
        const buffer out = locate(y, d_options.out_format, d_out_rows);
        size_t made = 0;
        run_unlocked([&](mr_error* error) {
            return mr_stream_flush(get(), out.data, out.count, &made, error);
        });
        return made;
    }

    /* A planar stream's outputs for `given`, whose checks in Python would dwarf a short
     * piece's work. None unless it is one block that can be read as it is. */
    py::object take(py::handle given)
    {
        if (!py::array::check_(given))
            return py::none();
        const auto x = py::reinterpret_borrow<py::array>(given);
        const auto time = py::ssize_t(d_shape.size()) - 1;
        if (x.ndim() != time + 1 || !x.dtype().equal(d_in_type) || !has_plain_rows(x) ||
            !std::equal(x.shape(), x.shape() + time, d_shape.begin()) ||
            x.shape(time) > block)
            return py::none();
        d_shape.back() = py::ssize_t(output_count(size_t(x.shape(time))));
        py::array y(d_out_type, d_shape);
        process(x, y);
        return py::object(std::move(y));
    }

    /* A planar stream of one channel makes a whole pass, from output `first` on, for
     * each row of `x` into that row of `y`. */
    void convert_rows(const py::array& x, py::array& y, int64_t first)
    {
        const size_t in_count = find_rows(x, d_in_rows);
        const size_t out_count = find_rows(y, d_out_rows), size = size_t(y.itemsize());
        const size_t ahead = std::min<size_t>(in_count * size_t(x.itemsize()), 2048);
        if (d_in_rows.size() != d_out_rows.size() || d_options.channels != 1)
            throw py::value_error("x and y must have the same rows, for one channel");
        run_unlocked([&](mr_error* error) {
            mr_status status = MR_OK;
            for (size_t k = 0; k < d_in_rows.size() && status == MR_OK; k++) {
                char **in = &d_in_rows[k], **out = &d_out_rows[k];
                /* The processor does not always see the next row coming. */
                for (size_t at = 0; k + 1 < d_in_rows.size() && at < ahead; at += 64)
                    __builtin_prefetch(in[1] + at);
                size_t taken = 0, made = 0;
                int64_t start = 0;
                status = mr_stream_seek(get(), first, &start, error);
                if (status == MR_OK)
                    status = mr_stream_process(
                        get(), in, in_count, out, out_count, &taken, &made, error);
                *out += made * size;
                if (status == MR_OK && made < out_count)
                    status = mr_stream_flush(get(), out, out_count - made, &made, error);
            }
            return status;
        });
    }

    int64_t seek(py::handle output_index)
    {
        const int64_t index =
            to_whole("output_index", output_index, "a whole number from 0 to 2^63 - 1");
        int64_t input_index = 0;
        run_unlocked([&](mr_error* error) {
            return mr_stream_seek(get(), index, &input_index, error);
        });
        return input_index;
    }

    void tune_input(double frequency)
    {
        mr_error error{};
        check(mr_stream_tune(get(), MR_SIDE_INPUT, frequency, &error), error);
    }

    /* Takes both, or neither. */
    void set_clock(py::handle plan, py::handle ppm, py::handle time_offset)
    {
        const double trim = to_real("ppm", ppm);
        const double seconds = to_real("time_offset", time_offset);
        mr_error error{};
        check(mr_plan_check_clock(to_plan(plan), trim, seconds, &error), error);
        check(mr_stream_set_ppm(get(), trim, &error), error);
        check(mr_stream_set_time_offset(get(), seconds, &error), error);
    }

    size_t output_count(size_t in) const { return mr_stream_output_count(get(), in); }
    size_t input_count(size_t out) const { return mr_stream_input_count(get(), out); }
    size_t flush_count(size_t in) const { return mr_stream_flush_count(get(), in); }

private:
    struct buffer {
        void* data;
        size_t count;
    };

    mr_stream* get() const { return d_stream.get(); }

    static py::dtype type_of(mr_format format)
    {
        return format == MR_FORMAT_F32 ? py::dtype::of<float>()
                                       : py::dtype::of<std::complex<float>>();
    }

    /* Lists where the array's rows begin, and returns their length. */
    static size_t find_rows(const py::array& a, std::vector<char*>& rows)
    {
        if (!has_plain_rows(a))
            throw py::value_error("a stream's rows must be contiguous");
        rows.assign(1, static_cast<char*>(const_cast<void*>(a.data())));
        for (py::ssize_t axis = a.ndim() - 2; axis >= 0; axis--) {
            const size_t inner = rows.size();
            const py::ssize_t stride = a.strides(axis);
            rows.resize(inner * size_t(a.shape(axis)));
            for (size_t k = inner; k < rows.size(); k++)
                rows[k] = rows[k - inner] + stride;
        }
        return size_t(a.shape(a.ndim() - 1));
    }

    /* The array as the C stream takes it. */
    buffer locate(const py::array& a, mr_format format, std::vector<char*>& rows) const
    {
        constexpr size_t sample_bytes[] = { 4, 8, 2, 4, 2, 2 }; /* by mr_format */
        const auto channels = size_t(d_options.channels);
        if (d_options.planar) {
            const size_t count = find_rows(a, rows);
            if (rows.size() == channels)
                return { rows.data(), count };
        } else if (a.flags() & py::array::c_style) {
            return { const_cast<void*>(a.data()),
                     size_t(a.nbytes()) / (sample_bytes[format] * channels) };
        }
        throw py::value_error("a stream's arrays must be laid out as its channels are");
    }

    mr_stream_options d_options;
    std::vector<py::ssize_t> d_shape; /* Of the latest output of take(). */
    py::dtype d_in_type;
    py::dtype d_out_type;
    std::vector<char*> d_in_rows;
    std::vector<char*> d_out_rows;
    std::unique_ptr<mr_stream, void (*)(mr_stream*)> d_stream{ nullptr,
                                                               mr_stream_destroy };
};

} // namespace bindings

#endif

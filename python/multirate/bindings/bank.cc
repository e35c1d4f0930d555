/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The private module _bank: a channelizer or a combiner, over arrays. */
#include "channels.h"

#include <multirate/bank.h>
#include <pybind11/numpy.h>

#include <complex>
#include <memory>

namespace {

using namespace bindings;
using namespace pybind11::literals;

using samples = py::array_t<std::complex<float>, py::array::c_style>;

const double* or_null(const std::vector<double>& list)
{
    return list.empty() ? nullptr : list.data();
}

std::vector<double> flat(const std::vector<std::array<double, 2>>& pairs)
{
    std::vector<double> numbers;
    for (const auto& pair : pairs)
        numbers.insert(numbers.end(), pair.begin(), pair.end());
    return numbers;
}

/* One mr_bank, with all channels on. The caller keeps it to one thread at a time. */
class bank
{
public:
    bank(bool combines,
         py::handle in_rate,
         py::handle out_rate,
         py::handle center_freqs,
         int in_format,
         py::handle threads,
         const py::kwargs& keywords)
    {
        const channel_arguments given(
            combines, in_rate, out_rate, center_freqs, keywords);
        const mr_plan_options spec = to_plan_options(given.keywords);
        mr_bank_options options;
        mr_bank_options_defaults(&options, sizeof options);
        options.in_format = static_cast<mr_format>(in_format);
        options.threads = to_threads(threads);
        options.rates = or_null(given.rates);
        options.passbands = or_null(given.passbands);
        options.stopbands = or_null(given.stopbands);
        const std::vector<double> passband_edges = flat(given.passband_edges);
        const std::vector<double> stopband_edges = flat(given.stopband_edges);
        options.passband_edges = or_null(passband_edges);
        options.stopband_edges = or_null(stopband_edges);
        options.gains = or_null(given.gains);
        options.freq_slopes = or_null(given.freq_slopes);
        d_filled.resize(given.centres.size());
        mr_bank* made = nullptr;
        run_unlocked([&](mr_error* error) {
            return (combines ? mr_combiner_create
                             : mr_channelizer_create)(given.in_rate,
                                                      given.out_rate,
                                                      given.centres.data(),
                                                      size(),
                                                      &spec,
                                                      &options,
                                                      &made,
                                                      error);
        });
        d_bank.reset(made);
    }

    size_t size() const { return d_filled.size(); }
    py::object plan(size_t k) const
    {
        return adopt_plan(mr_plan_share(mr_bank_plan(get(), checked(k))));
    }
    const char* report() const { return mr_bank_report(get()); }
    size_t output_count(size_t k, size_t in) const
    {
        return mr_bank_output_count(get(), checked(k), in);
    }
    size_t flush_count(size_t k, size_t in) const
    {
        return mr_bank_flush_count(get(), checked(k), in);
    }

    /* Moves on to that input, and returns the number of channel 0's next output. */
    int64_t skip(int64_t input_index)
    {
        mr_error error{};
        check(mr_channelizer_skip(get(), input_index, &error), error);
        return mr_bank_position(get(), 0, MR_SIDE_OUTPUT);
    }

    /* Converts x, whose first axis is time, or flushes if it is None. Row k of `out` is
     * filled from the start, or with `append` from where the last call left off. */
    void split(const py::object& x, samples& out, bool append)
    {
        const bool flushes = x.is_none();
        const py::array in =
            flushes ? py::array() : py::array::ensure(x, py::array::c_style);
        const size_t count = flushes ? 0 : py::len(in);
        std::vector<float*> outs;
        for (size_t k = 0; k < size(); k++) {
            d_filled[k] *= append;
            const size_t due = flushes ? flush_count(k, 0) : output_count(k, count);
            if (out.ndim() != 2 || size_t(out.shape(0)) != size() ||
                d_filled[k] + due > size_t(out.shape(1)))
                throw py::value_error("out must have a row with room for each channel");
            outs.push_back(reinterpret_cast<float*>(
                out.mutable_data() + k * size_t(out.shape(1)) + d_filled[k]));
        }
        const void* from = in.data();
        size_t consumed = 0;
        std::vector<size_t> produced(size());
        run_unlocked([&](mr_error* error) {
            return flushes ? mr_channelizer_flush(
                                 get(), outs.data(), SIZE_MAX, produced.data(), error)
                           : mr_channelizer_process(get(),
                                                    from,
                                                    count,
                                                    outs.data(),
                                                    SIZE_MAX,
                                                    &consumed,
                                                    produced.data(),
                                                    error);
        });
        for (size_t k = 0; k < size(); k++)
            d_filled[k] += produced[k];
    }

    /* Fills `out` with the next of the sum of these whole channels. */
    void join(const py::list& channels, samples& out)
    {
        std::vector<samples> arrays;
        std::vector<const float*> ins;
        std::vector<size_t> counts;
        for (size_t k = 0; k < size(); k++) {
            const samples& x = arrays.emplace_back(channels[k].cast<samples>());
            const size_t done = std::min(d_filled[k], size_t(x.size()));
            ins.push_back(reinterpret_cast<const float*>(x.data() + done));
            counts.push_back(size_t(x.size()) - done);
        }
        auto* to = reinterpret_cast<float*>(out.mutable_data());
        const auto room = size_t(out.size());
        std::vector<size_t> consumed(size());
        size_t produced = 0;
        run_unlocked([&](mr_error* error) {
            return mr_combiner_flush(get(),
                                     ins.data(),
                                     counts.data(),
                                     to,
                                     room,
                                     consumed.data(),
                                     &produced,
                                     error);
        });
        for (size_t k = 0; k < size(); k++)
            d_filled[k] += consumed[k];
    }

private:
    mr_bank* get() const { return d_bank.get(); }

    size_t checked(size_t k) const
    {
        if (k >= size())
            throw py::index_error("no such channel");
        return k;
    }

    std::vector<size_t> d_filled; /* How far along each channel's array is. */
    std::unique_ptr<mr_bank, void (*)(mr_bank*)> d_bank{ nullptr, mr_bank_destroy };
};

} // namespace

PYBIND11_MODULE(_bank, module)
{
    module.attr("MAX_CHANNELS") = MR_MAX_CHANNELS;
    module.attr("MAX_THREADS") = MR_MAX_THREADS;
    py::class_<bank>(module, "Bank", py::module_local())
        .def(py::init<bool,
                      py::handle,
                      py::handle,
                      py::handle,
                      int,
                      py::handle,
                      const py::kwargs&>())
        .def("__len__", &bank::size)
        .def("__str__", &bank::report)
        .def("plan", &bank::plan)
        .def("output_count", &bank::output_count)
        .def("flush_count", &bank::flush_count)
        .def("skip", &bank::skip)
        .def("split", &bank::split, "x"_a, "out"_a.noconvert(), "append"_a)
        .def("join", &bank::join, "channels"_a, "out"_a.noconvert());
}

// SPDX-License-Identifier: GPL-3.0-or-later
//
// A source and a sink that move whole transfers by the clock, as radios and sound cards
// do. They sleep in work(), as those blocks do, and note when they moved what.

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace {

using seconds = std::chrono::duration<double>;

/// On the clock of Python's time.monotonic().
double now()
{
    return seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Its clock starts at the first call of work(). Read it only once the flowgraph stopped.
class device : public gr::sync_block
{
public:
    double origin() const { return d_origin; }

    /// For each call of work(): the seconds since the origin, and the items moved so far.
    const std::vector<std::pair<double, size_t>>& moves() const { return d_moves; }

protected:
    device(const std::string& name,
           const gr::io_signature::sptr& inputs,
           const gr::io_signature::sptr& outputs)
        : gr::sync_block(name, inputs, outputs)
    {
        d_moves.reserve(1 << 18);
    }

    double elapsed()
    {
        if (d_origin == 0)
            d_origin = now();
        return now() - d_origin;
    }

    void sleep_until(double time)
    {
        std::this_thread::sleep_for(seconds(time - elapsed()));
    }

    size_t moved() const { return d_moves.empty() ? 0 : d_moves.back().second; }

    int note(size_t items)
    {
        d_moves.emplace_back(elapsed(), moved() + items);
        return static_cast<int>(items);
    }

private:
    double d_origin = 0;
    std::vector<std::pair<double, size_t>> d_moves;
};

/// Repeats a signal. A transfer comes at each of the times in `due`, and none is dropped.
class source : public device
{
public:
    source(std::string signal, int item_size, size_t transfer, std::vector<double> due)
        : device("paced_source",
                 gr::io_signature::make(0, 0, 0),
                 gr::io_signature::make(1, 1, item_size)),
          d_signal(std::move(signal)), d_item_size(item_size), d_transfer(transfer),
          d_due(std::move(due))
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const size_t next = moved() / d_transfer;
        if (next == d_due.size())
            return WORK_DONE;
        sleep_until(d_due[next]);
        const size_t come =
            std::upper_bound(d_due.begin(), d_due.end(), elapsed()) - d_due.begin();
        const size_t items =
            std::min<size_t>(room, std::max(come, next + 1) * d_transfer - moved());
        copy_signal(static_cast<char*>(outputs[0]), items * d_item_size);
        return note(items);
    }

private:
    void copy_signal(char* to, size_t bytes) const
    {
        size_t place = moved() * d_item_size % d_signal.size();
        while (bytes > 0) {
            const size_t copied = d_signal.copy(to, bytes, place);
            to += copied;
            bytes -= copied;
            place = 0;
        }
    }

    const std::string d_signal;
    const size_t d_item_size;
    const size_t d_transfer;
    const std::vector<double> d_due;
};

/// Has room for `held` transfers, and for one more after each `period` seconds. With a
/// period of 0 it has no clock, and takes whatever comes.
class sink : public device
{
public:
    sink(int ports, int item_size, size_t transfer, double period, size_t held)
        : device("paced_sink",
                 gr::io_signature::make(ports, ports, item_size),
                 gr::io_signature::make(0, 0, 0)),
          d_item_size(item_size), d_transfer(transfer), d_period(period), d_held(held)
    {
    }

    /// The first bytes that came to port 0.
    pybind11::bytes opening() const { return d_opening; }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const size_t items = d_period > 0 ? std::min<size_t>(count, await_room()) : count;
        const size_t bytes = items * d_item_size;
        d_opening.append(static_cast<const char*>(inputs[0]),
                         std::min(bytes, OPENING_BYTES - d_opening.size()));
        // A driver copies what it takes.
        for (const void* input : inputs)
            d_copy.assign(static_cast<const char*>(input), bytes);
        return note(items);
    }

private:
    static constexpr size_t OPENING_BYTES = 1 << 16;

    size_t await_room()
    {
        const size_t next = moved() / d_transfer;
        if (next >= d_held)
            sleep_until(static_cast<double>(next + 1 - d_held) * d_period);
        const size_t granted = d_held + static_cast<size_t>(elapsed() / d_period);
        return std::max(granted, next + 1) * d_transfer - moved();
    }

    const size_t d_item_size;
    const size_t d_transfer;
    const double d_period;
    const size_t d_held;
    std::string d_opening;
    std::string d_copy;
};

} // namespace

PYBIND11_MODULE(paced_devices, module)
{
    namespace py = pybind11;
    py::module::import("gnuradio.gr");
    py::class_<device,
               gr::sync_block,
               gr::block,
               gr::basic_block,
               std::shared_ptr<device>>(module, "device")
        .def("origin", &device::origin)
        .def("moves", &device::moves);
    py::class_<source, device, std::shared_ptr<source>>(module, "source")
        .def(py::init<std::string, int, size_t, std::vector<double>>());
    py::class_<sink, device, std::shared_ptr<sink>>(module, "sink")
        .def(py::init<int, int, size_t, double, size_t>())
        .def("take_multiples_of", &sink::set_output_multiple)
        .def("opening", &sink::opening);
}

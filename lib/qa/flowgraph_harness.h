/* SPDX-License-Identifier: GPL-3.0-or-later */

// Blocks that behave as awkwardly as real neighbours do, and a flowgraph of them that a
// test feeds, restarts and watches.
#ifndef MR_QA_FLOWGRAPH_HARNESS_H
#define MR_QA_FLOWGRAPH_HARNESS_H

#include <gnuradio/host_buffer.h>
#include <gnuradio/sync_block.h>
#include <gnuradio/top_block.h>

#include <boost/thread/thread.hpp>

#include <atomic>
#include <future>
#include <random>
#include <thread>

namespace harness {

using samples = std::vector<gr_complex>;
using tag_list = std::vector<gr::tag_t>;
using std::chrono::microseconds;

inline gr::io_signature::sptr ports(int count, bool single_mapped = false, int width = 1)
{
    const int size = width * int(sizeof(gr_complex));
    return single_mapped
               ? gr::io_signature::make(count, count, size, gr::host_buffer::type)
               : gr::io_signature::make(count, count, size);
}

inline gr::tag_t make_tag(size_t offset, const char* key, const pmt::pmt_t& value)
{
    gr::tag_t tag;
    tag.offset = offset;
    tag.key = pmt::intern(key);
    tag.value = value;
    return tag;
}

inline bool has_key(const gr::tag_t& tag, const char* key)
{
    return pmt::symbol_to_string(tag.key) == key;
}

// Gives up, and ends the program, where the flowgraph has hung.
template <class Condition>
void wait_for(Condition condition)
{
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    while (!condition()) {
        if (std::chrono::steady_clock::now() > deadline) {
            std::fputs("The flowgraph hangs.\n", stderr);
            std::abort();
        }
        std::this_thread::sleep_for(microseconds(100));
    }
}

// Repeats `signal` and its tags up to `length`, in transfers, as far as it is allowed to.
// Meanwhile its work returns 0.
class source : public gr::sync_block
{
public:
    source(samples signal, tag_list tags, int transfer, bool single_mapped = false)
        : gr::sync_block("source", ports(0), ports(1, single_mapped)),
          length(signal.size()), d_signal(std::move(signal)), d_tags(std::move(tags)),
          d_transfer(size_t(transfer))
    {
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        message_port_register_in(pmt::intern("wake"));
        set_msg_handler(pmt::intern("wake"), [](const pmt::pmt_t&) {});
        if (transfer > 4096)
            set_min_output_buffer(0, 2L * transfer);
    }

    void allow(size_t until)
    {
        d_allowed = until;
        _post(pmt::intern("wake"), pmt::PMT_T);
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        if (sent == length)
            return WORK_DONE;
        const size_t at = sent % d_signal.size();
        const size_t count = std::min({ size_t(room),
                                        d_transfer,
                                        d_signal.size() - at,
                                        std::min(length, d_allowed.load()) - sent });
        std::copy_n(&d_signal[at], count, static_cast<gr_complex*>(outputs[0]));
        for (d_next_tag *= at > 0;
             d_next_tag < d_tags.size() && d_tags[d_next_tag].offset < at + count;
             d_next_tag++) {
            gr::tag_t tag = d_tags[d_next_tag];
            tag.offset += nitems_written(0) - at;
            add_item_tag(0, tag);
        }
        sent += count;
        return int(count);
    }

    size_t length;
    std::atomic<size_t> sent{ 0 };

private:
    const samples d_signal;
    tag_list d_tags;
    const size_t d_transfer;
    size_t d_next_tag = 0;
    std::atomic<size_t> d_allowed{ 0 };
};

// Passes on every `step`-th sample. A third of its calls do nothing at all.
class relay : public gr::block
{
public:
    explicit relay(bool single_mapped, int step = 1)
        : gr::block("relay", ports(1, single_mapped), ports(1, single_mapped)),
          d_step(step)
    {
        set_relative_rate(1, std::uint64_t(step));
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int room,
                     gr_vector_int& counts,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (++d_calls % 3 == 0)
            return 0;
        int read = 0, written = 0;
        for (; read < counts[0] && written < room; read++) {
            if ((nitems_read(0) + unsigned(read)) % unsigned(d_step) == 0)
                static_cast<gr_complex*>(outputs[0])[written++] =
                    static_cast<const gr_complex*>(inputs[0])[read];
        }
        consume_each(read);
        return written;
    }

private:
    const int d_step;
    int d_calls = 0;
};

struct recording {
    samples y;
    tag_list tags;
    std::vector<size_t> restarts;
};

// Reads its inputs in step, as an adder does, but keeps each apart.
class sink : public gr::sync_block
{
public:
    explicit sink(int inputs = 1, int width = 1)
        : gr::sync_block("sink", ports(inputs, false, width), ports(0)),
          streams(size_t(inputs * width)), d_width(size_t(width))
    {
    }

    bool start() override
    {
        for (recording& stream : streams) {
            if (d_started)
                stream.restarts.push_back(count);
        }
        return d_started = true;
    }

    int
    work(int offered, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        if (nap.count() > 0 && interruptible)
            boost::this_thread::sleep(boost::posix_time::microseconds(nap.count()));
        else
            std::this_thread::sleep_for(nap);
        const auto taken = size_t(std::min(offered, bite));
        for (size_t k = 0; k < streams.size(); k++) {
            const auto* items = static_cast<const gr_complex*>(inputs[k / d_width]);
            for (size_t i = 0; keeps && i < taken; i++)
                streams[k].y.push_back(items[i * d_width + k % d_width]);
            get_tags_in_window(d_found, unsigned(k / d_width), 0, taken);
            tag_count += d_found.size();
            for (size_t i = 0; keeps && i < d_found.size(); i++)
                streams[k].tags.emplace_back(d_found[i]).offset += count - nitems_read(0);
        }
        count += taken;
        return int(taken);
    }

    std::vector<recording> streams;
    std::atomic<size_t> count{ 0 };
    std::atomic<size_t> tag_count{ 0 };
    int bite = INT_MAX;
    microseconds nap{ 0 };
    bool interruptible = false; // In its work, as one is that waits by Boost.
    bool keeps = true;

private:
    const size_t d_width;
    bool d_started = false;
    tag_list d_found;
};

template <class Block, class... Arguments>
std::shared_ptr<Block> make(Arguments&&... arguments)
{
    return gnuradio::make_block_sptr<Block>(std::forward<Arguments>(arguments)...);
}

struct flowgraph {
    std::shared_ptr<source> add(std::shared_ptr<source> made)
    {
        return sources.emplace_back(std::move(made));
    }

    // Lets each source send that part of all that it has.
    void allow(double part)
    {
        for (const std::shared_ptr<source>& each : sources)
            each->allow(size_t(part * double(each->length)));
    }

    // Returns the seconds that it took.
    template <class Action>
    static double watch(Action action)
    {
        const auto start = std::chrono::steady_clock::now();
        std::future<void> done = std::async(std::launch::async, action);
        wait_for([&] {
            return done.wait_for(microseconds(900)) == std::future_status::ready;
        });
        done.get();
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
            .count();
    }

    void finish()
    {
        allow(1);
        watch([this] { top->wait(); });
    }

    double stop()
    {
        return watch([this] {
            top->stop();
            top->wait();
        });
    }

    double lock_and_unlock()
    {
        return watch([this] {
            top->lock();
            top->unlock();
        });
    }

    gr::top_block_sptr top = gr::make_top_block("test");
    std::vector<std::shared_ptr<source>> sources;
};

} // namespace harness

#endif

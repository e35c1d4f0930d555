/* SPDX-License-Identifier: GPL-3.0-or-later */

// The one place where the blocks meet GNU Radio's scheduler.

#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/multirate/resampler.h>

#include "blocks/settings/designer.h"
#include "blocks/work/buffers.h"
#include "blocks/work/work_loop.h"

#include <chrono>
#include <thread>

namespace gr::multirate {
namespace {

enum class input_state {
    flowing,
    ending, // Marked done, as a sibling reader's end does too, but more may come.
    ended
};

input_state state_of(buffer_reader& reader, int offered)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    if (!reader.done())
        return input_state::flowing;
    const bool writer_done = reader.buffer()->link()->detail()->done();
    return writer_done && reader.items_available() == offered ? input_state::ended
                                                              : input_state::ending;
}

bool marked_done(buffer_reader& reader)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    return reader.done();
}

// The stock blocks take a dictionary's "freq", or the value of any pair.
pmt::pmt_t frequency_in(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return message;
    if (!pmt::is_pair(pmt::car(message)))
        return pmt::cdr(message);
    const pmt::pmt_t entry = pmt::assq(pmt::intern("freq"), message);
    return pmt::is_pair(entry) ? pmt::cdr(entry) : message;
}

} // namespace

struct resampler::impl {
    impl(resampler& owner, const blueprint& parts)
        : block(owner), fixed(parts.fixed), setting(parts),
          samples(
              fixed,
              setting,
              [&owner](const std::string& text) { owner.d_logger->warn("{}", text); },
              [&owner](const std::string& text) { owner.d_logger->error("{}", text); }),
          background(
              [this](const settings& changes) { attempt([&] { configure(changes); }); })
    {
    }

    void configure(const settings& changes)
    {
        setting.configure(changes);
        const std::lock_guard guard(scheduler_mutex);
        if (!scheduled)
            show_latest_ratio();
    }

    template <class Action>
    bool attempt(Action action)
    {
        try {
            action();
            return true;
        } catch (const std::exception& error) {
            block.d_logger->error("{}; the setting stays as it was", error.what());
            return false;
        }
    }

    // Before the first sample there is no flow to keep up, and the whole output should
    // have the setting.
    void on_config(const pmt::pmt_t& message)
    {
        const settings changes = settings::parse(message);
        if (has_flowed || background.busy())
            background.post(changes);
        else
            configure(changes);
    }

    void set_scheduled(bool now)
    {
        const std::lock_guard guard(scheduler_mutex);
        scheduled = now;
        show_latest_ratio();
    }

    void show_latest_ratio() { show_ratio(describe(setting.latest().plan)); }

    void show_ratio(const mr_plan_info& plan)
    {
        const std::pair ratio(plan.interpolation, plan.decimation);
        block.set_relative_rate(std::uint64_t(ratio.first), std::uint64_t(ratio.second));
        shown_ratio = ratio;
    }

    resampler& block;
    const wiring fixed;
    control setting;

    // For the work thread.
    work_loop samples;
    std::vector<tag_t> tags;
    bool has_flowed = false;

    // While the block is scheduled, only its own thread may set the relative rate.
    std::mutex scheduler_mutex;
    bool scheduled = false;
    std::pair<std::int64_t, std::int64_t> shown_ratio;

    designer background; // Last, so that its thread ends before the rest is destroyed.
};

resampler::resampler(const blueprint& parts)
    : gr::block(parts.name,
                io_signature::make(1, 1, int(item_size(parts.fixed.in_format))),
                io_signature::make(1, 1, int(item_size(parts.fixed.out_format)))),
      d_impl(std::make_unique<impl>(*this, parts))
{
    set_tag_propagation_policy(TPP_DONT);
    d_impl->set_scheduled(false);

    message_port_register_in(pmt::intern("config"));
    set_msg_handler(pmt::intern("config"), [this](const pmt::pmt_t& message) {
        d_impl->attempt([&] { d_impl->on_config(message); });
    });
    if (parts.fixed.tuned_side) {
        message_port_register_in(pmt::intern("freq"));
        set_msg_handler(pmt::intern("freq"), [this](const pmt::pmt_t& message) {
            d_impl->attempt([&] { set("center_freq", frequency_in(message)); });
        });
    }
}

resampler::~resampler() = default;

plan_sptr resampler::plan() const { return d_impl->setting.latest().plan; }

double resampler::delay() const
{
    return mr_plan_delay(plan().get(), d_impl->fixed.align);
}

void resampler::configure(const pmt::pmt_t& changes)
{
    d_impl->configure(settings::parse(changes));
}

bool resampler::try_configure(const pmt::pmt_t& changes)
{
    return d_impl->attempt([&] { configure(changes); });
}

void resampler::set(const char* key, const pmt::pmt_t& value)
{
    d_impl->configure({ { key, value } });
}

pmt::pmt_t resampler::get(const char* key) const { return d_impl->setting.get(key); }

// The scheduler calls this just before it allocates buffers, and sizes the one upstream
// at 2 / relative_rate items. So until start(), the relative rate is our request. Unlike
// an output multiple or a history, it never makes the block wait for a buffer to fill.
bool resampler::check_topology(int, int)
{
    const mr_plan_info info = describe(plan());
    buffer_sizes wanted = wanted_buffers(d_impl->fixed, info);
    if (max_output_buffer(0) > 0)
        wanted = { 0, 0 }; // The user would rather have low latency.
    wanted.input = std::max(wanted.input, needed_input_buffer(d_impl->fixed, info));
    if (min_output_buffer(0) <= 0 && wanted.output > 0)
        set_min_output_buffer(0, wanted.output);

    const std::lock_guard guard(d_impl->scheduler_mutex);
    d_impl->scheduled = true;
    set_relative_rate(1, std::uint64_t(std::max(wanted.input / 2 - 1, 1L)));
    return true;
}

bool resampler::start()
{
    d_impl->set_scheduled(true);
    d_impl->samples.forget_unconsumed();
    return gr::block::start();
}

// A flowgraph that was interrupted goes on where it left off. One that ended does not.
bool resampler::stop()
{
    if (detail() && detail()->done())
        d_impl->samples.abandon_burst();
    d_impl->set_scheduled(false);
    return gr::block::stop();
}

// There is no flush hook: only by asking for no input is a block called after its end.
void resampler::forecast(int, gr_vector_int& ninput_items_required)
{
    const bool has_work =
        d_impl->samples.has_output() || marked_done(*detail()->input(0));
    ninput_items_required[0] = has_work ? 0 : 1;
}

int resampler::general_work(int noutput_items,
                            gr_vector_int& ninput_items,
                            gr_vector_const_void_star& input_items,
                            gr_vector_void_star& output_items)
{
    work_loop& samples = d_impl->samples;
    const input_state state = state_of(*detail()->input(0), ninput_items[0]);
    const work_buffers buffers = { static_cast<const char*>(input_items[0]),
                                   ninput_items[0],
                                   nitems_read(0),
                                   state == input_state::ended,
                                   static_cast<char*>(output_items[0]),
                                   noutput_items,
                                   nitems_written(0) };

    std::vector<tag_t>& tags = d_impl->tags;
    get_tags_in_window(
        tags, 0, std::uint64_t(samples.inputs_seen()), std::uint64_t(buffers.in_count));
    const counts done = samples.work(buffers, tags);
    for (const tag_t& tag : tags)
        add_item_tag(0, tag);
    consume_each(int(done.consumed));
    d_impl->has_flowed |= done.consumed > 0;

    const mr_plan_info& plan = samples.time().info();
    if (d_impl->shown_ratio != std::pair(plan.interpolation, plan.decimation))
        d_impl->show_ratio(plan);

    if (done.produced == 0 && state == input_state::ended && samples.drained())
        return WORK_DONE;
    // The scheduler would end the block if it waited for input now, so it has to poll.
    if (done.produced == 0 && state == input_state::ending && buffers.in_count == 0)
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return int(done.produced);
}

} // namespace gr::multirate

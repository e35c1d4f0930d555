/* SPDX-License-Identifier: GPL-3.0-or-later */

// The one place where the blocks meet GNU Radio's scheduler.

#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/multirate/resampler.h>

#include "blocks/loops/bridge.h"
#include "blocks/loops/work_loop.h"
#include "blocks/scheduler/buffers.h"
#include "blocks/scheduler/inlet.h"
#include "blocks/scheduler/stall.h"
#include "blocks/shell/designer.h"
#include "blocks/shell/refusal.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>

namespace gr::multirate {
namespace {

io_signature::sptr ports(const wiring& fixed, mr_format format)
{
    const int streams = int(fixed.streams);
    return io_signature::make(streams, streams, int(item_size(format)));
}

// The stock blocks take a dictionary's "freq", or the value of any pair.
settings tuning_in(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return { { "center_freq", message } };
    if (!pmt::is_pair(pmt::car(message))) {
        const bool slope = pmt::eq(pmt::car(message), pmt::intern("freq_slope"));
        return { { slope ? "freq_slope" : "center_freq", pmt::cdr(message) } };
    }
    settings found;
    for (const auto& [key, name] :
         { std::pair("freq", "center_freq"), std::pair("freq_slope", "freq_slope") }) {
        const pmt::pmt_t entry = pmt::assq(pmt::intern(key), message);
        if (pmt::is_pair(entry))
            found.set(name, pmt::cdr(entry));
    }
    return found.size() > 0 ? found : settings{ { "center_freq", message } };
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
          tags(fixed.streams), background([this](const settings& changes) {
              attempt([&] { configure(changes); });
          })
    {
        if (fixed.latency)
            pacer.emplace(owner, fixed, setting, [&owner](const std::string& text) {
                owner.d_logger->warn("{}", text);
            });
        for (unsigned k = 0; k < fixed.streams; k++) {
            readers.emplace_back(
                [&owner, k](std::vector<tag_t>& found, auto from, auto until) {
                    owner.get_tags_in_range(found, k, from, until);
                });
        }
    }

    void configure(const settings& changes)
    {
        setting.configure(changes);
        check_tuning();
        const std::lock_guard guard(scheduler_mutex);
        if (!scheduled)
            show_latest_ratio();
    }

    // It is legal, for undersampling, but more often a radio's own frequency by mistake.
    void check_tuning()
    {
        if (!fixed.tuned_side)
            return;
        const double center_freq = pmt::to_double(setting.get("center_freq"));
        const mr_plan_info plan = describe(setting.latest().plan);
        const double rate =
            fixed.tuned_side == MR_SIDE_INPUT ? plan.in_rate : plan.out_rate;
        const bool outside = std::abs(center_freq) > rate / 2;
        if (!tuned_outside.exchange(outside) && outside)
            block.d_logger->warn(
                "center_freq is {:.10g} Hz, beyond half the sample rate, so it acts as "
                "{:.10g} Hz; give the offset from the radio's own frequency",
                center_freq,
                std::remainder(center_freq, rate));
    }

    template <class Action>
    bool attempt(Action action)
    {
        return multirate::attempt(*block.d_logger, action);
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

    int batch() const
    {
        return block.output_multiple_set() ? block.output_multiple() : 1;
    }

    // The outputs, of so many, that end with a whole batch.
    int to_batch_end(int outputs)
    {
        return outputs - int(block.nitems_written(0) % unsigned(batch()));
    }

    // With an output multiple, the block waits for a whole batch as a stock block does,
    // but not past the end of a burst, nor for more than its buffer can be sure to hold.
    int inputs_for_batch(int outputs)
    {
        static const pmt::pmt_t tx_eob = pmt::intern("tx_eob");
        std::int64_t wanted = samples.inputs_for(to_batch_end(outputs));
        const std::uint64_t first = block.nitems_read(0);
        for (unsigned k = 0; k < fixed.streams; k++) {
            const int room = block.detail()->input(k)->max_possible_items_available();
            wanted = std::min<std::int64_t>(wanted, room - room / 4);
            block.get_tags_in_window(tags[k], k, 0, std::uint64_t(wanted), tx_eob);
            if (!tags[k].empty())
                wanted = std::int64_t(tags[k].front().offset - first) + 1;
        }
        return int(wanted);
    }

    resampler& block;
    const wiring fixed;
    control setting;
    std::atomic<bool> tuned_outside{ false };

    // For the work thread.
    work_loop samples;
    std::vector<tag_reader> readers;
    tag_lists tags;
    stall_watch stall;
    std::optional<bridge> pacer;
    bool has_flowed = false;

    // While the block is scheduled, only its own thread may set the relative rate.
    std::mutex scheduler_mutex;
    bool scheduled = false;
    buffer_request buffers;
    std::pair<std::int64_t, std::int64_t> shown_ratio;

    designer background; // Last, so that its thread ends before the rest is destroyed.
};

resampler::resampler(const blueprint& parts)
    : gr::block(parts.name,
                ports(parts.fixed, parts.fixed.in_format),
                ports(parts.fixed, parts.fixed.out_format)),
      d_impl(std::make_unique<impl>(*this, parts))
{
    set_tag_propagation_policy(TPP_DONT);
    d_impl->set_scheduled(false);
    d_impl->check_tuning();

    message_port_register_in(pmt::intern("config"));
    set_msg_handler(pmt::intern("config"), [this](const pmt::pmt_t& message) {
        d_impl->attempt([&] { d_impl->on_config(message); });
    });
    if (parts.fixed.tuned_side) {
        message_port_register_in(pmt::intern("freq"));
        set_msg_handler(pmt::intern("freq"), [this](const pmt::pmt_t& message) {
            d_impl->attempt([&] { d_impl->configure(tuning_in(message)); });
        });
    }
}

resampler::~resampler() = default;

void resampler::set_streams(int streams)
{
    constexpr int most = 4096;
    if (streams < 1 || streams > most)
        refuse("streams", pmt::from_long(streams), "from 1 to " + std::to_string(most));
    if (size_t(streams) == d_impl->fixed.streams)
        return;
    blueprint parts = d_impl->setting.parts();
    parts.fixed.streams = size_t(streams);
    const bool warned = d_impl->tuned_outside;
    d_impl = std::make_unique<impl>(*this, parts);
    d_impl->tuned_outside = warned;
    set_input_signature(ports(parts.fixed, parts.fixed.in_format));
    set_output_signature(ports(parts.fixed, parts.fixed.out_format));
    for (int k = 0; k < streams; k++)
        expand_minmax_buffer(k);
}

void resampler::set_max_buffering(double samples)
{
    set("max_buffering", pmt::from_double(samples));
}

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

mr_steering_advice resampler::steering() const { return d_impl->pacer.value().status(); }

bool resampler::check_topology(int, int outputs)
{
    const std::lock_guard guard(d_impl->scheduler_mutex);
    d_impl->scheduled = true;
    const mr_plan_info info = describe(plan());
    const double waiting =
        d_impl->pacer ? d_impl->pacer->request_room() * info.in_rate : 0;
    d_impl->buffers.make(*this, outputs, info, delay() - waiting);
    return true;
}

bool resampler::start()
{
    d_impl->set_scheduled(true);
    d_impl->buffers.note_allocation(*this);
    d_impl->samples.resume();
    for (tag_reader& reader : d_impl->readers)
        reader.restart();
    d_impl->stall.restart();
    if (d_impl->pacer)
        d_impl->pacer->start();
    return gr::block::start();
}

// A flowgraph that was interrupted goes on where it left off. One that ended does not.
bool resampler::stop()
{
    if (detail() && detail()->done())
        d_impl->samples.abandon_burst();
    if (d_impl->pacer)
        d_impl->pacer->stop();
    d_impl->set_scheduled(false);
    return gr::block::stop();
}

// There is no flush hook: only by asking for no input is a block called after its end.
void resampler::forecast(int noutput_items, gr_vector_int& ninput_items_required)
{
    int wanted = d_impl->batch() > 1 ? d_impl->inputs_for_batch(noutput_items)
                                     : !d_impl->samples.has_output();
    if (d_impl->pacer)
        wanted = d_impl->pacer->watch(d_impl->samples,
                                      d_impl->inputs_for_batch(d_impl->batch()));
    bool at_end = false;
    for (unsigned k = 0; k < ninput_items_required.size(); k++) {
        buffer_reader& reader = *detail()->input(k);
        const bool done = marked_done(reader);
        ninput_items_required[k] = done ? 0 : wanted;
        at_end |= done && state_of(reader, 0) == input_state::ended;
    }
    if (at_end) // The shortest stream ends them all.
        std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);

    // This is the least that the scheduler offers before it lets the block wait.
    if (wanted > 0 && noutput_items <= output_multiple()) {
        if (const std::optional<std::string> stall = d_impl->stall.check(*this))
            d_logger->warn("{}", *stall);
    }
}

int resampler::general_work(int noutput_items,
                            gr_vector_int& ninput_items,
                            gr_vector_const_void_star& input_items,
                            gr_vector_void_star& output_items)
{
    work_loop& samples = d_impl->samples;
    tag_lists& tags = d_impl->tags;
    const int offered = *std::min_element(ninput_items.begin(), ninput_items.end());
    const auto due =
        std::uint64_t(std::min((noutput_items + 1.0) / relative_rate(), 1e9));
    input_state state = input_state::flowing;
    for (unsigned k = 0; k < tags.size(); k++) {
        state = std::max(state, state_of(*detail()->input(k), offered));
        d_impl->readers[k].read(nitems_read(k), std::uint64_t(offered), due, tags[k]);
    }
    const int room = d_impl->to_batch_end(noutput_items);
    const work_buffers buffers = { { input_items.data() },  offered,
                                   nitems_read(0),          state == input_state::ended,
                                   { output_items.data() }, room,
                                   nitems_written(0) };

    const counts done = d_impl->pacer ? d_impl->pacer->work(samples, buffers, tags)
                                      : samples.work(buffers, tags);
    for (unsigned k = 0; k < tags.size(); k++) {
        for (const tag_t& tag : tags[k])
            add_item_tag(k, tag);
    }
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
    report_progress(*this);
    return int(done.produced);
}

} // namespace gr::multirate

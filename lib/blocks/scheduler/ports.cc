/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/ports.h"

#include "blocks/scheduler/insides.h"

#include <algorithm>

namespace gr::multirate {
namespace {

// As the scheduler waits, so that it can be interrupted.
bool wait(block_detail& detail,
          gr::thread::condition_variable& signal,
          const bool& changed,
          int milliseconds)
{
    gr::thread::scoped_lock guard(detail.d_tpb.mutex);
    return signal.timed_wait(
        guard, boost::posix_time::milliseconds(milliseconds), [&] { return changed; });
}

} // namespace

void report_progress(gr::block& block) { block.detail()->d_produce_or |= 1; }

int largest_batch(gr::block& block)
{
    return std::max(int(block.detail()->output(0)->bufsize() / 2), 1);
}

ports::ports(gr::block& owner)
    : block(owner), d_inputs(size_t(owner.input_signature()->max_streams())),
      d_outputs(size_t(owner.output_signature()->max_streams()))
{
    for (unsigned k = 0; k < d_inputs.size(); k++)
        in.emplace_back(owner, k);
    out.reserve(d_outputs.size());
    for (unsigned k = 0; k < d_outputs.size(); k++)
        out.emplace_back(owner, k);
}

void ports::start()
{
    for (inlet& each : in)
        each.restart();
    for (outlet& each : out)
        each.restart();
    d_outcome = outcome::busy;
    const std::lock_guard guard(d_mutex);
    d_detail = block.detail().get();
}

bool ports::stop()
{
    const std::lock_guard guard(d_mutex);
    const bool ended = d_detail && d_detail->done();
    d_detail = nullptr;
    for (size_t k = 0; ended && k < out.size(); k++)
        out[k].forget();
    return ended;
}

void ports::wake()
{
    const std::lock_guard guard(d_mutex);
    if (d_detail)
        d_detail->d_tpb.notify_msg();
}

void ports::ask_each(int wanted, gr_vector_int& required)
{
    const auto is_done = [](const inlet& each) { return each.look().marked_done; };
    if (wanted > 0 && std::any_of(in.begin(), in.end(), is_done))
        return ask_any(required); // [3]
    std::fill(required.begin(), required.end(), wanted);
}

// The scheduler is left to wait where it safely can, which saves a call of work().
void ports::ask_any(gr_vector_int& required)
{
    constexpr int longest = 250; // As the scheduler's own.
    std::fill(required.begin(), required.end(), 0);
    if (!is_starved() || std::any_of(in.begin(), in.end(), std::mem_fn(&inlet::has_news)))
        return;
    for (size_t k = 0; k < in.size(); k++) {
        if (in[k].awaited && in[k].state().waiting == 0 && !in[k].look().marked_done) {
            required[k] = 1;
            return;
        }
    }
    wait_for_input(longest);
}

bool ports::wait_for_input(int milliseconds)
{
    tpb_detail& signals = d_detail->d_tpb;
    return wait(*d_detail, signals.input_cond, signals.input_changed, milliseconds);
}

bool ports::wait_for_room(int milliseconds)
{
    tpb_detail& signals = d_detail->d_tpb;
    return wait(*d_detail, signals.output_cond, signals.output_changed, milliseconds);
}

void ports::sleep(int milliseconds) { sleep_interruptibly(1000 * milliseconds); }

void ports::open(int room,
                 const gr_vector_int& counts,
                 const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs)
{
    for (size_t k = 0; k < in.size(); k++)
        in[k].open(inputs[k], counts[k]);
    for (size_t k = 0; k < out.size(); k++)
        out[k].open(outputs[k], room);
}

// A count that is returned shows in GNU Radio's performance counters.
int ports::close(outcome reason)
{
    d_outcome = reason;
    d_has_flowed |= in[0].consumed() > 0 || out[0].filled() > 0;
    d_detail->d_produce_or |= 1; // [2]
    if (out.size() == 1 && reason != outcome::finished)
        return int(out[0].close());
    for (size_t k = 0; k < out.size(); k++)
        block.produce(int(k), int(out[k].close()));
    return reason == outcome::finished ? gr::block::WORK_DONE
                                       : gr::block::WORK_CALLED_PRODUCE;
}

const void* const* ports::next_inputs()
{
    std::transform(in.begin(), in.end(), d_inputs.begin(), std::mem_fn(&inlet::next));
    return d_inputs.data();
}

void* const* ports::next_outputs()
{
    std::transform(out.begin(), out.end(), d_outputs.begin(), std::mem_fn(&outlet::next));
    return d_outputs.data();
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/shell.h"

#include "blocks/shell/sideband.h"

namespace gr::multirate {
namespace {

// For a change that has no caller to throw to. Returns whether it was made.
template <class Action>
bool attempt(gr::logger& log, Action action)
{
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        log.error("{}; the setting stays as it was", error.what());
        return false;
    }
}

} // namespace

shell::shell(
    gr::block& block, logger_ptr log, control& setting, bool align, double latency)
    : io(block), d_log(std::move(log)), d_control(setting), d_filter(block), d_stall(io),
      d_background(
          [this](const settings& changes) {
              attempt(*d_log, [&] { configure(changes); });
          },
          [this] {
              d_control.tidy();
              if (const std::optional<std::string> stall = d_stall.check())
                  d_log->warn("{}", *stall);
          })
{
    d_filter.paths = [&setting] { return setting.paths(); };
    d_filter.align = align;
    d_filter.latency = latency;
    block.set_tag_propagation_policy(gr::block::TPP_DONT);
    show_ratio();
    warn_of_open_sidebands(*d_log, setting.paths());
    listen("config", &shell::on_config);
    if (setting.keys.has("center_freq"))
        listen("freq", &shell::on_freq);
}

void shell::listen(const char* port, void (shell::*handle)(const pmt::pmt_t&))
{
    io.block.message_port_register_in(pmt::intern(port));
    io.block.set_msg_handler(pmt::intern(port),
                             [this, handle](const pmt::pmt_t& message) {
                                 attempt(*d_log, [&] { (this->*handle)(message); });
                             });
}

void shell::on_config(const pmt::pmt_t& message)
{
    apply_or_post(settings::parse(message), d_control.keys);
}

// A tuning does not queue behind a design, but only behind another tuning.
void shell::on_freq(const pmt::pmt_t& message)
{
    apply_or_post(tuning_in(message, d_control.keys), d_control.quick_keys);
}

// The handlers run on the work thread.
void shell::apply_or_post(settings changes, const settings& may_not_overtake)
{
    d_control.keys.check_keys(changes);
    if (d_control.is_quick(changes) && !d_background.will_set(may_not_overtake))
        d_control.configure(changes);
    else
        d_background.post(std::move(changes));
}

void shell::configure(const settings& changes)
{
    if (d_control.is_quick(changes)) {
        d_control.configure(changes);
    } else {
        const std::vector<plan_sptr> before = d_control.paths();
        d_control.configure(changes);
        show_ratio();
        warn_of_open_sidebands(*d_log, d_control.paths(), before);
    }
    io.wake();
}

bool shell::try_configure(const pmt::pmt_t& changes)
{
    return attempt(*d_log, [&] { configure(settings::parse(changes)); });
}

void shell::show_ratio()
{
    const std::lock_guard guard(d_mutex);
    const mr_plan_info plan = describe(d_control.paths().front());
    if (!d_allocating)
        io.block.set_relative_rate(std::uint64_t(plan.interpolation),
                                   std::uint64_t(plan.decimation));
}

bool shell::check_topology()
{
    for (outlet& out : io.out)
        out.note_losses();
    const std::lock_guard guard(d_mutex);
    prepare_allocation(d_filter);
    d_allocating = true;
    return true;
}

bool shell::start()
{
    {
        const std::lock_guard guard(d_mutex);
        d_allocating = false;
    }
    show_ratio();
    io.start();
    d_filter.start();
    d_loop->resume();
    d_stall.set_running(true);
    d_background.start();
    return true;
}

bool shell::stop()
{
    d_background.stop();
    d_stall.set_running(false);
    d_loop->pause(io.stop());
    return true;
}

// Before the first sample there is no flow to keep up, and the whole output should have
// what the messages so far have asked for.
void shell::forecast(int room, gr_vector_int& required)
{
    while (!io.has_flowed() && d_background.will_set(d_control.keys))
        io.sleep(1);
    d_loop->forecast(room, required);
    if (d_filter.gathers() && io.is_starved() && required[0] > 0)
        d_filter.holds_back(
            room, room > io.block.output_multiple() ? 1 : required[0], required);
}

int shell::work(int room,
                const gr_vector_int& counts,
                const gr_vector_const_void_star& inputs,
                const gr_vector_void_star& outputs)
{
    io.open(room, counts, inputs, outputs);
    return io.close(d_loop->work());
}

} // namespace gr::multirate

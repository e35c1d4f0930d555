/* SPDX-License-Identifier: GPL-3.0-or-later */

// The channelizer's and the combiner's face to the user and to the scheduler.

#include <gnuradio/io_signature.h>

#include "blocks/loops/bank_work.h"
#include "blocks/scheduler/buffers.h"
#include "blocks/shell/designer.h"
#include "blocks/shell/refusal.h"
#include "blocks/shell/specification.h"

#include <algorithm>

namespace gr::multirate {
namespace {

bank_wiring
wire(mr_side wide_side, mr_format format, size_t channels, const bank_options& options)
{
    if (channels - 1 >= MR_MAX_CHANNELS)
        throw std::invalid_argument("center_freqs has " + std::to_string(channels) +
                                    " values; it must have from 1 to " +
                                    std::to_string(MR_MAX_CHANNELS));
    const bool combines = wide_side == MR_SIDE_OUTPUT;
    const mr_format in_format =
        options.in_format == MR_FORMAT_FC32 ? format : options.in_format;
    return { combines,       channels,      checked_format(in_format, format),
             options.align,  options.flush, options.vector,
             options.threads };
}

io_signature::sptr ports(const bank_wiring& fixed, mr_side side)
{
    if (fixed.combines == (side == MR_SIDE_OUTPUT))
        return io_signature::make(1, 1, int(item_size(fixed.in_format)));
    const int count = int(fixed.narrow_ports());
    return io_signature::make(
        count, count, int(fixed.channels / size_t(count) * sizeof(gr_complex)));
}

settings initial_settings(double in_rate,
                          double out_rate,
                          const spec& tolerances,
                          const bank_options& options)
{
    settings all = rate_settings(in_rate, out_rate, tolerances);
    for (const auto& [key, list] : { std::pair("rates", &options.rates),
                                     std::pair("passbands", &options.passbands),
                                     std::pair("stopbands", &options.stopbands) })
        all.set(key,
                list->empty() ? pmt::PMT_NIL : pmt::init_f64vector(list->size(), *list));
    return all;
}

} // namespace

struct bank::impl {
    impl(bank& owner,
         const bank_wiring& wired,
         const settings& initial,
         const spec& tolerances,
         const std::vector<double>& center_freqs)
        : block(owner), fixed(wired), control(fixed, initial, tolerances, center_freqs),
          background([this](const settings& changes) {
              attempt([&] { control.configure(changes); });
          })
    {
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
        if (has_worked || background.busy())
            background.post(changes);
        else
            control.configure(changes);
    }

    void on_freq(const pmt::pmt_t& message)
    {
        const settings all = settings::parse(message);
        if (!all.has("freq"))
            refuse("the message", message, "a dictionary or a pair with the key freq");
        const double center_freq = all.real("freq");
        if (all.has("channel")) {
            control.tune(all.whole("channel", "a whole number"), center_freq);
            return;
        }
        const std::vector<double> centres = block.center_freqs();
        const auto nearest =
            std::min_element(centres.begin(), centres.end(), [&](double a, double b) {
                return std::abs(a - center_freq) < std::abs(b - center_freq);
            });
        control.tune(nearest - centres.begin(), center_freq);
    }

    // The channel whose path takes in most before it gives, which the buffers must suit.
    int hungriest() const
    {
        int chosen = 0;
        double most = 0;
        for (int k = 0; k < int(fixed.channels); k++) {
            const double held = inputs_held(describe(block.plan(k)), block.delay(k));
            chosen = held > most ? k : chosen;
            most = std::max(most, held);
        }
        return chosen;
    }

    void show_ratio()
    {
        const mr_plan_info plan = describe(block.plan());
        block.set_relative_rate(std::uint64_t(plan.interpolation),
                                std::uint64_t(plan.decimation));
    }

    bank& block;
    const bank_wiring fixed;
    bank_control control;
    buffer_request buffers;

    // For the work thread.
    std::unique_ptr<bank_work> samples;
    bool has_worked = false;

    designer background; // Last, so that its thread ends before the rest is destroyed.
};

bank::bank(mr_side wide_side,
           mr_format format,
           double in_rate,
           double out_rate,
           const std::vector<double>& center_freqs,
           const spec& tolerances,
           const bank_options& options)
    : gr::block(
          wide_side == MR_SIDE_OUTPUT
              ? "combiner_cc"
              : std::string("channelizer_") + type_letter(format) + 'c',
          ports(wire(wide_side, format, center_freqs.size(), options), MR_SIDE_INPUT),
          ports(wire(wide_side, format, center_freqs.size(), options), MR_SIDE_OUTPUT)),
      d_impl(std::make_unique<impl>(
          *this,
          wire(wide_side, format, center_freqs.size(), options),
          initial_settings(in_rate, out_rate, completed(tolerances), options),
          completed(tolerances),
          center_freqs))
{
    set_tag_propagation_policy(TPP_DONT);
    d_impl->show_ratio();
    const auto make_work =
        d_impl->fixed.combines ? make_combiner_work : make_channelizer_work;
    d_impl->samples =
        make_work(*this, d_impl->fixed, d_impl->control, [this](const std::string& text) {
            d_logger->warn("{}", text);
        });

    for (const auto& [name, handler] :
         { std::pair("config", &impl::on_config), std::pair("freq", &impl::on_freq) }) {
        message_port_register_in(pmt::intern(name));
        set_msg_handler(pmt::intern(name),
                        [this, handle = handler](const pmt::pmt_t& message) {
                            d_impl->attempt([&] { (*d_impl.*handle)(message); });
                        });
    }
}

bank::~bank() = default;

void bank::set_center_freq(int channel, double center_freq)
{
    d_impl->control.tune(channel, center_freq);
}

void bank::set_center_freqs(const std::vector<double>& center_freqs)
{
    d_impl->control.configure(
        { { "center_freqs", pmt::init_f64vector(center_freqs.size(), center_freqs) } });
}

std::vector<double> bank::center_freqs() const
{
    std::vector<double> centres;
    for (const channel_setting& channel : d_impl->control.channels())
        centres.push_back(channel.center_freq);
    return centres;
}

void bank::set_enabled(int channel, bool on) { d_impl->control.enable(channel, on); }

bool bank::enabled(int channel) const
{
    return d_impl->control.channels()[d_impl->control.checked(channel)].on;
}

void bank::configure(const pmt::pmt_t& changes)
{
    d_impl->control.configure(settings::parse(changes));
}

bool bank::try_configure(const pmt::pmt_t& changes)
{
    return d_impl->attempt([&] { configure(changes); });
}

plan_sptr bank::plan(int channel) const
{
    return path_of(d_impl->control.latest(), d_impl->control.checked(channel));
}

double bank::delay(int channel) const
{
    return mr_plan_delay(plan(channel).get(), d_impl->fixed.align);
}

std::string bank::report() const
{
    return mr_bank_report(d_impl->control.latest().get());
}

bool bank::check_topology(int, int outputs)
{
    const int channel = d_impl->hungriest();
    d_impl->buffers.make(*this, outputs, describe(plan(channel)), delay(channel));
    return true;
}

bool bank::start()
{
    d_impl->show_ratio();
    d_impl->buffers.note_allocation(*this);
    d_impl->samples->resume();
    return gr::block::start();
}

// A flowgraph that was interrupted goes on where it left off. One that ended does not.
bool bank::stop()
{
    if (detail() && detail()->done())
        d_impl->samples->abandon_burst();
    return gr::block::stop();
}

void bank::forecast(int, gr_vector_int& ninput_items_required)
{
    d_impl->samples->forecast(ninput_items_required);
}

int bank::general_work(int noutput_items,
                       gr_vector_int& ninput_items,
                       gr_vector_const_void_star& input_items,
                       gr_vector_void_star& output_items)
{
    d_impl->has_worked = true;
    const int result =
        d_impl->samples->work(noutput_items, ninput_items, input_items, output_items);
    report_progress(*this);
    return result;
}

} // namespace gr::multirate

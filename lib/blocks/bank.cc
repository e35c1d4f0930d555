/* SPDX-License-Identifier: GPL-3.0-or-later */

// The channelizer's and the combiner's face to the user.

#include <gnuradio/io_signature.h>

#include "blocks/loops/banks.h"
#include "blocks/shell/specification.h"

namespace gr::multirate {
namespace {

// The caller's struct may be an older and shorter one.
bank_options completed(const bank_options& given, size_t size)
{
    bank_options whole = { given.align,   given.flush, given.in_format, given.vector,
                           given.threads, given.rates, given.passbands, given.stopbands };
    if (size > offsetof(bank_options, when_off))
        whole.when_off = given.when_off;
    return whole;
}

fixed_bank_settings fixed_by(mr_side wide_side,
                             mr_format format,
                             size_t channels,
                             const bank_options& options)
{
    if (channels - 1 >= MR_MAX_CHANNELS)
        throw std::invalid_argument("center_freqs has " + std::to_string(channels) +
                                    " values; it must have from 1 to " +
                                    std::to_string(MR_MAX_CHANNELS));
    if (options.vector && options.when_off == off_output::nothing)
        throw std::invalid_argument(
            "when_off is \"nothing\"; with vector, a channel that is "
            "off can only be zeros");
    const bool combines = wide_side == MR_SIDE_OUTPUT;
    const mr_format in_format =
        options.in_format == MR_FORMAT_FC32 ? format : options.in_format;
    return { combines,
             channels,
             checked_format(in_format, format),
             options.align,
             options.flush,
             options.vector,
             options.threads,
             options.vector ? off_output::zeros : options.when_off };
}

io_signature::sptr signature(const fixed_bank_settings& fixed, mr_side side)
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
         const fixed_bank_settings& fixed,
         const settings& initial,
         const spec& tolerances,
         const std::vector<double>& center_freqs)
        : setting(fixed, initial, tolerances, center_freqs),
          life(owner, owner.d_logger, setting, fixed.align)
    {
        const auto make_loop =
            fixed.combines ? make_combiner_loop : make_channelizer_loop;
        life.run(make_loop(life.io, setting, warnings_to(owner.d_logger)));
    }

    void set(int channel, const char* key, const pmt::pmt_t& value)
    {
        life.configure({ { "channel", pmt::from_long(channel) }, { key, value } });
    }

    std::vector<channel_setting> channels() const
    {
        return setting.box.read([](const auto& latest) { return latest.quick; });
    }

    bank_control setting;
    shell life;
};

bank::bank(mr_side wide_side,
           mr_format format,
           double in_rate,
           double out_rate,
           const std::vector<double>& center_freqs,
           const spec& tolerances,
           const bank_options& given,
           size_t options_size)
    : gr::block(wide_side == MR_SIDE_OUTPUT
                    ? "combiner_cc"
                    : std::string("channelizer_") + type_letter(format) + 'c',
                io_signature::make(0, 0, 0),
                io_signature::make(0, 0, 0))
{
    const bank_options options = completed(given, options_size);
    const fixed_bank_settings fixed =
        fixed_by(wide_side, format, center_freqs.size(), options);
    set_input_signature(signature(fixed, MR_SIDE_INPUT));
    set_output_signature(signature(fixed, MR_SIDE_OUTPUT));
    for (int k = 0; k < output_signature()->max_streams(); k++)
        expand_minmax_buffer(k);
    const spec whole = completed(tolerances);
    d_impl = std::make_unique<impl>(*this,
                                    fixed,
                                    initial_settings(in_rate, out_rate, whole, options),
                                    whole,
                                    center_freqs);
}

bank::bank(mr_side wide_side,
           mr_format format,
           double in_rate,
           double out_rate,
           const std::vector<double>& center_freqs,
           const spec& tolerances,
           const bank_options& options)
    : bank(wide_side, format, in_rate, out_rate, center_freqs, tolerances, options, 0)
{
}

bank::~bank() = default;

void bank::set_center_freq(int channel, double center_freq)
{
    d_impl->set(channel, "center_freq", pmt::from_double(center_freq));
}

void bank::set_center_freqs(const std::vector<double>& center_freqs)
{
    d_impl->life.configure(
        { { "center_freqs", pmt::init_f64vector(center_freqs.size(), center_freqs) } });
}

std::vector<double> bank::center_freqs() const
{
    std::vector<double> centres;
    for (const channel_setting& channel : d_impl->channels())
        centres.push_back(channel.center_freq);
    return centres;
}

void bank::set_enabled(int channel, bool on)
{
    d_impl->set(channel, "enabled", pmt::from_bool(on));
}

bool bank::enabled(int channel) const
{
    return d_impl->channels()[d_impl->setting.checked(channel)].on;
}

void bank::configure(const pmt::pmt_t& changes)
{
    d_impl->life.configure(settings::parse(changes));
}

bool bank::try_configure(const pmt::pmt_t& changes)
{
    return d_impl->life.try_configure(changes);
}

plan_sptr bank::plan(int channel) const
{
    const plan_sptr path =
        path_of(d_impl->setting.box.design(), d_impl->setting.checked(channel));
    return { mr_plan_share(path.get()), mr_plan_destroy };
}

double bank::delay(int channel) const
{
    return mr_plan_delay(plan(channel).get(), d_impl->setting.fixed.align);
}

std::string bank::report() const
{
    return mr_bank_report(d_impl->setting.box.design()->bank.get());
}

bool bank::check_topology(int, int) { return d_impl->life.check_topology(); }

bool bank::start() { return d_impl->life.start(); }

bool bank::stop() { return d_impl->life.stop(); }

void bank::forecast(int noutput_items, gr_vector_int& ninput_items_required)
{
    d_impl->life.forecast(noutput_items, ninput_items_required);
}

int bank::general_work(int noutput_items,
                       gr_vector_int& ninput_items,
                       gr_vector_const_void_star& input_items,
                       gr_vector_void_star& output_items)
{
    return d_impl->life.work(noutput_items, ninput_items, input_items, output_items);
}

} // namespace gr::multirate

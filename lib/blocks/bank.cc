/* SPDX-License-Identifier: GPL-3.0-or-later */

// The channelizer's and the combiner's face to the user.

#include <gnuradio/io_signature.h>

#include "blocks/loops/banks.h"
#include "blocks/shell/specification.h"

#include <keyword_settings.h>

namespace gr::multirate {
namespace {

// The caller's struct may be an older and shorter one.
bank_options completed(const bank_options& given, size_t size)
{
    if (size >= sizeof given)
        return given;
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

pmt::pmt_t as_setting(const std::vector<double>& list)
{
    return list.empty() ? pmt::PMT_NIL : pmt::init_f64vector(list.size(), list);
}

// A channel that has neither an edge nor a pair of its own takes those of all.
pmt::pmt_t as_setting(const std::vector<double>& singles,
                      const std::vector<std::array<double, 2>>& pairs,
                      double common)
{
    if (pairs.empty())
        return as_setting(singles);
    if (!singles.empty() && singles.size() != pairs.size())
        throw std::invalid_argument("the lists of edges and of their pairs differ in "
                                    "length; each must have one for each channel");
    std::vector<edges> each(pairs.size());
    for (size_t k = 0; k < each.size(); k++)
        each[k] = { singles.empty() ? common : singles[k], { pairs[k][0], pairs[k][1] } };
    return to_setting(each);
}

settings initial_settings(double in_rate,
                          double out_rate,
                          const std::vector<double>& center_freqs,
                          const spec& tolerances,
                          const bank_options& options)
{
    settings all = rate_settings(in_rate, out_rate, tolerances);
    all.set("center_freqs", as_setting(center_freqs));
    all.set("rates", as_setting(options.rates));
    all.set("passbands",
            as_setting(options.passbands, options.passband_edges, tolerances.passband));
    all.set("stopbands",
            as_setting(options.stopbands, options.stopband_edges, tolerances.stopband));
    all.set("gains", as_setting(options.gains));
    all.set("freq_slopes", as_setting(options.freq_slopes));
    all.set("enabled", as_setting({ options.enabled.begin(), options.enabled.end() }));
    return all;
}

// A copy of the plan, whose first stage makes up the difference.
plan_sptr with_gain(const plan_sptr& plan, double gain)
{
    mr_plan_info info = describe(plan);
    const float one = 1;
    std::vector<mr_stage_info> stages(std::max<size_t>(info.stage_count, 1));
    stages[0] = {
        sizeof stages[0], MR_STAGE_GIVEN, 1, 1, &one, 1, false, 0, 0, 0, 0, 0, 0
    };
    for (size_t i = 0; i < info.stage_count; i++)
        call(mr_plan_describe_stage, plan.get(), i, &stages[i], sizeof stages[i]);
    mr_stage_info& first = stages[0];
    std::vector<float> taps(first.taps,
                            first.taps + first.tap_count * (first.complex_taps ? 2 : 1));
    for (float& tap : taps)
        tap = float(tap * gain / info.gain);
    first.taps = taps.data();
    info.gain = gain;
    info.stage_count = stages.size();
    return make_plan(mr_plan_restore, &info, stages.data());
}

} // namespace

struct bank::impl {
    impl(bank& owner,
         const fixed_bank_settings& fixed,
         const settings& initial,
         const spec& tolerances)
        : setting(fixed, initial, tolerances),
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
    d_impl = std::make_unique<impl>(
        *this,
        fixed,
        initial_settings(in_rate, out_rate, center_freqs, whole, options),
        whole);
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

void bank::set_channel(int channel, const pmt::pmt_t& changes)
{
    settings own = settings::parse(changes);
    own.set("channel", pmt::from_long(channel));
    d_impl->life.configure(own);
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
    const size_t k = d_impl->setting.checked(channel);
    const auto [path, gain] = d_impl->setting.box.read([k](const auto& latest) {
        return std::pair(latest.design->paths[k], latest.quick[k].gain);
    });
    if (gain != describe(path).gain)
        return with_gain(path, gain);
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

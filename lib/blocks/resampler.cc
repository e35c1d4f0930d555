/* SPDX-License-Identifier: GPL-3.0-or-later */

#include <gnuradio/io_signature.h>
#include <gnuradio/multirate/resampler.h>

#include "blocks/loops/bridge.h"

namespace gr::multirate {
namespace {

io_signature::sptr signature(const fixed_settings& fixed, mr_format format)
{
    const int streams = int(fixed.streams);
    return io_signature::make(streams, streams, int(item_size(format)));
}

} // namespace

struct resampler::impl {
    impl(resampler& owner, const blueprint& parts)
        : setting(parts, warnings_to(owner.d_logger)),
          life(owner,
               owner.d_logger,
               setting,
               parts.fixed.align,
               parts.fixed.latency.value_or(0))
    {
        if (parts.fixed.latency)
            bridge = &life.run(
                std::make_unique<bridge_loop>(life.io, setting, owner.d_logger));
        else
            life.run(std::make_unique<resampler_loop>(life.io, setting, owner.d_logger));
    }

    resampler_control setting;
    shell life;
    const bridge_loop* bridge = nullptr;
};

resampler::resampler(const blueprint& parts)
    : gr::block(parts.name,
                signature(parts.fixed, parts.fixed.in_format),
                signature(parts.fixed, parts.fixed.out_format)),
      d_impl(std::make_unique<impl>(*this, parts))
{
    d_impl->setting.check_tuning();
}

resampler::~resampler() = default;

void resampler::set_streams(int streams)
{
    constexpr int most = 4096;
    if (streams < 1 || streams > most)
        refuse("streams", pmt::from_long(streams), "from 1 to " + std::to_string(most));
    blueprint parts = d_impl->setting.parts;
    if (std::exchange(parts.fixed.streams, size_t(streams)) == size_t(streams))
        return;
    set_input_signature(signature(parts.fixed, parts.fixed.in_format));
    set_output_signature(signature(parts.fixed, parts.fixed.out_format));
    for (int k = 0; k < streams; k++)
        expand_minmax_buffer(k);
    const bool warned = d_impl->setting.tuned_outside;
    d_impl = std::make_unique<impl>(*this, parts);
    d_impl->setting.tuned_outside = warned;
}

void resampler::set_max_buffering(double samples)
{
    set("max_buffering", pmt::from_double(samples));
}

plan_sptr resampler::plan() const { return d_impl->setting.paths().front(); }

double resampler::delay() const
{
    return mr_plan_delay(plan().get(), d_impl->setting.parts.fixed.align);
}

void resampler::configure(const pmt::pmt_t& changes)
{
    d_impl->life.configure(settings::parse(changes));
}

bool resampler::try_configure(const pmt::pmt_t& changes)
{
    return d_impl->life.try_configure(changes);
}

void resampler::set(const char* key, const pmt::pmt_t& value)
{
    d_impl->life.configure({ { key, value } });
}

pmt::pmt_t resampler::get(const char* key) const { return d_impl->setting.get(key); }

mr_steering_advice resampler::steering() const { return d_impl->bridge->status(); }

bool resampler::check_topology(int, int) { return d_impl->life.check_topology(); }

bool resampler::start() { return d_impl->life.start(); }

bool resampler::stop() { return d_impl->life.stop(); }

void resampler::forecast(int noutput_items, gr_vector_int& ninput_items_required)
{
    d_impl->life.forecast(noutput_items, ninput_items_required);
}

int resampler::general_work(int noutput_items,
                            gr_vector_int& ninput_items,
                            gr_vector_const_void_star& input_items,
                            gr_vector_void_star& output_items)
{
    return d_impl->life.work(noutput_items, ninput_items, input_items, output_items);
}

} // namespace gr::multirate

/* SPDX-License-Identifier: GPL-3.0-or-later */

// The choice between our block and the stock one, and what all of ours share.
#ifndef MR_BLOCKS_STOCK_CHOICE_H
#define MR_BLOCKS_STOCK_CHOICE_H

#include <gnuradio/io_signature.h>
#include <gnuradio/multirate/filter.h>

#include "blocks/stock/window_filter.h"

namespace gr::multirate::filter {

void record(choice made);

// Gives our block, unless making it throws the reason not to. Then the stock block has
// the last word, so a bad argument raises the stock exception.
template <class Pointer, class MakeOurs, class MakeStock>
Pointer choose_between(const std::string& name,
                       const std::string& arguments,
                       MakeOurs ours,
                       MakeStock stock)
{
    choice made = { name, arguments, "" };
    Pointer block;
    try {
        block.reset(ours());
    } catch (const std::exception& reason) {
        made.reason = reason.what();
        block = stock();
    }
    record(std::move(made));
    return block;
}

// The same, where both are made from the same arguments.
template <class Stock, class Ours, class... Arguments>
typename Stock::sptr
choose(const std::string& name, const std::string& summary, const Arguments&... arguments)
{
    return choose_between<typename Stock::sptr>(
        name,
        summary,
        [&] { return static_cast<Stock*>(new Ours(arguments...)); },
        [&] { return Stock::make(arguments...); });
}

// As "fir_filter_ccf".
std::string typed_name(const char* kind, mr_format in, mr_format out, mr_format taps);

template <class In, class Out, class Tap>
std::string typed_name(const char* kind)
{
    return typed_name(
        kind, format_of<In>::value, format_of<Out>::value, format_of<Tap>::value);
}

// As "decimation 5, 121 taps".
std::string summary(const char* name, double value, size_t tap_count);

// Throws unless there are taps, all finite.
void require_plain(const complex_taps& taps);

template <class T>
io_signature::sptr one_port()
{
    return io_signature::make(1, 1, sizeof(T));
}

} // namespace gr::multirate::filter

#endif

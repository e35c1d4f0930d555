/* SPDX-License-Identifier: GPL-3.0-or-later */

// The choice between our block and the stock one, and what all of ours share.
#ifndef MR_BLOCKS_STOCK_CHOICE_H
#define MR_BLOCKS_STOCK_CHOICE_H

#include <gnuradio/io_signature.h>
#include <gnuradio/multirate/filter.h>

#include "blocks/stock/window_filter.h"

#include <optional>

namespace gr::multirate::filter {

// While it is set, a preloaded library passes this thread's calls on to the stock `make`.
inline thread_local bool wants_stock = false;

template <class Stock, class... Arguments>
typename Stock::sptr make_stock(const Arguments&... arguments)
{
    const std::unique_ptr<bool, void (*)(bool*)> scope(&wants_stock,
                                                       [](bool* flag) { *flag = false; });
    *scope = true;
    return Stock::make(arguments...);
}

// A choice, whose arguments follow the block for as long as that lives.
struct record {
    void update(std::string arguments);

    choice made;
    std::function<std::optional<std::string>()> look;
};

void keep(std::shared_ptr<record> entry);

// Gives our block, unless making it throws the reason not to. Then the stock block has
// the last word, so a bad argument raises the stock exception. describe(block) gives its
// arguments as they are now.
template <class Stock, class Describe, class MakeOurs, class MakeStock>
typename Stock::sptr
choose_between(const std::string& name, Describe describe, MakeOurs ours, MakeStock stock)
{
    const auto entry = std::make_shared<record>(record{ { name, "", "" }, nullptr });
    typename Stock::sptr block;
    try {
        block.reset(static_cast<Stock*>(ours()),
                    [describe, kept = std::weak_ptr(entry)](Stock* made) {
                        if (const std::shared_ptr<record> own = kept.lock())
                            own->update(describe(*made));
                        delete made;
                    });
    } catch (const std::exception& reason) {
        entry->made.reason = reason.what();
        block = stock();
    }
    entry->made.arguments = describe(*block);
    entry->look = [describe, weak = std::weak_ptr(block)] {
        const typename Stock::sptr alive = weak.lock();
        return alive ? std::optional(describe(*alive)) : std::nullopt;
    };
    keep(entry);
    return block;
}

// The same, where both are made from the same arguments.
template <class Stock, class Ours, class Describe, class... Arguments>
typename Stock::sptr
choose(const std::string& name, Describe describe, const Arguments&... arguments)
{
    return choose_between<Stock>(
        name,
        describe,
        [&] { return new Ours(arguments...); },
        [&] { return make_stock<Stock>(arguments...); });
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

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/stock/choice.h"

#include "blocks/shell/blueprint.h"

#include <deque>
#include <mutex>
#include <sstream>

namespace gr::multirate::filter {
namespace {

struct choices {
    std::recursive_mutex mutex; // A look may be what destroys a block.
    std::deque<std::shared_ptr<record>> latest;
};

// Never destroyed, since blocks may be made by other statics' code.
choices& all_choices()
{
    static auto* const all = new choices;
    return *all;
}

} // namespace

void record::update(std::string arguments)
{
    const std::lock_guard guard(all_choices().mutex);
    made.arguments = std::move(arguments);
}

void keep(std::shared_ptr<record> entry)
{
    constexpr size_t most = 10000;
    choices& all = all_choices();
    const std::lock_guard guard(all.mutex);
    all.latest.push_back(std::move(entry));
    if (all.latest.size() > most)
        all.latest.pop_front();
}

std::vector<choice> accelerated()
{
    choices& all = all_choices();
    const std::lock_guard guard(all.mutex);
    std::vector<choice> list;
    for (const std::shared_ptr<record>& entry : all.latest) {
        if (const std::optional<std::string> arguments = entry->look())
            entry->update(*arguments);
        list.push_back(entry->made);
    }
    return list;
}

std::string typed_name(const char* kind, mr_format in, mr_format out, mr_format taps)
{
    return kind +
           std::string{ '_', type_letter(in), type_letter(out), type_letter(taps) };
}

std::string summary(const char* name, double value, size_t tap_count)
{
    std::ostringstream text;
    text << name << ' ' << value << ", " << tap_count
         << (tap_count == 1 ? " tap" : " taps");
    return text.str();
}

void require_plain(const complex_taps& taps)
{
    if (taps.empty())
        throw std::invalid_argument("it has no taps");
    if (!all_finite(taps))
        throw std::invalid_argument("a tap is not finite");
}

} // namespace gr::multirate::filter

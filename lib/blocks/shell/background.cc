/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/background.h"

#include <algorithm>

namespace gr::multirate {

background::background(std::function<void(const settings&)> apply,
                       std::function<void()> each_second)
    : d_apply(std::move(apply)), d_each_second(std::move(each_second))
{
}

background::~background()
{
    {
        const std::lock_guard guard(d_mutex);
        d_queue.resize(std::min<size_t>(d_queue.size(), 1));
    }
    stop();
    if (d_thread.joinable())
        d_thread.join();
}

void background::start()
{
    const std::lock_guard guard(d_mutex);
    d_wanted = true;
    if (d_running)
        return;
    if (d_thread.joinable())
        d_thread.join();
    d_thread = std::thread(&background::run, this);
    d_running = true;
}

void background::stop()
{
    const std::lock_guard guard(d_mutex);
    d_wanted = false;
    d_news.notify_one();
}

void background::post(settings changes)
{
    const std::lock_guard guard(d_mutex);
    d_queue.push_back(std::move(changes));
    d_news.notify_one();
}

bool background::will_set(const settings& keys)
{
    const std::lock_guard guard(d_mutex);
    return std::any_of(d_queue.begin(), d_queue.end(), [&](const settings& changes) {
        return changes.has_any(keys);
    });
}

void background::run()
{
    // Messages may come faster than designs. Beyond a few, one that a later one would
    // undo anyway is passed over. One that names no channel of a bank may be for any.
    constexpr size_t patience = 4;

    std::unique_lock guard(d_mutex);
    while (d_wanted || !d_queue.empty()) {
        if (d_queue.empty()) {
            if (d_news.wait_for(guard, std::chrono::seconds(1)) ==
                std::cv_status::timeout) {
                guard.unlock();
                d_each_second();
                guard.lock();
            }
            continue;
        }
        const settings& changes = d_queue.front();
        const auto undoes = [&](const settings& later) {
            return later.same_keys(changes) &&
                   (!changes.has("channel") ||
                    (!pmt::is_null(changes.at("channel")) &&
                     pmt::eqv(later.at("channel"), changes.at("channel"))));
        };
        const bool stale = d_queue.size() > patience &&
                           std::any_of(std::next(d_queue.begin()), d_queue.end(), undoes);
        guard.unlock();
        if (!stale)
            d_apply(changes);
        guard.lock();
        d_queue.pop_front();
    }
    d_running = false;
}

} // namespace gr::multirate

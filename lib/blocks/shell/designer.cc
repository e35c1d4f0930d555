/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/designer.h"

#include <algorithm>

namespace gr::multirate {

designer::designer(std::function<void(const settings&)> apply) : d_apply(std::move(apply))
{
}

designer::~designer()
{
    {
        const std::lock_guard guard(d_mutex);
        d_queue.clear();
    }
    if (d_thread.valid())
        d_thread.wait();
}

void designer::post(const settings& changes)
{
    // Messages may come faster than designs. Beyond a few, each replaces an older one
    // that it would undo anyway.
    constexpr size_t patience = 4;

    const std::lock_guard guard(d_mutex);
    if (d_queue.size() >= patience) {
        const auto stale =
            std::find_if(d_queue.begin(), d_queue.end(), [&](const settings& old) {
                return old.same_keys(changes);
            });
        if (stale != d_queue.end())
            d_queue.erase(stale);
    }
    d_queue.push_back(changes);
    if (!d_running) {
        d_thread = std::async(std::launch::async, &designer::run, this);
        d_running = true;
    }
}

bool designer::busy()
{
    const std::lock_guard guard(d_mutex);
    return d_running;
}

void designer::run()
{
    std::unique_lock guard(d_mutex);
    while (!d_queue.empty()) {
        const settings changes = std::move(d_queue.front());
        d_queue.pop_front();
        guard.unlock();
        d_apply(changes);
        guard.lock();
    }
    d_running = false;
}

} // namespace gr::multirate

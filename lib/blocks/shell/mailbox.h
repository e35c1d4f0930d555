/* SPDX-License-Identifier: GPL-3.0-or-later */

// The one way in which settings reach a work thread, from any other.
#ifndef MR_BLOCKS_SHELL_MAILBOX_H
#define MR_BLOCKS_SHELL_MAILBOX_H

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

namespace gr::multirate {

// `Design` is all that is slow to make or to free, and arrives ready to run. `Quick` is
// plain numbers, whose copy needs no new memory.
template <class Design, class Quick>
struct snapshot {
    std::shared_ptr<Design> design;
    Quick quick{};
};

// It keeps a handle to each design until it has the last, so the work thread frees none.
// Its lock is held only to copy a snapshot.
template <class Design, class Quick>
class mailbox
{
public:
    using contents = snapshot<Design, Quick>;

    // Takes `design`, unless that is null, and what adjust(quick, design) makes of the
    // quick settings. If that throws, it takes neither.
    template <class Adjust>
    void post(std::shared_ptr<Design> design, Adjust adjust)
    {
        if (design)
            tidy();
        const std::lock_guard guard(d_mutex);
        d_draft = d_latest.quick;
        adjust(d_draft, design ? *design : *d_latest.design);
        if (design)
            d_kept.emplace_back(d_latest.design = design);
        std::swap(d_latest.quick, d_draft);
        d_has_news = true;
    }

    // For a part of a design that the work thread may hold for longer than the whole.
    void keep(std::shared_ptr<const void> part)
    {
        const std::lock_guard guard(d_mutex);
        d_kept.push_back(std::move(part));
    }

    // What look(contents) returns of the latest.
    template <class Look>
    auto read(Look look) const
    {
        const std::lock_guard guard(d_mutex);
        return look(d_latest);
    }

    std::shared_ptr<const Design> design() const
    {
        return read([](const contents& latest) { return latest.design; });
    }

    bool has_news() const { return d_has_news; }

    // For the work thread: brings `own` up to date, and returns whether it was not.
    bool take(contents& own)
    {
        if (!d_has_news)
            return false;
        const std::lock_guard guard(d_mutex);
        own = d_latest;
        d_has_news = false;
        return true;
    }

    // Frees the designs that nobody uses any more.
    void tidy()
    {
        std::vector<std::shared_ptr<const void>> unused; // Outlives the lock.
        const std::lock_guard guard(d_mutex);
        const auto is_used = [](const auto& each) { return each.use_count() > 1; };
        const auto first = std::partition(d_kept.begin(), d_kept.end(), is_used);
        unused.assign(first, d_kept.end());
        d_kept.erase(first, d_kept.end());
    }

private:
    mutable std::mutex d_mutex;
    contents d_latest;
    Quick d_draft{};
    std::vector<std::shared_ptr<const void>> d_kept;
    std::atomic<bool> d_has_news{ false };
};

} // namespace gr::multirate

#endif

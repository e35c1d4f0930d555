/* SPDX-License-Identifier: GPL-3.0-or-later */

// A block's settings: checked and designed on the caller's thread, and then posted.
#ifndef MR_BLOCKS_SHELL_CONTROL_H
#define MR_BLOCKS_SHELL_CONTROL_H

#include "blocks/handles.h"
#include "blocks/shell/mailbox.h"
#include "blocks/shell/settings.h"

namespace gr::multirate {

inline bool starts_sweep(const settings& changes)
{
    return changes.has("freq_slope") && changes.real("freq_slope") != 0;
}

// What the shell needs of it.
class control
{
public:
    virtual ~control() = default;

    // Takes all of `changes`, or throws and takes none.
    virtual void configure(const settings& changes) = 0;
    // Whether that designs nothing and waits for no design. Once true, it stays so.
    virtual bool is_quick(const settings& changes) const
    {
        return changes.without(quick_keys).size() == 0;
    }
    // The latest plan of each port on the side that has more.
    virtual std::vector<plan_sptr> paths() const = 0;
    virtual void tidy() = 0;

    // Only their keys count, and they never change.
    settings keys;
    settings quick_keys;
};

template <class Design, class Quick>
class control_of : public control
{
public:
    using contents = snapshot<Design, Quick>;

    void configure(const settings& changes) override
    {
        keys.check_keys(changes);
        std::unique_lock designing(d_design_mutex, std::defer_lock);
        if (!is_quick(changes))
            designing.lock();
        post(designing ? redesign(changes) : nullptr, changes);
    }

    void tidy() final { box.tidy(); }

    mailbox<Design, Quick> box;

protected:
    void post(std::shared_ptr<Design> made, const settings& changes)
    {
        box.post(std::move(made), [&](Quick& quick, const Design& design) {
            adjust(quick, design, changes);
        });
    }

private:
    // Null if the latest design still serves. One thread at a time is in here.
    virtual std::shared_ptr<Design> redesign(const settings& changes) = 0;
    // Makes the quick changes, and refuses a result that does not suit the design.
    virtual void
    adjust(Quick& quick, const Design& design, const settings& changes) const = 0;

    std::mutex d_design_mutex;
};

} // namespace gr::multirate

#endif

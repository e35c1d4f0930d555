/* SPDX-License-Identifier: GPL-3.0-or-later */

// A thread for the designs that messages ask for, since their handler is the work thread.
#ifndef MR_BLOCKS_SHELL_DESIGNER_H
#define MR_BLOCKS_SHELL_DESIGNER_H

#include "blocks/shell/settings.h"

#include <deque>
#include <functional>
#include <future>
#include <mutex>

namespace gr::multirate {

class designer
{
public:
    // `apply` must not throw.
    explicit designer(std::function<void(const settings&)> apply);
    ~designer();

    // Applies `changes` soon, after those posted before. For one thread only.
    void post(const settings& changes);
    bool busy();

private:
    void run();

    const std::function<void(const settings&)> d_apply;
    std::mutex d_mutex;
    std::deque<settings> d_queue;
    bool d_running = false;
    std::future<void> d_thread; // Runs only while there is work.
};

} // namespace gr::multirate

#endif

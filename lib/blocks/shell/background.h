/* SPDX-License-Identifier: GPL-3.0-or-later */

// A running block's second thread, for all that its work thread must not do.
#ifndef MR_BLOCKS_SHELL_BACKGROUND_H
#define MR_BLOCKS_SHELL_BACKGROUND_H

#include "blocks/shell/settings.h"

#include <condition_variable>
#include <functional>
#include <list>
#include <thread>

namespace gr::multirate {

class background
{
public:
    // It calls `each_second` while it has nothing to apply. Neither may throw.
    background(std::function<void(const settings&)> apply,
               std::function<void()> each_second);
    ~background();

    void start();
    // Returns at once. The thread ends when it has applied all that was posted.
    void stop();

    // Applies `changes` soon, after those posted before.
    void post(settings changes);
    // Whether any of these keys is in changes that are not yet applied.
    bool will_set(const settings& keys);

private:
    void run();

    const std::function<void(const settings&)> d_apply;
    const std::function<void()> d_each_second;
    std::mutex d_mutex;
    std::condition_variable d_news;
    std::list<settings> d_queue; // The first stays while it is being applied.
    bool d_wanted = false;
    bool d_running = false;
    std::thread d_thread;
};

} // namespace gr::multirate

#endif

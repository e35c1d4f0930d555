// SPDX-License-Identifier: GPL-3.0-or-later

// One face for our Stream and for every peer. library.py calls what is marked EXPORT.
#ifndef BENCHMARK_CONVERTER_H
#define BENCHMARK_CONVERTER_H

#include <cstddef>
#include <exception>
#include <string>

#define EXPORT extern "C" __attribute__((visibility("default")))

class converter
{
public:
    virtual ~converter() = default;

    // Every call's input count must be a multiple of this.
    virtual size_t granule() const { return 1; }

    // Consumes all the input and returns the output count. Earlier samples lie before
    // `in`, as they do in GNU Radio's buffers, so a peer pays nothing for its history.
    virtual size_t process(void* in, size_t count, void* out, size_t room) = 0;
};

extern std::string last_error;

// Runs `action`, turning an exception into last_error and a result of zero.
template <class Action>
auto guarded(Action action) -> decltype(action())
{
    try {
        return action();
    } catch (const std::exception& failure) {
        last_error = failure.what();
        return {};
    }
}

#endif

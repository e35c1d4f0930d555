/* SPDX-License-Identifier: GPL-3.0-or-later */

// All that the C and C++ ask of Linux and glibc beyond POSIX. The preloaded library uses
// it too, so nothing here may need C++'s library.
#ifndef MR_BLOCKS_LINUX_H
#define MR_BLOCKS_LINUX_H

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <dlfcn.h>
#include <link.h>

namespace gr::multirate::os {

constexpr const char* more_shared_memory = "Run `sudo sysctl kernel.shmmni=32768`";

// How often the thread with this CPU clock has waited, or 0 once it has ended.
inline long wakeups_of(clockid_t clock)
{
    char text[256];
    // The clock is the complement of the thread's id, shifted left by three.
    std::snprintf(text, sizeof text, "/proc/self/task/%d/status", ~clock >> 3);
    long count = 0;
    if (std::FILE* status = std::fopen(text, "re")) {
        constexpr char key[] = "voluntary_ctxt_switches:";
        while (std::fgets(text, sizeof text, status)) {
            if (std::strncmp(text, key, sizeof key - 1) == 0)
                count = std::strtol(text + sizeof key - 1, nullptr, 10);
        }
        std::fclose(status);
    }
    return count;
}

inline bool is_loaded(const char* library)
{
    return dlopen(library, RTLD_LAZY | RTLD_NOLOAD) != nullptr;
}

// The symbol of an exported function.
inline const char* symbol_of(void* function)
{
    Dl_info found;
    dladdr(function, &found);
    return found.dli_sname;
}

// The function that the caller's own of this symbol hides, in the library whose file name
// begins so. RTLD_NEXT alone would miss a library that was loaded for one module, as
// Python loads them.
inline void* hidden_function(const char* symbol, const char* library)
{
    struct search {
        const char* name;
        const char* path;
    } wanted = { library, nullptr };
    dl_iterate_phdr(
        [](dl_phdr_info* each, size_t, void* context) {
            auto* found = static_cast<search*>(context);
            const char* slash = std::strrchr(each->dlpi_name, '/');
            if (slash &&
                std::strncmp(slash + 1, found->name, std::strlen(found->name)) == 0)
                found->path = each->dlpi_name;
            return int(found->path != nullptr);
        },
        &wanted);
    void* const loaded =
        wanted.path ? dlopen(wanted.path, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
    return dlsym(loaded ? loaded : RTLD_NEXT, symbol);
}

} // namespace gr::multirate::os

#endif

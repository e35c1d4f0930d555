/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "core/sized.h"

#include "core/error.h"

#include <string.h>

void mr_sized_export(void* theirs, size_t size, const void* ours, size_t our_size)
{
    if (!theirs || size < sizeof size)
        return;
    memset(theirs, 0, size);
    memcpy(theirs, ours, size < our_size ? size : our_size);
    memcpy(theirs, &size, sizeof size);
}

mr_status mr_sized_import(
    void* ours, size_t our_size, const void* theirs, const char* name, mr_error* error)
{
    if (!theirs)
        return MR_OK;
    size_t size = 0;
    memcpy(&size, theirs, sizeof size);
    if (size <= sizeof size || size > our_size || size % sizeof size != 0)
        return MR_BAD_ARGUMENT(error,
                               "%s.size is %zu; it must be the size of the struct, at "
                               "most %zu in this release",
                               name,
                               size,
                               our_size);
    memcpy(ours, theirs, size);
    memcpy(ours, &our_size, sizeof our_size);
    return MR_OK;
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>

void mr_set_error(mr_error* error, mr_status status, const char* format, ...)
{
    if (!error)
        return;
    error->status = status;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The two ends of a stream: the caller's sample format, and an oscillator. */
#ifndef MR_STREAM_PORT_H
#define MR_STREAM_PORT_H

#include "stream/oscillator.h"

#include <multirate/stream.h>

typedef struct mr_port {
    mr_format format;
    int floats; /* per sample, on the side of the stages */
    mr_oscillator oscillator;
    bool folded; /* the first stage does the oscillator's work */
} mr_port;

bool mr_format_is_complex(mr_format format);
size_t mr_format_bytes(mr_format format);

/* Call before the first read or write, where allocating and locking are allowed. */
void mr_port_prepare(const mr_port* port);

/* Whether the stages can use the caller's memory as it is. */
bool mr_port_is_transparent(const mr_port* port);

/* From the caller's samples, the first of which is number `index`, to the stages'. */
void mr_port_read(
    const mr_port* port, mr_wide index, const void* in, float* x, size_t count);

/* The other way. It may overwrite y. */
void mr_port_write(const mr_port* port, mr_wide index, float* y, void* out, size_t count);

#endif

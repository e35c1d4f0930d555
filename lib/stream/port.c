/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "stream/port.h"

#include <math.h>
#include <pthread.h>
#include <string.h>
#include <volk/volk.h>

bool mr_format_is_complex(mr_format format)
{
    return format != MR_FORMAT_F32 && format != MR_FORMAT_S16 &&
           format != MR_FORMAT_S16_SCALED;
}

size_t mr_format_bytes(mr_format format)
{
    static const size_t bytes[] = {
        [MR_FORMAT_F32] = 4,       [MR_FORMAT_FC32] = 8, [MR_FORMAT_S16] = 2,
        [MR_FORMAT_SC16] = 4,      [MR_FORMAT_SC8] = 2,  [MR_FORMAT_CU8] = 2,
        [MR_FORMAT_S16_SCALED] = 2
    };
    return bytes[format];
}

static bool is_float(mr_format format)
{
    return format == MR_FORMAT_F32 || format == MR_FORMAT_FC32;
}

static int format_floats(mr_format format)
{
    return mr_format_is_complex(format) ? 2 : 1;
}

/* VOLK picks a kernel on its first call, which reads a file and takes no lock. */
static void warm_volk(void)
{
    float real = 0;
    int16_t word = 0;
    const int8_t byte = 0;
    volk_16i_s32f_convert_32f_u(&real, &word, 1, 1);
    volk_8i_s32f_convert_32f_u(&real, &byte, 1, 1);
    volk_32f_s32f_convert_16i_u(&word, &real, 1, 1);
}

void mr_port_prepare(const mr_port* port)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!is_float(port->format) && port->format != MR_FORMAT_CU8)
        pthread_once(&once, warm_volk);
}

static bool mixes(const mr_port* port)
{
    return !port->folded && !mr_oscillator_is_idle(&port->oscillator);
}

bool mr_port_is_transparent(const mr_port* port)
{
    return is_float(port->format) && format_floats(port->format) == port->floats &&
           !mixes(port);
}

static void to_floats(mr_format format, const void* in, float* x, size_t numbers)
{
    switch (format) {
    case MR_FORMAT_S16:
    case MR_FORMAT_S16_SCALED:
    case MR_FORMAT_SC16:
        volk_16i_s32f_convert_32f_u(
            x, in, format == MR_FORMAT_S16 ? 1 : 32768, (unsigned)numbers);
        break;
    case MR_FORMAT_SC8:
        volk_8i_s32f_convert_32f_u(x, in, 128, (unsigned)numbers);
        break;
    case MR_FORMAT_CU8:
        mr_kernels_for(mr_isa_active())->from_u8(in, x, numbers);
        break;
    default:
        memcpy(x, in, numbers * sizeof *x);
    }
}

static void to_complex(mr_format format, const void* in, float* restrict x, size_t count)
{
    if (format == MR_FORMAT_F32) {
        for (size_t i = 0; i < count; i++) {
            x[2 * i] = ((const float*)in)[i];
            x[2 * i + 1] = 0;
        }
        return;
    }
    const float scale = format == MR_FORMAT_S16 ? 1 : 0x1p-15F;
    for (size_t i = 0; i < count; i++) {
        x[2 * i] = scale * (float)((const int16_t*)in)[i];
        x[2 * i + 1] = 0;
    }
}

void mr_port_read(
    const mr_port* port, mr_wide index, const void* in, float* x, size_t count)
{
    const bool turns = mixes(port);
    const float* floats = x;
    if (format_floats(port->format) < port->floats)
        to_complex(port->format, in, x, count);
    else if (turns && is_float(port->format))
        floats = in;
    else
        to_floats(port->format, in, x, count * port->floats);
    if (turns)
        mr_oscillator_apply(&port->oscillator, port->floats, index, floats, x, count);
}

void mr_port_write(const mr_port* port, mr_wide index, float* y, void* out, size_t count)
{
    const bool narrows = format_floats(port->format) < port->floats;
    const bool as_it_is = is_float(port->format) && !narrows;
    if (mixes(port))
        mr_oscillator_apply(
            &port->oscillator, port->floats, index, y, as_it_is ? out : y, count);
    else if (as_it_is)
        memcpy(out, y, count * port->floats * sizeof *y);
    if (as_it_is)
        return;

    float* real = port->format == MR_FORMAT_F32 ? out : y;
    for (size_t i = 0; narrows && i < count; i++)
        real[i] = y[2 * i];
    if (port->format == MR_FORMAT_S16) {
        /* VOLK's vector and scalar code disagree on NaN. */
        for (size_t i = 0; i < count; i++)
            real[i] = isnan(real[i]) ? 0 : real[i];
        volk_32f_s32f_convert_16i_u(out, real, 1, (unsigned)count);
    }
}

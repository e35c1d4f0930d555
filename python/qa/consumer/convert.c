/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Succeeds if a constant comes through a conversion from 48 kHz to 8 kHz. */
#include <multirate/multirate.h>

int main(void)
{
    enum { IN = 48000, OUT = 8000 };
    static float in[2 * IN], out[2 * OUT];
    for (int i = 0; i < 2 * IN; i++)
        in[i] = 1;

    mr_plan* plan = NULL;
    mr_stream* stream = NULL;
    size_t used = 0, made = 0, rest = 0;
    const bool failed = mr_plan_create(IN, OUT, NULL, &plan, NULL) ||
                        mr_stream_create(plan, NULL, &stream, NULL) ||
                        mr_stream_process(stream, in, IN, out, OUT, &used, &made, NULL) ||
                        mr_stream_flush(stream, out + 2 * made, OUT - made, &rest, NULL);
    mr_stream_destroy(stream);
    mr_plan_destroy(plan);
    return failed || made + rest != OUT || out[OUT] < 0.998F || out[OUT] > 1.002F;
}

/* gr-multirate taps, version 1
 * multirate.design.lagrange(L=2, R=2) */
#ifndef TAPS_H
#define TAPS_H

#define TAPS_COUNT 9

static const float taps[TAPS_COUNT] = {
    0.0f, -0.0625f, 0.0f, 0.5625f, 1.0f, 0.5625f, 0.0f, -0.0625f, 0.0f
};

#endif

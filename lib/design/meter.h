/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The response meter: a symmetric filter's amplitude, which is its response less the
 * delay; or any filter's magnitude. */
#ifndef MR_DESIGN_METER_H
#define MR_DESIGN_METER_H

#include "design/peak.h"

#include <multirate/common.h>

typedef struct mr_meter mr_meter;

/* Keeps no pointer to the taps. */
mr_status
mr_meter_create(const double* taps, size_t count, mr_meter** meter, mr_error* error);
/* The same for taps of any shape. Their "amplitude" is the magnitude. */
mr_status mr_meter_create_magnitude(const double* taps,
                                    size_t count,
                                    mr_meter** meter,
                                    mr_error* error);
void mr_meter_destroy(mr_meter* meter);

/* The signed amplitude at any frequency, in cycles per sample, in constant time. */
double mr_meter_amplitude(const mr_meter* meter, double frequency);

/* The largest |amplitude - desired| from `low` to `high`, which lie within 0 to 0.5.
 * Peaks are refined between the grid's points. Infinite if a tap is not finite. */
double mr_meter_deviation(const mr_meter* meter, double low, double high, double desired);

/* The same for the amplitude times a smooth `shape`, which may be NULL. */
double mr_meter_shaped_deviation(const mr_meter* meter,
                                 double low,
                                 double high,
                                 double desired,
                                 mr_curve* shape,
                                 const void* context);

/* The same where the desired value is a smooth curve too. */
double mr_meter_curved_deviation(const mr_meter* meter,
                                 double low,
                                 double high,
                                 mr_curve* target,
                                 mr_curve* shape,
                                 const void* context);

#endif

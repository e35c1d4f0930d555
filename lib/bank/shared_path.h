/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A channel's path through a shared split: its design, and its proof for any centre.
 *
 * With bands at the rate R, a channel's centre is at most R/4 from its band's. A tone f
 * from the centre therefore meets the prototype somewhere within R/4 of f, and then the
 * channel's own plan at f modulo R. Each figure of that plan is joined to the prototype's
 * worst over all such places. The combiner has the same paths, backwards. */
#ifndef MR_BANK_SHARED_PATH_H
#define MR_BANK_SHARED_PATH_H

#include "design/meter.h"
#include "planner/request.h"

/* What is asked of a channel. */
typedef struct mr_channel_spec {
    double hertz; /* its rate */
    mr_plan_options options;

    /* These follow from those. Frequencies are in cycles per wide sample. */
    mr_arguments arguments; /* of its whole path */
    mr_request request;
    bool may_share;
    double rate;
    double passband;
    double stopband;
    double far_edge;
} mr_channel_spec;

/* What the channels that share a split ask of its prototype. Start it at zero. */
typedef struct mr_prototype_spec {
    double passband;
    double stopband;
    double depth; /* dB */
} mr_prototype_spec;

typedef struct mr_prototype {
    mr_stage_info stage;
    size_t factor;
    mr_meter* meter;
} mr_prototype;

/* Checks the rate and the options, with the planner's own errors, and sets the rest. */
mr_status mr_channel_spec_complete(mr_channel_spec* spec,
                                   bool combines,
                                   double wide_rate,
                                   mr_error* error);

bool mr_same_edges(const mr_plan_options* a, const mr_plan_options* b);

/* False, with nothing added, if no split of this factor can serve the channel. */
bool mr_prototype_spec_add(mr_prototype_spec* joint,
                           const mr_channel_spec* spec,
                           size_t factor);

/* An estimate. */
double mr_prototype_length(const mr_prototype_spec* joint, size_t factor);

/* Whether far lines could pass the prototype's edge and land near the channel, so that
 * its own filters would have to be deeper and longer. */
bool mr_needs_deeper_plan(const mr_channel_spec* spec, size_t factor);

/* Call mr_prototype_destroy either way. */
mr_status mr_prototype_create(bool combines,
                              mr_prototype_spec joint,
                              size_t factor,
                              mr_prototype* prototype);
void mr_prototype_destroy(mr_prototype* prototype);

/* The whole path, proven. Fails if memory runs out, or if the path can't be had. */
mr_status mr_plan_shared_path(const mr_prototype* prototype,
                              const mr_channel_spec* spec,
                              mr_plan** plan);

#endif

/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The search for the shortest design that meets a scheme. */
#ifndef MR_DESIGN_SHORTEST_H
#define MR_DESIGN_SHORTEST_H

#include "design/scheme.h"

typedef struct mr_search {
    const mr_scheme* scheme;
    /* Makes a measured design of `count` taps. MR_ERROR_INFEASIBLE means that its
     * ripple would be lost in round-off, so that it is too long. */
    mr_status (*design)(void* context, size_t count, mr_design** design, mr_error* error);
    void* context;
    double estimate;
    double decay;   /* Nepers by which one more tap is expected to lower the error. */
    size_t limit;   /* The method's longest filter. */
    size_t stride;  /* 1 for any length, 2 for odd ones, 4 for 3, 7, 11 and so on. */
    bool by_parity; /* Errors fall steadily only within the odd or the even lengths. */
    const char* way_out; /* Ends the error for a filter past the limit. */
    bool* round_off;     /* If not NULL, set when round-off is why the search fails. */
} mr_search;

mr_status
mr_search_shortest(const mr_search* search, mr_design** design, mr_error* error);

/* One method's search, which passes `round_off` on to mr_search. */
typedef mr_status mr_searcher(const mr_scheme* scheme,
                              bool* round_off,
                              mr_design** design,
                              mr_error* error);

/* Over very narrow bands, one more tap can take the error from above the tolerance to
 * below round-off. This widens such bands until the search succeeds. */
mr_status mr_search_widening(mr_searcher* searcher,
                             const mr_scheme* scheme,
                             mr_design** design,
                             mr_error* error);

#endif

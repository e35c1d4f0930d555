/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A step's cost depends only on the rates at its two ends, so cascades are paths through
 * a graph of rates. The least cost onward from each rate guides a search for the best
 * few.
 */

#include "planner/search.h"

#include "planner/objective.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_DIVIDED = 1024, /* Rates that are the higher one over a whole number. */
    WHOLE_RATES = 4,    /* An L/M step may lead to 1 to 4 times the lower rate. */
    MAX_NODES = MAX_DIVIDED + WHOLE_RATES + 1,
    MAX_VISITS = 200000
};

/* For the shortcuts of a search for speed. */
enum { AMPLE_STAGES = 8, FEW_PHASES = 8, LONG_FALL = 8, FAR_BELOW = 3 };

typedef struct edge {
    mr_step step;
    size_t target;
    double cost;
    double delay;
    double outlook; /* The least cost from this edge's start, by way of it. */
} edge;

/* Nodes are the divided rates, falling; then the whole rates; then the end. */
typedef struct graph {
    const mr_request* request;
    const mr_budget* early;
    const mr_budget* last;
    int64_t divisors[MAX_DIVIDED];
    size_t divided;
    size_t end;

    edge* edges;
    size_t edge_count;
    size_t edge_room;
    bool out_of_memory;
    size_t first_edge[MAX_NODES + 1];

    double cost_to[MAX_NODES]; /* The least from the start, by the edges so far. */
    double least_cost[MAX_NODES][MR_MAX_STAGES + 1]; /* By the steps that are left. */
    double least_delay[MAX_NODES];

    mr_cascade path;
    mr_cascade* cascades;
    double* costs;
    size_t room;
    size_t found;
    long visits;
} graph;

/* A rate between steps must leave the step before it a transition band. */
static bool is_useful_rate(const mr_request* request, double rate)
{
    return rate >= 1 && rate >= 2.2 * request->stopband;
}

static void add_divisor(graph* g, int64_t divisor)
{
    const double rate = mr_request_high_rate(g->request) / (double)divisor;
    if (g->divided == MAX_DIVIDED || (divisor > 1 && !is_useful_rate(g->request, rate)))
        return;
    size_t place = 0;
    while (place < g->divided && g->divisors[place] < divisor)
        place++;
    if (place < g->divided && g->divisors[place] == divisor)
        return;
    for (size_t i = g->divided++; i > place; i--)
        g->divisors[i] = g->divisors[i - 1];
    g->divisors[place] = divisor;
}

/* The ratio's own divisors keep an L/M step small or away. Round numbers serve where
 * those are scarce. */
static void choose_rates(graph* g)
{
    const int64_t high = g->request->high;
    for (int64_t d = 1; d * d <= MR_MAX_RATIO; d++) {
        if (high % d == 0) {
            add_divisor(g, d);
            add_divisor(g, high / d);
        }
    }
    static const int odd_parts[] = { 1, 3, 5, 7, 9, 15, 25 };
    for (size_t i = 0; i < sizeof odd_parts / sizeof *odd_parts; i++)
        for (int64_t d = odd_parts[i]; d <= MR_MAX_RATIO; d *= 2)
            add_divisor(g, d);
    g->end = g->divided + WHOLE_RATES;
}

/* Costing the edges takes most of a search's time. Those of the next two kinds are not on
 * the fastest paths, unless a limit rules the others out. */
static bool takes_shortcuts(const mr_request* request)
{
    return request->objective == MR_OBJECTIVE_SPEED && isinf(request->max_latency) &&
           request->max_stages >= AMPLE_STAGES;
}

/* An L/M step of many phases is slow for each sample at its higher rate, so a whole step
 * should take most of a long fall before it. */
static bool is_premature(const graph* g, const mr_step* step)
{
    return takes_shortcuts(g->request) && step->up > FEW_PHASES &&
           step->down > LONG_FALL * step->up;
}

/* Whether a rate far below the node's, with room left for any L/M step, is as cheap to
 * reach. */
static bool is_outrun(const graph* g, size_t node)
{
    const double high = mr_request_high_rate(g->request);
    for (size_t other = node + 1; other < g->divided; other++)
        if (g->divisors[other] >= FAR_BELOW * g->divisors[node] &&
            high / (double)g->divisors[other] >= WHOLE_RATES &&
            g->cost_to[other] <= g->cost_to[node])
            return takes_shortcuts(g->request);
    return false;
}

static void add_edge(graph* g, size_t node, mr_step step, size_t target)
{
    mr_recipe recipes[MR_MAX_RECIPES];
    const mr_budget* budget = step.last ? g->last : g->early;
    if (is_premature(g, &step) ||
        !mr_list_recipes(g->request, &step, budget, MR_MULTIBAND, recipes))
        return;
    g->cost_to[target] = fmin(g->cost_to[target], g->cost_to[node] + recipes->cost);
    if (g->edge_count == g->edge_room) {
        edge* more = realloc(g->edges, (2 * g->edge_room + 256) * sizeof *more);
        if (!more) {
            g->out_of_memory = true;
            return;
        }
        g->edges = more;
        g->edge_room = 2 * g->edge_room + 256;
    }
    const double delay = mr_step_delay(g->request, &step, &recipes->stage);
    g->edges[g->edge_count++] = (edge){ step, target, recipes->cost, delay, 0 };
}

static void connect_divided(graph* g, size_t node)
{
    if (is_outrun(g, node))
        return;
    const int64_t done = g->divisors[node];
    add_edge(g, node, mr_step_to_rate(g->request, done, 1, true), g->end);
    if (g->request->max_stages == 1)
        return;
    for (size_t next = node + 1; next < g->divided; next++)
        if (g->divisors[next] % done == 0)
            add_edge(
                g, node, mr_step_whole(g->request, done, g->divisors[next] / done), next);
    for (int rate = 1; rate <= WHOLE_RATES; rate++) {
        const mr_step step = mr_step_to_rate(g->request, done, rate, false);
        if (is_useful_rate(g->request, rate) && step.up > 1 && step.up < 2 * step.down)
            add_edge(g, node, step, g->divided + (size_t)rate - 1);
    }
}

static void connect(graph* g)
{
    for (size_t node = 1; node <= g->end; node++)
        g->cost_to[node] = INFINITY;
    for (size_t node = 0; node < g->end; node++) {
        g->first_edge[node] = g->edge_count;
        const int64_t rate = (int64_t)(node - g->divided) + 1;
        if (node < g->divided)
            connect_divided(g, node);
        else if (is_useful_rate(g->request, (double)rate))
            add_edge(g, node, mr_step_last(rate), g->end);
    }
    g->first_edge[g->end] = g->edge_count;
}

static int by_outlook(const void* left, const void* right)
{
    const edge* a = left;
    const edge* b = right;
    if (a->outlook != b->outlook)
        return a->outlook < b->outlook ? -1 : 1;
    return (a->target > b->target) - (a->target < b->target);
}

/* Every edge leads to a later node, so one backward pass does it. */
static void look_ahead(graph* g)
{
    for (size_t node = g->end; node-- > 0;) {
        double* least = g->least_cost[node];
        for (int steps = 0; steps <= MR_MAX_STAGES; steps++)
            least[steps] = INFINITY;
        g->least_delay[node] = INFINITY;
        const size_t count = g->first_edge[node + 1] - g->first_edge[node];
        for (size_t i = 0; i < count; i++) {
            edge* e = &g->edges[g->first_edge[node] + i];
            const double* onward = g->least_cost[e->target];
            for (int steps = 1; steps <= MR_MAX_STAGES; steps++)
                if (e->cost + onward[steps - 1] < least[steps])
                    least[steps] = e->cost + onward[steps - 1];
            e->outlook = e->cost + onward[g->request->max_stages - 1];
            g->least_delay[node] =
                fmin(g->least_delay[node], e->delay + g->least_delay[e->target]);
        }
        if (count > 1)
            qsort(g->edges + g->first_edge[node], count, sizeof(edge), by_outlook);
    }
}

static void keep_path(graph* g, double cost)
{
    size_t place = g->found < g->room ? g->found++ : g->room - 1;
    for (; place > 0 && g->costs[place - 1] > cost; place--) {
        g->costs[place] = g->costs[place - 1];
        g->cascades[place] = g->cascades[place - 1];
    }
    g->costs[place] = cost;
    g->cascades[place] = g->path;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MR_MAX_STAGES deep. */
static void explore(graph* g, size_t node, double cost, double delay)
{
    if (node == g->end) {
        keep_path(g, cost);
        return;
    }
    const size_t steps_left = (size_t)g->request->max_stages - g->path.count - 1;
    for (size_t i = g->first_edge[node]; i < g->first_edge[node + 1]; i++) {
        const edge* e = &g->edges[i];
        const double to_beat = g->found == g->room ? g->costs[g->room - 1] : INFINITY;
        if (cost + e->outlook >= to_beat || ++g->visits > MAX_VISITS)
            return;
        if (cost + e->cost + g->least_cost[e->target][steps_left] >= to_beat ||
            delay + e->delay + g->least_delay[e->target] > g->request->max_latency)
            continue;
        g->path.steps[g->path.count++] = e->step;
        explore(g, e->target, cost + e->cost, delay + e->delay);
        g->path.count--;
    }
}

mr_status mr_search_cascades(const mr_request* request,
                             const mr_budget* early,
                             const mr_budget* last,
                             mr_cascade* cascades,
                             size_t room,
                             size_t* count)
{
    graph* g = calloc(1, sizeof *g + room * sizeof(double));
    if (!g)
        return MR_ERROR_MEMORY;
    g->request = request;
    g->early = early;
    g->last = last;
    g->cascades = cascades;
    g->costs = (double*)(g + 1);
    g->room = room;
    choose_rates(g);
    connect(g);
    const mr_status status = g->out_of_memory ? MR_ERROR_MEMORY : MR_OK;
    if (status == MR_OK && g->edges) {
        look_ahead(g);
        explore(g, 0, 0, 0);
    }
    *count = g->found;
    free(g->edges);
    free(g);
    return status;
}

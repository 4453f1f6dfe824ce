// What the outputs that were asked for need, and what can be checked of them before the run.
#ifndef ETSIM_FRONTEND_SESSION_OUTPUT_PLAN_H
#define ETSIM_FRONTEND_SESSION_OUTPUT_PLAN_H

#include "frontend/draw/plot.h"
#include "frontend/session/options.h"

bool output_plan_needs_tape(const struct options *options);
// The part of the run that they need recorded.
void output_plan_span(const struct options *options, uint64_t *from_ns, uint64_t *to_ns);

// What is known of a run before it is made.
struct run_extent {
    uint64_t least_ns, most_ns;
    uint64_t least_edges;
};

// Refuses outputs that are sure to pass a limit.
bool output_plan_fits(const struct options *options, struct run_extent extent, struct error *error);
bool output_plan_starts_in_time(const struct options *options, uint64_t end_ns,
                                struct error *error);
// Gives the plot the LEDs of --led.
bool output_plan_series(const struct options *options, const struct board_config *board,
                        struct plot *plot, struct error *error);

#endif

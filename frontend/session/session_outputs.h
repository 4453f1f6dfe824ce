// A session's VCD, PNG, GIF, plot and terminal animation, all made from its tape when it has ended.
#ifndef ETSIM_FRONTEND_SESSION_SESSION_OUTPUTS_H
#define ETSIM_FRONTEND_SESSION_SESSION_OUTPUTS_H

#include "frontend/session/session.h"

bool session_outputs_need_tape(const struct options *options);
// Checks what can be checked before the run.
// The part of the run that they need recorded.
void session_outputs_span(const struct options *options, uint64_t *from_ns, uint64_t *to_ns);

// What is known of a run before it is made.
struct run_extent {
    uint64_t least_ns, most_ns;
    uint64_t least_edges;
};

// Refuses outputs that are sure to pass a limit.
bool session_outputs_fit(const struct options *options, struct run_extent extent,
                         struct error *error);
bool session_outputs_open(struct session *session, struct error *error);
bool session_outputs_write(struct session *session, struct error *error);

#endif

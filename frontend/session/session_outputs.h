// A session's VCD, PNG, GIF, plot and terminal animation, all made from its tape when it has ended.
#ifndef ETSIM_FRONTEND_SESSION_SESSION_OUTPUTS_H
#define ETSIM_FRONTEND_SESSION_SESSION_OUTPUTS_H

#include "frontend/session/session.h"

bool session_outputs_need_tape(const struct options *options);
// Checks what can be checked before the run.
bool session_outputs_open(struct session *session, struct error *error);
bool session_outputs_write(struct session *session, struct error *error);

#endif

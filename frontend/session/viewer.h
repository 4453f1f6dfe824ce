// The window is a program of its own, etsim-view, which is handed a tape to follow. It sends a byte
// on its lifeline once it is open, and closes when the lifeline does.
#ifndef ETSIM_FRONTEND_SESSION_VIEWER_H
#define ETSIM_FRONTEND_SESSION_VIEWER_H

#include "bus/base/os.h"
#include "frontend/session/options.h"
#include "sim/tape.h"

bool viewer_start(struct process *viewer, FILE *tape, const struct options *options,
                  struct error *error);
// Waits up to `timeout_ms`, which may be OS_FOR_EVER, for it to be closed.
bool viewer_was_closed(const struct process *viewer, int32_t timeout_ms);

#endif

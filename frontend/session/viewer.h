// The window is a program of its own, etsim-view, which is handed a tape to follow. It sends a byte
// on its lifeline once it is open, and another if it goes on to another run. It closes when the
// lifeline does.
#ifndef ETSIM_FRONTEND_SESSION_VIEWER_H
#define ETSIM_FRONTEND_SESSION_VIEWER_H

#include "bus/base/os.h"
#include "frontend/session/options.h"
#include "sim/recording/tape.h"

#define VIEWER_HANDED "--handed"

bool viewer_start(struct process *viewer, FILE *tape, const struct options *options,
                  struct error *error);
// In a live run that the window itself has started: tells it that the tape is worth showing.
void viewer_greet(struct process *viewer);
// Waits up to `timeout_ms` for it to be closed, or to lose interest in this run.
bool viewer_was_closed(const struct process *viewer, int32_t timeout_ms);
// With `linger`, or if it shows another run, that is when the user closes it.
void viewer_stop(struct process *viewer, bool linger);

#endif

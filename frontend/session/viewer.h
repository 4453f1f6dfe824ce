// The window is a program of its own, etsim-view, which follows a tape. This starts it.
#ifndef ETSIM_FRONTEND_SESSION_VIEWER_H
#define ETSIM_FRONTEND_SESSION_VIEWER_H

#include "frontend/session/options.h"

#include <sys/types.h>

// What etsim-view is handed. It sends a byte on the lifeline once it is open, and closes when the
// lifeline does.
enum { VIEWER_TAPE_DESCRIPTOR = 3, VIEWER_LIFELINE_DESCRIPTOR = 4 };

// Set when the window runs `etsim view` again, to reload: the run goes to the tape it hands over.
#define VIEWER_RELOAD_VARIABLE "ETSIM_RELOADING"

struct viewer {
    pid_t process; // 0 for none
    int lifeline;
};

bool viewer_start(struct viewer *viewer, int tape, const struct options *options,
                  struct error *error);
// Waits up to `timeout_ms` for it to be closed; -1 is for as long as it takes.
bool viewer_was_closed(const struct viewer *viewer, int timeout_ms);
void viewer_stop(struct viewer *viewer);

#endif

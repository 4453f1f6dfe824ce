// A capture reader's notes, and its progress on a terminal, on standard error.
#ifndef ETSIM_FRONTEND_CLI_PROGRESS_H
#define ETSIM_FRONTEND_CLI_PROGRESS_H

#include "bus/capture/capture.h"

struct progress {
    uint64_t due_ms;
    bool shown;
};

struct capture_listener progress_listener(struct progress *progress);
void progress_clear(struct progress *progress);

#endif

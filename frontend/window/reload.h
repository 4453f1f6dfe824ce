// Makes the run again when one of its files is saved, or another is dropped on the window. That is
// done by `etsim` itself, so the run on show stays until the new one has proved good.
#ifndef ETSIM_FRONTEND_WINDOW_RELOAD_H
#define ETSIM_FRONTEND_WINDOW_RELOAD_H

#include "bus/base/os.h"
#include "frontend/window/app.h"

struct reload {
    char **command; // empty if the run cannot be made again
    char **pending; // for a file that was dropped
    uint64_t stamp; // of the files, as last seen
    struct process process;
    bool of_drop;
    FILE *tape, *complaints;
};

void reload_start(struct reload *reload, struct app *app);
void reload_drop(struct reload *reload, struct app *app, const char *path);
// Call it a few times a second. True if the window has changed.
bool reload_poll(struct reload *reload, struct app *app);
void reload_stop(struct reload *reload);

#endif

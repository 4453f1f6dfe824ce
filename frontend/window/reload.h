// Makes the run again when one of its files is saved, or another is dropped on the window. That is
// done by `etsim` itself, so the run on show stays until the new one has proved good.
#ifndef ETSIM_FRONTEND_WINDOW_RELOAD_H
#define ETSIM_FRONTEND_WINDOW_RELOAD_H

#include "bus/base/os.h"
#include "frontend/window/app.h"

struct reload {
    char **command; // empty if the run cannot be made again
    char **pending; // for a file that was dropped
    bool of_drop;
    struct process process; // that is making the next run
    FILE *tape, *complaints;
    struct process live; // that is still making the run on show
    FILE *first; // the lifeline of the etsim that opened the window, until its run is replaced
    // Of the files.
    size_t watched_count;
    uint64_t loaded_stamp, seen_stamp;
};

void reload_start(struct reload *reload, struct app *app);
// `part` is for Cortex-M firmware, and NULL for all else.
void reload_open(struct reload *reload, struct app *app, const char *path, const char *part);
// Call it a few times a second. True if the window has changed.
bool reload_poll(struct reload *reload, struct app *app);
void reload_close(struct reload *reload);

#endif

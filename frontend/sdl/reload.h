// Makes the run again when one of its files is saved, or another is dropped on the window. That is
// done by `etsim` itself, so the run that is shown stays until the new one has loaded.
#ifndef ETSIM_FRONTEND_SDL_RELOAD_H
#define ETSIM_FRONTEND_SDL_RELOAD_H

#include "bus/base/os.h"
#include "frontend/ui/state.h"

struct reload {
    struct ui *ui;
    FILE *shown_tape;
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

void reload_start(struct reload *reload);
// `part` is for Cortex-M firmware, and NULL for all else.
void reload_open(struct reload *reload, const char *path, const char *part);
// Shows the run on this tape, which it takes over. False if there is none on it.
bool reload_show(struct reload *reload, FILE *tape);
// Call it a few times a second.
void reload_poll(struct reload *reload);
void reload_close(struct reload *reload);

#endif

// A recording of what was done to a board. Playing it gives the same board again, so traces,
// animations and the window need not run beside the firmware, and can go back in time.
#ifndef ETSIM_SIM_RECORDING_TAPE_H
#define ETSIM_SIM_RECORDING_TAPE_H

#include "sim/recording/tape_format.h"

// Set when the window runs etsim again, to reload: the run goes to the tape that it hands over.
#define RELOAD_VARIABLE "ETSIM_RELOADING"

#define TAPE_WITHOUT_LIMIT UINT64_MAX

struct tape_plan {
    uint64_t from_ns, to_ns; // nothing else is recorded
    uint64_t capacity;       // in bytes, past which the oldest part is dropped
    bool is_watched;         // a window follows it
};

struct tape;

// NULL on failure. Every other function does nothing with NULL.
struct tape *tape_open(struct storage storage, const struct tape_plan *plan, struct error *error);

// Records from the board's present state on. A later call starts over.
void tape_begin(struct tape *tape, struct board *board, const struct panel *panel,
                const char *title, bool is_live);
// For a window that opens after all: from now on, everything is recorded.
bool tape_watch(struct tape *tape, struct error *error);
bool tape_is_watched(const struct tape *tape);
void tape_note(struct tape *tape, enum tape_note_kind kind, uint64_t t_ns, const char *text);

// Updates `control` with what the window asks.
void tape_poll_control(const struct tape *tape, struct tape_control *control);
// Makes what was recorded, and the findings so far, readable. False if the disk is full.
bool tape_flush(struct tape *tape, struct error *error);
// The same, for the last time.
bool tape_end(struct tape *tape, struct error *error);
void tape_close(struct tape *tape);

#endif

// A recording of everything that was done to a board. Playing it gives the same board again, so
// traces, animations and the window need not run beside the firmware, and can go back in time.
// It is a file for one build of etsim to pass to itself, not a format to keep.
#ifndef ETSIM_SIM_TAPE_H
#define ETSIM_SIM_TAPE_H

#include "sim/panel.h"

#include <stdio.h>

// Set when the window runs `etsim view` again, to reload: the run goes to the tape it hands over.
#define RELOAD_VARIABLE "ETSIM_RELOADING"

// Beside the board's own inputs. `value` is the size of what follows the record.
enum tape_kind {
    TAPE_BEGIN = INPUT_KIND_COUNT, // a tape_head, then the board
    TAPE_FAILURE,                  // text
    TAPE_SOURCE,                   // the path of a file that the run was read from
    TAPE_REACHED,                  // nothing happened until this time
    TAPE_PLACE,    // a source in the firmware, as a finding has it; they count from 1
    TAPE_ORIGIN,   // the number of the place that makes the writes from here on
    TAPE_FINDINGS, // so far, where the board alone cannot know them
    TAPE_END,      // the findings
};

enum { TAPE_PLACES_MAX = 4096 };

struct tape_head {
    char title[256];
    bool is_live; // it is being made in real time
    struct panel panel;
};

struct tape {
    FILE *file;
    uint64_t begin_offset;
};

// Records from the board's present state on. A later call starts over.
void tape_begin(struct tape *tape, struct board *board, const struct panel *panel,
                const char *title, bool is_live);
void tape_note(struct tape *tape, enum tape_kind kind, uint64_t t_ns, const void *payload,
               size_t size);
// Makes what was recorded readable. False if the disk is full.
bool tape_flush(struct tape *tape, struct error *error);
void tape_close(struct tape *tape);

struct tape_cursor {
    FILE *file;
    uint64_t offset; // of the next record
    uint64_t buffer_offset;
    size_t buffer_count;
    struct board_input buffer[1024];
};

// NULL if no whole record is there, or not yet.
const struct board_input *tape_peek(struct tape_cursor *cursor);
// Reads part of what follows the next record. False if it is not all there yet.
bool tape_payload(const struct tape_cursor *cursor, size_t from, void *to, size_t size);
void tape_skip(struct tape_cursor *cursor, const struct board_input *record);
// Reads the TAPE_BEGIN that stands next. `head` may be NULL.
bool tape_read_begin(struct tape_cursor *cursor, struct tape_head *head, struct board *board);
// Applies the inputs up to `t_ns`, and brings the board to that time.
void tape_play(struct tape_cursor *cursor, struct board *board, uint64_t t_ns);
// The time of the next input, or TIME_NEVER.
uint64_t tape_next_input_ns(struct tape_cursor *cursor);

#endif

// How a tape lies in its storage. It is for one build of etsim to pass to itself, not a
// format to keep.
//
// At fixed places are its state, the window's control, the findings, the head and the notes. After
// them comes a ring of deflated blocks. A key is a block that holds the board; any other holds
// inputs, mostly one byte each: the number of an earlier input of that block with the same delay
// that changed the same nets.
#ifndef ETSIM_SIM_RECORDING_TAPE_FORMAT_H
#define ETSIM_SIM_RECORDING_TAPE_FORMAT_H

#include "bus/base/storage.h"
#include "sim/panel.h"

enum { TAPE_PLACES_MAX = 4096, TAPE_NOTES_SIZE = 1 << 20, TAPE_BLOCK_SIZE = 20480 };

// An input that is written in full: this byte, its kind, and its delay as a varint. For INPUT_DRIVE
// a varint of the nets that change follows, and it gets the next number while there are any. For
// the others their values follow as they are in memory, and then their text with its zero.
enum { TAPE_IN_FULL = 255, TAPE_VARINT_SIZE = 10 };
#define TAPE_LONGEST_INPUT (2 + TAPE_VARINT_SIZE + sizeof(union input_values) + INPUT_TEXT_SIZE)

// An INPUT_DRIVE that has a number.
struct tape_edge {
    uint64_t delay_ns;
    uint64_t nets;
};

// It is rewritten while others read it, hence the checks.
struct tape_state {
    uint64_t check;
    uint64_t generation; // grows when the tape starts over
    uint64_t capacity;   // of the ring
    uint64_t first, end; // offsets in it, which do not wrap round; the first is a key's
    uint64_t begin_ns, reached_ns;
    uint64_t notes_size;
    uint64_t findings_check;
    uint64_t has_ended;
};

enum { CONTROL_INPUTS = 16, CONTROL_INPUT_SIZE = 128 };

// The only part that the window writes. The run reads it, in whichever process that is.
struct tape_control {
    uint64_t check;
    uint64_t pause_ns;   // live firmware waits at this time; TIME_NEVER while the window plays
    uint64_t stays_open; // when the run has ended, until the user closes it
    uint64_t input_count;
    char inputs[CONTROL_INPUTS]
               [CONTROL_INPUT_SIZE]; // the latest, in a ring, as run_input_text() takes them
};

struct tape_head {
    char title[256];
    bool is_live; // it is being made in real time
    struct panel panel;
};

enum tape_note_kind {
    TAPE_FAILURE,
    TAPE_REPLY,  // to an input from the window
    TAPE_SOURCE, // the path of a file that the run was read from
    TAPE_PLACE,  // a source in the firmware, as a finding has it; they count from 1
};

// Its text follows.
struct tape_note {
    uint64_t t_ns;
    uint32_t kind, size;
};

struct tape_block {
    uint64_t offset; // its own, which tells it from one that has taken its place
    uint64_t t_ns;   // that its first delay counts from
    uint32_t size;   // of what follows
    uint32_t is_key;
};

// What a key holds before the board. Only a tape's first has the board's findings.
struct tape_key {
    uint64_t moments; // at which there was an edge, so far
    uint64_t has_findings;
};

#define TAPE_CONTROL_AT sizeof(struct tape_state)
#define TAPE_FINDINGS_AT (TAPE_CONTROL_AT + sizeof(struct tape_control))
#define TAPE_HEAD_AT (TAPE_FINDINGS_AT + sizeof(struct findings))
#define TAPE_NOTES_AT (TAPE_HEAD_AT + sizeof(struct tape_head))
#define TAPE_RING_AT (TAPE_NOTES_AT + TAPE_NOTES_SIZE)

uint64_t tape_check_of(const void *bytes, size_t size);
static inline uint64_t tape_check_of_state(const struct tape_state *state) {
    return tape_check_of(&state->generation, sizeof *state - sizeof state->check);
}
// Leaves `control` as it is if none has been written, or it is being rewritten.
void tape_read_control(struct storage storage, struct tape_control *control);
void tape_write_control(struct storage storage, struct tape_control *control);
bool tape_ring_read(struct storage storage, uint64_t capacity, uint64_t offset, void *to,
                    size_t size);
bool tape_ring_write(struct storage storage, uint64_t capacity, uint64_t offset, const void *bytes,
                     size_t size);

#endif

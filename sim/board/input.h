// Everything that can be done to a board. The same inputs always leave the same board.
#ifndef ETSIM_SIM_BOARD_INPUT_H
#define ETSIM_SIM_BOARD_INPUT_H

#include "bus/findings.h"

enum board_input_kind {
    INPUT_DRIVE,         // `drive`: levels that are put on nets from outside
    INPUT_REVEAL,        // the same, for levels in a capture that only now became known
    INPUT_POWER,         // `set`: the chip `device` gets power, or loses it if `value` is 0
    INPUT_SET,           // `set`: an input of the device's own
    INPUT_CAPTURE_BEGIN, // `number`: the capture's resolution in ns
    INPUT_CAPTURE_END,
    INPUT_TOLERANCE,      // `number`: by how many percent the times of the next edges may be wrong
    INPUT_OTHER_SELECTED, // `number`: 1 while CLK runs for a device that is not on the board
    INPUT_CONCLUDE,       // `number`: a bit for each finding code that is no longer held back
    INPUT_FINDING, // `finding`, with its message in `text`: one that is made outside the board
    INPUT_SOURCE,  // `finding.key`, with its source in the firmware in `text`
    INPUT_ORIGIN,  // `number`: the place in the firmware that makes the next writes
};

enum { INPUT_TEXT_SIZE = 4096 };

union input_values {
    struct {
        uint64_t mask, levels; // a 1 only releases a net
    } drive;
    struct {
        uint32_t device, key, value;
    } set;
    uint64_t number;
    struct {
        struct finding_key key;
        uint64_t t_ns;
    } finding;
};

struct board_input {
    enum board_input_kind kind;
    uint64_t t_ns; // time never goes back: an earlier one is taken as now
    union input_values as;
    const char *text; // shorter than INPUT_TEXT_SIZE, or NULL
};

// Whether it can change a net or a pin.
static inline bool input_is_electrical(const struct board_input *input) {
    return input->kind <= INPUT_CAPTURE_END;
}

// From `from_ns` on it is told of each input before the board takes it, even of one that only lets
// time pass.
struct board_tap {
    void (*record)(void *context, const struct board_input *input);
    void *context;
    uint64_t from_ns;
};

#define BOARD_NO_TAP ((struct board_tap){NULL, NULL, TIME_NEVER})

#endif

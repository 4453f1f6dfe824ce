// What stands behind an etsim_board.
#ifndef ETSIM_FRONTEND_LIBRARY_LIBRARY_H
#define ETSIM_FRONTEND_LIBRARY_LIBRARY_H

#include "frontend/library/etsim.h"
#include "frontend/session/results.h"
#include "sim/firmware/pins.h"

enum { LIBRARY_WORDS_MAX = 128, LIBRARY_TEXT_SIZE = 8192 };

struct etsim_board {
    char text[LIBRARY_TEXT_SIZE]; // the words, which the options point into
    char *words[LIBRARY_WORDS_MAX + 1];
    struct options options;
    struct setup setup;
    struct results results;
    struct session *session;
    struct pins pins;
    bool minds_pin_modes;
    uint8_t unset_changes[PIN_COUNT]; // of each pin while it had no mode
    bool window_closed;
    bool exits_when_over;
    char digits[2 * CHIP_LEDS_MAX];
    struct board concluded; // a copy, for asking what the findings would be
};

// After simulated time has passed.
void library_keep_pace(etsim_board *board);
// Hands a message to the caller. Always false.
bool library_fail(const struct error *cause, etsim_error *error);

// Raises `no-traffic` on `wires`, which is the board's own or a copy.
void library_conclude_silence(const etsim_board *board, struct board *wires);

#endif

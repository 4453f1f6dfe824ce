// The levels of every wire and pin over time, from a tape.
#ifndef ETSIM_SIM_RECORDING_TRACE_H
#define ETSIM_SIM_RECORDING_TRACE_H

#include "sim/recording/playback.h"

#include <stdio.h>

struct trace_levels {
    uint64_t nets;
    uint64_t pins[BOARD_CHIPS_MAX];
};

// Called with the levels at the start, and whenever they may have changed. False stops it.
typedef bool trace_taker(void *context, const struct board *board,
                         const struct trace_levels *levels);

// From the board's present time.
bool trace_pins(struct tape_cursor *cursor, struct board *board, uint64_t end_ns, trace_taker *take,
                void *context);
// A low estimate, from short samples, of how often the chips' own pins change; 0 for a short span.
uint64_t trace_guess_scan_moments(const struct playback *playback, struct playhead *head,
                                  uint64_t from_ns, uint64_t to_ns);
// For one that has at least so many moments of change.
bool trace_fits_vcd(uint64_t moments, struct error *error);
bool trace_write_vcd(FILE *file, struct tape_cursor *cursor, struct board *board, uint64_t end_ns,
                     struct error *error);

#endif

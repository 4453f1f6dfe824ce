// Finds the bus lines from the signals. An explanation of a capture is an I2C bus, a 3-wire bus,
// both on channels of their own, or no bus; the one with the most evidence is taken, unless
// another is close.
#ifndef ETSIM_BUS_CAPTURE_LINES_EVIDENCE_H
#define ETSIM_BUS_CAPTURE_LINES_EVIDENCE_H

#include "bus/capture/capture.h"
#include "bus/capture/lines/map.h"

enum evidence_result { EVIDENCE_CLEAR, EVIDENCE_DAMAGED, EVIDENCE_IN_DOUBT };

// Fills in what the signals on `channels` show, keeping the lines already in `map`. `needed` has a
// bit for each bus_kind that a named chip is on. What came before any damage still counts. Unless
// it is clear, `error` says why.
enum evidence_result evidence_find_lines(struct capture *capture, uint64_t channels,
                                         uint32_t needed, struct line_map *map,
                                         struct error *error);

#endif

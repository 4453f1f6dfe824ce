// Passes the edges of a 3-wire bus to its devices and to the checks.
#ifndef ETSIM_SIM_BOARD_THREE_WIRE_BUS_H
#define ETSIM_SIM_BOARD_THREE_WIRE_BUS_H

#include "sim/board/state.h"

// After `board->nets` has changed.
void three_wire_bus_follow(struct board *board, struct bus *bus, uint64_t nets_before);

#endif

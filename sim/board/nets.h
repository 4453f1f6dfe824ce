// Works out the levels of the nets from what is driven and pulled, and lets each bus follow them.
#ifndef ETSIM_SIM_BOARD_NETS_H
#define ETSIM_SIM_BOARD_NETS_H

#include "sim/board/state.h"

// Lets time pass, and the devices' answers reach the nets. Then sets the nets in `mask`.
void nets_drive(struct board *board, uint64_t t_ns, uint64_t mask, uint64_t levels);
// After something other than an edge has changed what the devices pull.
void nets_settle(struct board *board);

#endif

// Passes the edges of an I2C bus to its devices and to the checks.
#ifndef ETSIM_SIM_BOARD_I2C_BUS_H
#define ETSIM_SIM_BOARD_I2C_BUS_H

#include "sim/board/state.h"

// After `board->nets` has changed.
void i2c_bus_follow(struct board *board, struct bus *bus, uint64_t nets_before);

#endif

// Completes a board and its wiring from what the firmware does.
#ifndef ETSIM_SIM_RUN_FIND_BOARD_H
#define ETSIM_SIM_RUN_FIND_BOARD_H

#include "sim/firmware/firmware.h"
#include "sim/scenario/setup.h"

enum { DEFAULT_RUN_S = 10 };

// Finds the chips, if `setup` has none, and the pins that `spec` does not give, and says which.
// `spec` may then point to `wires`.
// If the firmware crashes meanwhile, `crash` says how; otherwise it is empty or left alone.
bool find_board_of_firmware(struct firmware_spec *spec, struct setup *setup, uint64_t end_ns,
                            char wires[WIRES_SIZE], struct firmware_listener listener,
                            struct error *crash, struct error *error);

#endif

// Builds a microcontroller from its part, resets it and frees it.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LIFETIME_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LIFETIME_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// For a zeroed machine with its part. Close it whether or not this succeeds.
bool machine_open(struct machine *machine, struct error *error);
void machine_close(struct machine *machine);
void machine_reset(struct machine *machine, enum reset_cause cause);

#endif

// Finds firmware that waits for a register that will never change, or that has stopped for good.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_POLLING_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_POLLING_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// For a read of such a register: one that is not modelled, or one of a peripheral
// that is `unclocked`.
void polling_note_read(struct machine *machine, uint32_t address,
                       const struct peripheral *unclocked);
// When the firmware does something else.
void polling_end(struct machine *machine);
// At the end of the run.
void polling_conclude(struct machine *machine);

#endif

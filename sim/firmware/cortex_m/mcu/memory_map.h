// What lies at each address outside the core: peripherals, and registers that only keep
// what is written.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MEMORY_MAP_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MEMORY_MAP_H

#include "sim/firmware/cortex_m/mcu/machine.h"

struct core_bus bus_of(struct machine *machine);
bool bus_is_register(uint32_t address);
// Makes it if need be. NULL when there are too many.
struct stored *bus_stored(struct machine *machine, uint32_t address);
// The peripheral that has this address, or NULL.
struct peripheral *bus_peripheral_at(struct machine *machine, uint32_t address);
// At the end of a run: says so if the firmware is still waiting for a register.
void bus_conclude(struct machine *machine);

#endif

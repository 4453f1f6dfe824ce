// What lies at each address outside the core: peripherals, and registers that only keep
// what is written.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MEMORY_MAP_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_MEMORY_MAP_H

#include "sim/firmware/cortex_m/mcu/machine.h"

struct core_bus memory_map_bus(struct machine *machine);
bool memory_map_is_register(uint32_t address);
// Makes it if need be. NULL when there are too many.
struct stored *memory_map_stored(struct machine *machine, uint32_t address);
// The peripheral that has this address, or NULL.
struct peripheral *memory_map_peripheral_at(struct machine *machine, uint32_t address);

#endif

// Setting a core up, and running it.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_RUN_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_RUN_H

#include "sim/firmware/cortex_m/core/core.h"

// For a zeroed core with the part's fields set. False when out of memory.
bool core_open(struct core *core);
void core_close(struct core *core);
void core_reset(struct core *core, uint32_t vector_table);
// Runs whole instructions until `cycles` reaches `deadline`, or `stop` is set.
void core_run(struct core *core, uint64_t deadline);
void core_set_waits(struct core *core, struct flash_waits waits);
// After the flash was changed.
void core_forget_code(struct core *core, uint32_t offset, uint32_t size);

#endif

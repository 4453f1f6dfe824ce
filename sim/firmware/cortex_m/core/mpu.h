// The memory protection unit of ARMv7-M and of the Cortex-M0+.
//
// Not checked: the frame that an exception stacks, and code in the flash that has run before.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_MPU_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_MPU_H

#include "sim/firmware/cortex_m/core/core.h"

enum mpu_access { MPU_READ, MPU_WRITE, MPU_EXECUTE };

// `offset` is from SYSTEM_BASE. False if it is no register of the MPU.
bool mpu_read(const struct core *core, uint32_t offset, uint32_t *value);
bool mpu_write(struct core *core, uint32_t offset, uint32_t value);
// After the MPU or the privilege of thread mode has changed.
void mpu_refresh(struct core *core);
bool mpu_allows(const struct core *core, uint32_t address, enum mpu_access access);

static inline bool mpu_is_on(const struct core *core) {
    return core->mpu.control & 1;
}

// For `direct_ram`.
static inline uint32_t mpu_direct_ram(const struct core *core) {
    return core->mpu.guards_ram || core->trace != NULL ? 0 : core->ram.size;
}

#endif

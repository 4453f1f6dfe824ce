// The core's own registers: the NVIC, the system control block, SysTick and the cycle counter.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_SYSTEM_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_SYSTEM_H

#include "sim/firmware/cortex_m/core/core.h"

#define SYSTEM_BASE 0xE0000000U
#define SYSTEM_CONTROL 0xE000E000U

enum {
    SCR_SLEEP_ON_EXIT = 1 << 1,
    SCR_SLEEP_DEEPLY = 1 << 2,
    SCR_EVENT_ON_PENDING = 1 << 4,
    CCR_TRAP_UNALIGNED = 1 << 3,
    CCR_TRAP_DIVISION = 1 << 4,
    CCR_ALIGN_STACK = 1 << 9,
};

// Whole words. False for an address that is left to the part.
bool system_read(struct core *core, uint32_t address, uint32_t *value);
bool system_write(struct core *core, uint32_t address, uint32_t value, uint32_t mask);
// Whether this register moves by exactly one a cycle, until SysTick is next due.
bool system_counts_cycles(const struct core *core, uint32_t address);
// When `systick.due` has come.
void system_tick(struct core *core);

static inline uint8_t system_priority_mask(const struct core *core) {
    return core_is_v7(core) ? 0xF0 : 0xC0;
}

#endif

// What lies at an address: the RAM, the flash, the core's own registers, or the part's bus.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_MEMORY_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_MEMORY_H

#include "sim/firmware/cortex_m/core/core.h"

static inline bool memory_holds(const struct memory *memory, uint32_t address, uint32_t size) {
    return (uint64_t)(address - memory->base) + size <= memory->size;
}

// For a debugger or DMA: no time passes, and nothing faults.
bool core_peek(struct core *core, uint32_t address, uint32_t size, uint32_t *value);
bool core_poke(struct core *core, uint32_t address, uint32_t size, uint32_t value);

// Each word of an alias stands for one bit of the first megabyte of RAM or of the peripherals.
static inline bool memory_is_bit_band(const struct core *core, uint32_t address) {
    enum { ALIAS_BITS = 25, RAM_ALIAS = 0x22000000, PERIPHERAL_ALIAS = 0x42000000 };
    const uint32_t region = address >> ALIAS_BITS << ALIAS_BITS;
    return core_is_v7(core) && (region == RAM_ALIAS || region == PERIPHERAL_ALIAS);
}

static inline uint32_t memory_banded_word(uint32_t alias) {
    return (alias & 0xF0000000) | bits_of(alias, 24, 7) << 2;
}

#endif

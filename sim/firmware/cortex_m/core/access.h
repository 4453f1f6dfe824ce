// The core's loads and stores. One that faults does not return.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_ACCESS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_ACCESS_H

#include "sim/firmware/cortex_m/core/memory.h"

#include <string.h>

enum { TRACED_ACCESSES_MAX = 256 };

enum access_kind { ACCESS_LOAD, ACCESS_STORE, ACCESS_STEADY, ACCESS_COUNTER };

// For a store, `value` is what it replaced.
struct access {
    enum access_kind kind;
    uint32_t address, size, value;
};

struct loop_trace {
    size_t count;
    struct access accesses[TRACED_ACCESSES_MAX];
};

uint32_t access_read_slowly(struct core *core, uint32_t address, uint32_t size);
void access_write_slowly(struct core *core, uint32_t address, uint32_t size, uint32_t value);
// Ends the present instruction.
_Noreturn void access_fault(struct core *core, enum fault_cause cause, uint32_t detail);

// Whether the access is to the main RAM, and needs no checks.
static inline bool access_is_direct(const struct core *core, uint32_t address, uint32_t size) {
    return __builtin_expect(address - core->ram.base < core->direct_ram && address % size == 0,
                            true);
}

static inline uint32_t access_read(struct core *core, uint32_t address, uint32_t size) {
    uint32_t value = 0;
    if (!access_is_direct(core, address, size)) {
        return access_read_slowly(core, address, size);
    }
    memcpy(&value, core->ram.bytes + (address - core->ram.base), size);
    return value;
}

static inline void access_write(struct core *core, uint32_t address, uint32_t size,
                                uint32_t value) {
    if (!access_is_direct(core, address, size)) {
        access_write_slowly(core, address, size, value);
    } else {
        memcpy(core->ram.bytes + (address - core->ram.base), &value, size);
    }
}

static inline uint32_t access_aligned(struct core *core, uint32_t address, uint32_t size) {
    if (address % size != 0) {
        access_fault(core, FAULT_UNALIGNED, address);
    }
    return address;
}

#endif

#include "sim/firmware/cortex_m/core/access.h"

#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/mpu.h"
#include "sim/firmware/cortex_m/core/system.h"

_Noreturn void access_fault(struct core *core, enum fault_cause cause, uint32_t detail) {
    core->it = core->it_before;
    exceptions_fault(core, cause, detail);
    longjmp(core->escape, 1);
}

static void check_protection(struct core *core, uint32_t address, enum mpu_access access) {
    if (mpu_is_on(core) && !mpu_allows(core, address, access)) {
        access_fault(core, FAULT_PROTECTED_DATA, address);
    }
}

static void check(struct core *core, enum fault_cause cause, uint32_t address, uint32_t size) {
    if (address % size != 0) {
        if (core->ccr & CCR_TRAP_UNALIGNED) {
            access_fault(core, FAULT_UNALIGNED, address);
        }
        core->cycles++;
        core->unsteady = true;
    }
    if (address >> 12 == SYSTEM_CONTROL >> 12 && !exceptions_privileged(core)) {
        access_fault(core, cause, address);
    }
}

static void trace(struct core *core, struct access access) {
    if (core->trace->count < TRACED_ACCESSES_MAX) {
        core->trace->accesses[core->trace->count++] = access;
    } else {
        core->unsteady = true;
    }
}

OUT_OF_LINE static uint32_t read_with_checks(struct core *core, uint32_t address, uint32_t size) {
    uint32_t value = 0;
    check_protection(core, address, MPU_READ);
    if (memory_holds(&core->flash, address, size) && address % size == 0) {
        core->cycles += core->waits.data;
        if (core->watched == NULL) {
            memcpy(&value, core->flash.bytes + (address - core->flash.base), size);
            return value;
        }
    }
    check(core, FAULT_READ, address, size);
    if (!core_peek(core, address, size, &value)) {
        access_fault(core, FAULT_READ, address);
    }
    if (core->trace != NULL) {
        const enum access_kind outside =
            size == 4 && system_counts_cycles(core, address) ? ACCESS_COUNTER : ACCESS_STEADY;
        core->unsteady |= memory_is_bit_band(core, address) &&
                          memory_holds(&core->ram, memory_banded_word(address), 4);
        trace(core, (struct access){memory_holds(&core->ram, address, size) ? ACCESS_LOAD : outside,
                                    address, size, value});
    }
    return value;
}

uint32_t access_read_slowly(struct core *core, uint32_t address, uint32_t size) {
    const struct held_read *held = &core->held;
    if (address == held->address && size == 4 && core->cycles + held->cycles < held->until &&
        core->trace == NULL && !mpu_is_on(core)) {
        core->cycles += held->cycles;
        return held->value;
    }
    return read_with_checks(core, address, size);
}

void access_write_slowly(struct core *core, uint32_t address, uint32_t size, uint32_t value) {
    check_protection(core, address, MPU_WRITE);
    check(core, FAULT_WRITE, address, size);
    if (core->trace != NULL) {
        uint32_t before = 0;
        core->unsteady |=
            !memory_holds(&core->ram, address, size) || !core_peek(core, address, size, &before);
        trace(core, (struct access){ACCESS_STORE, address, size, before});
    }
    if (!core_poke(core, address, size, value)) {
        access_fault(core, FAULT_WRITE, address);
    }
}

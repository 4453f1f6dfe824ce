#include "sim/firmware/cortex_m/core/access.h"

#include "sim/firmware/cortex_m/core/exceptions.h"
#include "sim/firmware/cortex_m/core/system.h"

// Each word of an alias stands for one bit of the first megabyte of RAM or of the peripherals.
static bool is_bit_band(const struct core *core, uint32_t address) {
    return core_is_v7(core) && (address >> 25 == 0x22 >> 1 || address >> 25 == 0x42 >> 1);
}

static uint32_t banded_word(uint32_t alias) {
    return (alias & 0xF0000000) | bits_of(alias, 24, 7) << 2;
}

bool core_peek(struct core *core, uint32_t address, uint32_t size, uint32_t *value) {
    const struct memory *memory =
        memory_holds(&core->ram, address, size) ? &core->ram : &core->flash;
    *value = 0;
    if (memory_holds(memory, address, size)) {
        memcpy(value, memory->bytes + (address - memory->base), size);
        return true;
    }
    if (is_bit_band(core, address)) {
        const bool ok = core_peek(core, banded_word(address), 4, value);
        *value = bit_of(*value, bits_of(address, 6, 2));
        return ok;
    }
    if (system_read(core, address & ~3U, value)) {
        *value = *value >> 8 * (address % 4) & low_bits(8 * size);
        return true;
    }
    return core->bus.read(core->bus.context, address, size, value);
}

bool core_poke(struct core *core, uint32_t address, uint32_t size, uint32_t value) {
    if (memory_holds(&core->ram, address, size)) {
        memcpy(core->ram.bytes + (address - core->ram.base), &value, size);
        return true;
    }
    if (is_bit_band(core, address)) {
        const uint32_t bit = bits_of(address, 6, 2);
        uint32_t word = 0;
        return core_peek(core, banded_word(address), 4, &word) &&
               core_poke(core, banded_word(address), 4, (word & ~BIT(bit)) | (value & 1) << bit);
    }
    const uint32_t shift = 8 * (address % 4);
    value &= low_bits(8 * size);
    return (address >= SYSTEM_BASE &&
            system_write(core, address & ~3U, value << shift, low_bits(8 * size) << shift)) ||
           core->bus.write(core->bus.context, address, size, value);
}

_Noreturn void access_fault(struct core *core, enum fault_cause cause, uint32_t detail) {
    core->it = core->it_before;
    exceptions_fault(core, cause, detail);
    longjmp(core->escape, 1);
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

uint32_t access_read_slowly(struct core *core, uint32_t address, uint32_t size) {
    uint32_t value = 0;
    if (memory_holds(&core->flash, address, size) && address % size == 0) {
        core->cycles += core->waits.data;
        memcpy(&value, core->flash.bytes + (address - core->flash.base), size);
        return value;
    }
    check(core, FAULT_READ, address, size);
    if (!core_peek(core, address, size, &value)) {
        access_fault(core, FAULT_READ, address);
    }
    if (core->trace != NULL) {
        const enum access_kind outside =
            size == 4 && system_counts_cycles(core, address) ? ACCESS_COUNTER : ACCESS_STEADY;
        core->unsteady |=
            is_bit_band(core, address) && memory_holds(&core->ram, banded_word(address), 4);
        trace(core, (struct access){memory_holds(&core->ram, address, size) ? ACCESS_LOAD : outside,
                                    address, size, value});
    }
    return value;
}

void access_write_slowly(struct core *core, uint32_t address, uint32_t size, uint32_t value) {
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

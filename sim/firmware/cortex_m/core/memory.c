#include "sim/firmware/cortex_m/core/memory.h"

#include "sim/firmware/cortex_m/core/system.h"

#include <string.h>

bool core_peek(struct core *core, uint32_t address, uint32_t size, uint32_t *value) {
    const struct memory *memory =
        memory_holds(&core->ram, address, size) ? &core->ram : &core->flash;
    *value = 0;
    if (memory_holds(memory, address, size)) {
        memcpy(value, memory->bytes + (address - memory->base), size);
        return true;
    }
    if (memory_is_bit_band(core, address)) {
        const bool ok = core_peek(core, memory_banded_word(address), 4, value);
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
    if (memory_is_bit_band(core, address)) {
        const uint32_t bit = bits_of(address, 6, 2);
        uint32_t word = 0;
        return core_peek(core, memory_banded_word(address), 4, &word) &&
               core_poke(core, memory_banded_word(address), 4,
                         (word & ~BIT(bit)) | (value & 1) << bit);
    }
    const uint32_t shift = 8 * (address % 4);
    value &= low_bits(8 * size);
    return (address >= SYSTEM_BASE &&
            system_write(core, address & ~3U, value << shift, low_bits(8 * size) << shift)) ||
           core->bus.write(core->bus.context, address, size, value);
}

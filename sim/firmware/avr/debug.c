#include "sim/firmware/avr/debug.h"

#include "sim/firmware/avr/flash.h"

#include <string.h>

size_t debug_avr_get_register(void *context, uint32_t number, uint32_t *value) {
    const avr_t *avr = ((const struct machine *)context)->avr;
    *value = number < DEBUG_AVR_STATUS ? avr->data[number] : number == DEBUG_AVR_PC ? avr->pc : 0;
    for (uint32_t bit = 0; bit < 8 && number == DEBUG_AVR_STATUS; bit++) {
        if (avr->sreg[bit]) {
            *value |= BIT(bit);
        }
    }
    if (number == DEBUG_AVR_SP) {
        *value = (uint32_t)avr->data[R_SPH] << 8 | avr->data[R_SPL];
    }
    return number <= DEBUG_AVR_STATUS ? 1
           : number == DEBUG_AVR_SP   ? 2
           : number == DEBUG_AVR_PC   ? 4
                                      : 0;
}

void debug_avr_set_register(void *context, uint32_t number, uint32_t value) {
    avr_t *avr = ((const struct machine *)context)->avr;
    if (number < DEBUG_AVR_STATUS) {
        avr->data[number] = (uint8_t)value;
    } else if (number == DEBUG_AVR_SP) {
        avr->data[R_SPL] = (uint8_t)value;
        avr->data[R_SPH] = (uint8_t)(value >> 8);
    } else if (number == DEBUG_AVR_PC) {
        avr->pc = value & avr->flashend & ~1U;
    }
    for (uint32_t bit = 0; bit < 8 && number == DEBUG_AVR_STATUS; bit++) {
        avr->sreg[bit] = value >> bit & 1;
    }
}

// The flash or the data space, past simavr's peripherals; or NULL.
static uint8_t *memory_at(const struct machine *machine, uint64_t address, size_t count) {
    const avr_t *avr = machine->avr;
    if (address >= DATA_ORIGIN) {
        return address - DATA_ORIGIN + count <= avr->ramend + 1U
                   ? avr->data + (address - DATA_ORIGIN)
                   : NULL;
    }
    return address + count <= avr->flashend + 1U ? avr->flash + address : NULL;
}

bool debug_avr_read(void *context, uint32_t address, uint8_t *bytes, size_t count) {
    const uint8_t *memory = memory_at(context, address, count);
    if (memory != NULL) {
        memcpy(bytes, memory, count);
    }
    return memory != NULL;
}

bool debug_avr_write(void *context, uint32_t address, const uint8_t *bytes, size_t count) {
    uint8_t *memory = memory_at(context, address, count);
    if (memory != NULL) {
        memcpy(memory, bytes, count);
    }
    return memory != NULL;
}

// The CRC unit: the fixed CRC-32 of the STM32F1 and F4, and the later one that can be configured.
#include "sim/firmware/cortex_m/mcu/memory_map.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    DR = 0x00,
    CR = 0x08,
    INIT = 0x10,
    POL = 0x14,
    RESET = 1,
    REVERSE_OUTPUT = 1 << 7,
    CRC32_POLYNOMIAL = 0x04C11DB7
};

static uint32_t width_of(const struct peripheral *self) {
    static const uint8_t widths[] = {32, 16, 8, 7};
    return widths[bits_of(REGISTER(self, CR), 4, 3)];
}

// Reverses the bits within each group of `group` bits.
static uint32_t reverse_groups(uint32_t value, uint32_t group) {
    uint32_t result = 0;
    for (uint32_t bit = 0; bit < 32 && bit / group * group + group <= 32; bit++) {
        result |= (uint32_t)bit_of(value, bit) << (bit / group * group + group - 1 - bit % group);
    }
    return result;
}

static void feed(struct peripheral *self, uint32_t data, uint32_t bits) {
    const uint32_t width = width_of(self);
    const uint32_t reversal = bits_of(REGISTER(self, CR), 6, 5); // none, bytes, halves or words
    uint32_t crc = REGISTER(self, DR);
    if (reversal != 0) {
        data = reverse_groups(data, (uint32_t)min_u64(bits, 4U << reversal));
    }
    for (uint32_t bit = bits; bit-- > 0;) {
        crc = crc << 1 ^ (bit_of(crc, width - 1) != bit_of(data, bit) ? REGISTER(self, POL) : 0);
    }
    REGISTER(self, DR) = crc & low_bits(width);
}

static uint32_t read_crc(struct peripheral *self, uint32_t offset) {
    const struct stored *stored = memory_map_stored(self->machine, self->unit->base + offset);
    if (stored != NULL && stored->fixed) {
        return stored->value;
    }
    const bool reverses = offset == DR && (REGISTER(self, CR) & REVERSE_OUTPUT);
    return reverses ? reverse_groups(REGISTER(self, DR), width_of(self)) : REGISTER(self, offset);
}

static void write_crc(struct peripheral *self, uint32_t offset, uint32_t value) {
    const bool is_fixed = peripheral_family(self) == FAMILY_F1;
    if (offset == DR) {
        feed(self, value, is_fixed ? 32 : 8 * self->machine->access_size);
    } else if (!is_fixed || offset < CR) {
        REGISTER(self, offset) = offset == CR ? value & ~(uint32_t)RESET : value;
    }
    if ((offset == CR && (value & RESET)) || offset == INIT) {
        REGISTER(self, DR) = REGISTER(self, INIT);
    }
}

static void reset_crc(struct peripheral *self) {
    REGISTER(self, DR) = UINT32_MAX;
    REGISTER(self, INIT) = UINT32_MAX;
    REGISTER(self, POL) = CRC32_POLYNOMIAL;
}

const struct peripheral_kind crc_f1 = {.name = "crc-f1",
                                       .family = FAMILY_F1,
                                       .yields_to_settings = true,
                                       .reset = reset_crc,
                                       .read = read_crc,
                                       .write = write_crc};
const struct peripheral_kind crc_f0 = {.name = "crc-f0",
                                       .family = FAMILY_F0,
                                       .yields_to_settings = true,
                                       .reset = reset_crc,
                                       .read = read_crc,
                                       .write = write_crc};

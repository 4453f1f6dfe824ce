// The flash interface: wait states, and erasing and programming, which take no time.
#include "sim/firmware/cortex_m/stm32/kinds.h"

#include <string.h>

enum { ACR = 0, AR = 0x14, PROGRAM = 1, ERASE_PAGE = 2, KB = 1024 };
#define SECOND_KEY 0xCDEF89ABU

static const struct plan {
    uint32_t keyr, cr; // SR is before CR
    uint32_t acr_at_reset;
    uint8_t start_bit, lock_bit, prefetch_bit, line_size;
} plans[] = {
    [FAMILY_F0] = {0x04, 0x10, 0x00, 6, 7, 4, 4},
    [FAMILY_F1] = {0x04, 0x10, 0x30, 6, 7, 4, 8},
    [FAMILY_F4] = {0x04, 0x10, 0x00, 16, 31, 8, 16},
    [FAMILY_G0] = {0x08, 0x14, 0x40600, 16, 31, 8, 8},
};

// Prefetching hides the wait for the next line, and a cache is taken to hold every loop.
static void follow_waits(struct peripheral *self) {
    const enum family family = peripheral_family(self);
    const uint32_t acr = REGISTER(self, ACR);
    const uint8_t waits =
        (uint8_t)(self->machine->part.no_waits ? 0 : acr & (family == FAMILY_F4 ? 15 : 7));
    const bool cached = family == FAMILY_F4 && bit_of(acr, 9);
    core_set_waits(&self->machine->core,
                   (struct flash_waits){
                       .jump = cached ? 0 : waits,
                       .next_line = cached || bit_of(acr, plans[family].prefetch_bit) ? 0 : waits,
                       .data = family == FAMILY_F4 && bit_of(acr, 10) ? 0 : waits,
                       .line_size = plans[family].line_size});
}

static void erase(struct peripheral *self, uint32_t cr) {
    const struct memory *flash = &self->machine->core.flash;
    const uint32_t sector = bits_of(cr, 6, 3);
    uint32_t size = peripheral_family(self) == FAMILY_G0 ||
                            flash->size >= (peripheral_family(self) == FAMILY_F0 ? 128U : 256U) * KB
                        ? 2 * KB
                        : KB;
    uint32_t offset = peripheral_family(self) == FAMILY_G0
                          ? bits_of(cr, 12, 3) * size
                          : (REGISTER(self, AR) - flash->base) / size * size;
    if (peripheral_family(self) == FAMILY_F4) {
        size = (sector < 4 ? 16 : sector == 4 ? 64 : 128) * KB;
        offset = sector <= 4 ? sector * 16 * KB : (sector - 4) * 128 * KB;
    }
    if ((uint64_t)offset + size <= flash->size) {
        memset(flash->bytes + offset, 0xFF, size);
        core_forget_code(&self->machine->core, offset, size);
    }
}

// The older families always tell the end of an operation.
static void end_operation(struct peripheral *self) {
    REGISTER(self, plans[peripheral_family(self)].cr - 4) |=
        peripheral_family(self) <= FAMILY_F1 ? BIT(5) : 0;
}

static bool program(struct peripheral *flash, uint32_t offset, uint32_t size, uint32_t value) {
    if (!(REGISTER(flash, plans[peripheral_family(flash)].cr) & PROGRAM)) {
        return peripheral_family(flash) > FAMILY_F1;
    }
    for (uint32_t i = 0; i < size; i++) {
        flash->machine->core.flash.bytes[offset + i] &= (uint8_t)(value >> 8 * i);
    }
    core_forget_code(&flash->machine->core, offset, size);
    end_operation(flash);
    return true;
}

static void write_flash(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = &plans[peripheral_family(self)];
    if (offset == ACR) {
        REGISTER(self, ACR) =
            peripheral_family(self) <= FAMILY_F1 ? (value & 0x1F) | (value & 0x10) << 1 : value;
        follow_waits(self);
    } else if (offset == plan->keyr) {
        REGISTER(self, plan->cr) &= value == SECOND_KEY ? ~BIT(plan->lock_bit) : UINT32_MAX;
    } else if (offset == plan->cr - 4) {
        REGISTER(self, offset) &= ~value;
    } else if (offset != plan->cr) {
        REGISTER(self, offset) = value;
    } else if (!bit_of(REGISTER(self, offset), plan->lock_bit)) {
        REGISTER(self, offset) = value & ~BIT(plan->start_bit);
        if (bit_of(value, plan->start_bit) && (value & ERASE_PAGE)) {
            erase(self, value);
            end_operation(self);
        }
    }
}

static void reset_flash(struct peripheral *self) {
    const struct plan *plan = &plans[peripheral_family(self)];
    REGISTER(self, ACR) = plan->acr_at_reset;
    REGISTER(self, plan->cr) = BIT(plan->lock_bit);
}

const struct peripheral_kind flash_f0 = {.name = "flash-f0",
                                         .role = ROLE_FLASH,
                                         .family = FAMILY_F0,
                                         .reset = reset_flash,
                                         .write = write_flash,
                                         .program = program};
const struct peripheral_kind flash_f1 = {.name = "flash-f1",
                                         .role = ROLE_FLASH,
                                         .family = FAMILY_F1,
                                         .reset = reset_flash,
                                         .write = write_flash,
                                         .program = program};
const struct peripheral_kind flash_f4 = {.name = "flash-f4",
                                         .role = ROLE_FLASH,
                                         .family = FAMILY_F4,
                                         .reset = reset_flash,
                                         .write = write_flash,
                                         .program = program};
const struct peripheral_kind flash_g0 = {.name = "flash-g0",
                                         .role = ROLE_FLASH,
                                         .family = FAMILY_G0,
                                         .reset = reset_flash,
                                         .write = write_flash,
                                         .program = program};

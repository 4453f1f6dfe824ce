// The STM32L0's flash interface. Its erased cells read 0, and a write to a page erases or programs
// it. The data EEPROM is the part's `more_ram`, and is never locked.
#include "sim/firmware/cortex_m/stm32/flash_cells.h"

enum { ACR = 0x00, PECR = 0x04, PEKEYR = 0x0C, PRGKEYR = 0x10, SR = 0x18, OPTR = 0x1C };
enum { PAGE_SIZE_L0 = 128, HALF_PAGE_SIZE = PAGE_SIZE_L0 / 2 };
enum {
    PELOCK = 1,
    PRGLOCK = 2,
    ALL_LOCKS = 7,
    ERASE = 1 << 9,
    HALF_PAGE = 1 << 10,
    EOPIE = 1 << 16
};
enum { EOP = 2, IDLE = 0x0C, WRPERR = 1 << 8, SIZERR = 1 << 10, NOTZEROERR = 1 << 16 };
enum { SECOND_PECR_KEY = 0x02030405, SECOND_PROGRAM_KEY = 0x13141516 };

#define OPTIONS_AS_DELIVERED 0x807000AAU

// The words of a half page may all be written to its first address.
struct flash {
    uint32_t half_page_bytes; // that have come
};

static void update_interrupt(struct peripheral *self) {
    peripheral_interrupt(self, 0, (REGISTER(self, SR) & EOP) && (REGISTER(self, PECR) & EOPIE));
}

static bool program(struct peripheral *self, uint32_t offset, uint32_t size, uint32_t value) {
    const uint32_t pecr = REGISTER(self, PECR);
    struct flash *state = (struct flash *)self->state;
    if (pecr & HALF_PAGE) {
        offset = offset - offset % HALF_PAGE_SIZE + state->half_page_bytes;
        state->half_page_bytes = (state->half_page_bytes + 4) % HALF_PAGE_SIZE;
    }
    if (pecr & PRGLOCK) {
        REGISTER(self, SR) |= WRPERR;
        flash_report_refused(self, offset, "the flash is locked. A null pointer can cause this");
    } else if (size != 4) {
        REGISTER(self, SR) |= SIZERR;
        flash_report_refused(self, offset, "this flash is programmed in 32-bit words");
    } else if (pecr & ERASE) {
        flash_erase(self, offset - offset % PAGE_SIZE_L0, PAGE_SIZE_L0);
        REGISTER(self, SR) |= EOP;
    } else if (flash_load(self, offset, size) != 0) {
        REGISTER(self, SR) |= NOTZEROERR;
        flash_report_unerased(self, offset, "the write failed");
    } else {
        flash_store(self, offset, size, value);
        REGISTER(self, SR) |= EOP;
    }
    update_interrupt(self);
    return true;
}

static void write_flash(struct peripheral *self, uint32_t offset, uint32_t value) {
    uint32_t *pecr = &REGISTER(self, PECR);
    if (offset == ACR) {
        REGISTER(self, ACR) = value;
        flash_set_timing(self->machine, (struct flash_timing){.wait_states = value & 1,
                                                              .line_size = 4,
                                                              .prefetches = bit_of(value, 1)});
    } else if (offset == PEKEYR && value == SECOND_PECR_KEY) {
        *pecr &= ~(uint32_t)PELOCK;
    } else if (offset == PRGKEYR && value == SECOND_PROGRAM_KEY && !(*pecr & PELOCK)) {
        *pecr &= ~(uint32_t)PRGLOCK;
    } else if (offset == PECR && !(*pecr & PELOCK)) {
        *pecr = value & PELOCK ? ALL_LOCKS : value | (*pecr & ALL_LOCKS);
    } else if (offset == SR) {
        REGISTER(self, SR) = (REGISTER(self, SR) & ~value) | IDLE;
    }
    update_interrupt(self);
}

static void reset_flash(struct peripheral *self) {
    REGISTER(self, PECR) = ALL_LOCKS;
    REGISTER(self, SR) = IDLE;
    REGISTER(self, OPTR) = OPTIONS_AS_DELIVERED;
}

const struct peripheral_kind flash_l0 = {.name = "flash-l0",
                                         .role = ROLE_FLASH,
                                         .family = FAMILY_L0,
                                         .erases_to_zero = true,
                                         .reset = reset_flash,
                                         .write = write_flash,
                                         .program = program};

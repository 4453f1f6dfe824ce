// The flash interfaces, apart from the L0's. Erasing and programming take no time.
#include "sim/firmware/cortex_m/stm32/flash_cells.h"

enum { ACR = 0, OPTKEYR = 0x0C, AR = 0x14, OPTR = 0x20, KB = 1024 };
enum {
    PROGRAM = 1,
    ERASE_PAGE = 2,
    ERASE_BANK_1 = 4,
    PY32_ERASE_SECTOR = 1 << 11,
    ERASE_BANK_2 = 1 << 15,
    FAST_PROGRAM = 1 << 18,
    OPTIONS_LOCKED = 1 << 30
};
enum {
    F1_PGERR = 1 << 2,
    F1_EOP = 1 << 5,
    EOP = 1,
    PROGERR = 1 << 3,
    SIZERR = 1 << 6,
    PGSERR = 1 << 7
};
#define SECOND_KEY 0xCDEF89ABU
#define SECOND_OPTION_KEY 0x4C5D6E7FU

static const struct plan {
    uint32_t keyr, cr; // SR is before CR
    uint32_t acr_at_reset, optr;
    uint8_t start_bit, lock_bit, prefetch_bit, line_size;
    uint8_t interrupt_bit, second_bank_bit;
    bool has_caches;
} plans[FAMILY_COUNT] = {
    [FAMILY_F0] = {0x04, 0x10, 0x00, UINT32_MAX, 6, 7, 4, 4, 12, 0, false},
    [FAMILY_F1] = {0x04, 0x10, 0x30, UINT32_MAX, 6, 7, 4, 8, 12, 0, false},
    [FAMILY_F4] = {0x04, 0x10, 0x00, 0, 16, 31, 8, 16, 24, 7, true},
    [FAMILY_G0] = {0x08, 0x14, 0x40600, 0xFFFFFEAA, 16, 31, 8, 8, 24, 13, false},
    [FAMILY_L4] = {0x08, 0x14, 0x600, 0xFFEFF8AA, 16, 31, 8, 8, 24, 11, true},
    [FAMILY_PY32] = {0x08, 0x14, 0x00, 0, 19, 31, 8, 4, 24, 0, false},
};

// The first half of a double word.
struct flash {
    uint32_t first_word;
};

static const struct plan *plan_of(const struct peripheral *self) {
    return &plans[peripheral_family(self)];
}

static uint32_t *status_of(struct peripheral *self) {
    return &REGISTER(self, plan_of(self)->cr - 4);
}

static bool is_older(const struct peripheral *self) {
    return peripheral_family(self) <= FAMILY_F1;
}

static bool has_double_words(const struct peripheral *self) {
    return peripheral_family(self) == FAMILY_G0 || peripheral_family(self) == FAMILY_L4;
}

static void follow_waits(struct peripheral *self) {
    const struct plan *plan = plan_of(self);
    const uint32_t acr = REGISTER(self, ACR);
    flash_set_timing(self->machine, (struct flash_timing){
                                        .wait_states = (uint8_t)(acr & (plan->has_caches ? 15 : 7)),
                                        .line_size = plan->line_size,
                                        .prefetches = bit_of(acr, plan->prefetch_bit),
                                        .caches_code = plan->has_caches && bit_of(acr, 9),
                                        .caches_data = plan->has_caches && bit_of(acr, 10)});
}

static uint32_t page_size(const struct peripheral *self) {
    const struct part *part = &self->machine->part;
    if (part->page_size != 0) {
        return part->page_size;
    }
    const uint32_t large_from_kb = peripheral_family(self) == FAMILY_F0 ? 128 : 256;
    return is_older(self) && part->flash.size < large_from_kb * KB ? KB : 2 * KB;
}

// Each bank has four sectors of 16 KB, one of 64 and seven of 128. A GD32F4 has four more of 256.
static void erase_sector(struct peripheral *self, uint32_t cr) {
    enum { SMALL_SECTORS = 4, SECTORS = 12, BANK_KB = 1024 };
    const uint32_t sector = bits_of(cr, 6, 3);
    const uint64_t bank = bit_of(cr, plan_of(self)->second_bank_bit) ? BANK_KB * KB : 0;
    if (sector < SMALL_SECTORS) {
        flash_erase(self, bank + (uint64_t)sector * 16 * KB, 16 * KB);
    } else if (sector == SMALL_SECTORS) {
        flash_erase(self, bank + (uint64_t)64 * KB, 64 * KB);
    } else if (sector < SECTORS) {
        flash_erase(self, bank + (uint64_t)(sector - SMALL_SECTORS) * 128 * KB, 128 * KB);
    } else {
        flash_erase(self, (uint64_t)(2 * BANK_KB + (sector - SECTORS) * 256) * KB, 256 * KB);
    }
}

static void erase(struct peripheral *self, uint32_t cr) {
    const struct part *part = &self->machine->part;
    const uint32_t size = page_size(self);
    const uint32_t bank_size = part->banks == 2 ? part->flash.size / 2 : part->flash.size;
    if (cr & ERASE_BANK_1) {
        flash_erase(self, 0, bank_size);
    }
    if (cr & ERASE_BANK_2) {
        flash_erase(self, bank_size, bank_size);
    }
    if (!(cr & ERASE_PAGE)) {
        return;
    }
    if (is_older(self)) {
        flash_erase(self, (uint64_t)((REGISTER(self, AR) - part->flash.base) / size) * size, size);
    } else if (peripheral_family(self) == FAMILY_F4) {
        erase_sector(self, cr);
    } else {
        const uint32_t bank_bit = plan_of(self)->second_bank_bit;
        const uint64_t place = (uint64_t)bits_of(cr, bank_bit - 1, 3) * size;
        flash_erase(
            self, part->banks == 2 && bit_of(cr, bank_bit) ? bank_size + place % bank_size : place,
            size);
    }
}

// The later families tell the end only if its interrupt is enabled.
static void end_operation(struct peripheral *self) {
    const bool interrupts = bit_of(REGISTER(self, plan_of(self)->cr), plan_of(self)->interrupt_bit);
    if (is_older(self) || interrupts) {
        *status_of(self) |= is_older(self) ? F1_EOP : EOP;
    }
    peripheral_interrupt(self, 0, interrupts);
}

// Only zeros can be written over programmed cells.
static void program_erased(struct peripheral *self, uint32_t offset, uint32_t size,
                           uint64_t value) {
    if (value != 0 && flash_load(self, offset, size) != UINT64_MAX >> (64 - 8 * size)) {
        *status_of(self) |= is_older(self) ? F1_PGERR : PROGERR;
        flash_report_unerased(self, offset, "the write was refused");
    } else {
        flash_store(self, offset, size, value);
        end_operation(self);
    }
}

// Clearing further bits is allowed, and EEPROM emulation relies on it.
static void program_bits(struct peripheral *self, uint32_t offset, uint32_t size, uint32_t value) {
    const uint64_t result = flash_load(self, offset, size) & value;
    if (result != value) {
        flash_report_unerased(self, offset, "it now holds another value than was written");
    }
    flash_store(self, offset, size, result);
    end_operation(self);
}

static void program_double_word(struct peripheral *self, uint32_t offset, uint32_t size,
                                uint32_t value) {
    struct flash *state = (struct flash *)self->state;
    if (size != 4 || offset % 4 != 0) {
        *status_of(self) |= SIZERR;
        flash_report_refused(self, offset,
                             "this flash is programmed with two 32-bit words at a time");
    } else if (offset % 8 == 0) {
        state->first_word = value;
    } else {
        program_erased(self, offset - 4, 8, (uint64_t)value << 32 | state->first_word);
    }
}

static bool program(struct peripheral *self, uint32_t offset, uint32_t size, uint32_t value) {
    enum { PY32_SECTOR_SIZE = 4 * KB };
    const uint32_t cr = REGISTER(self, plan_of(self)->cr);
    const enum family family = peripheral_family(self);
    if (family == FAMILY_PY32 && (cr & (ERASE_PAGE | PY32_ERASE_SECTOR))) {
        const uint32_t erased = cr & ERASE_PAGE ? page_size(self) : PY32_SECTOR_SIZE;
        flash_erase(self, offset - offset % erased, erased);
        end_operation(self);
    } else if (is_older(self) &&
               (!(cr & PROGRAM) || (size != 2 && !self->machine->part.no_waits))) {
        return false; // the copies without wait states also take whole words
    } else if (!(cr & PROGRAM) && !(has_double_words(self) && (cr & FAST_PROGRAM))) {
        *status_of(self) |= PGSERR;
        flash_report_refused(self, offset,
                             "programming is not enabled. A null pointer can cause this");
    } else if (is_older(self)) {
        program_erased(self, offset, size, value);
    } else if (family == FAMILY_F4 || family == FAMILY_PY32) {
        program_bits(self, offset, size, value);
    } else {
        program_double_word(self, offset, size, value);
    }
    return true;
}

static void write_flash(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = plan_of(self);
    if (offset == ACR) {
        REGISTER(self, ACR) = is_older(self) ? (value & 0x1F) | (value & 0x10) << 1 : value;
        follow_waits(self);
    } else if (offset == plan->keyr) {
        if (value == SECOND_KEY) {
            REGISTER(self, plan->cr) &= ~BIT(plan->lock_bit);
        }
    } else if (offset == OPTKEYR && has_double_words(self)) {
        if (value == SECOND_OPTION_KEY) {
            REGISTER(self, plan->cr) &= ~(uint32_t)OPTIONS_LOCKED;
            peripheral_not_modelled(self, "changes to the option bytes");
        }
    } else if (offset == plan->cr - 4) {
        *status_of(self) &= ~value;
        if (!(*status_of(self) & (is_older(self) ? F1_EOP : EOP))) {
            peripheral_interrupt(self, 0, false);
        }
    } else if (offset != plan->cr) {
        REGISTER(self, offset) = value;
    } else if (!bit_of(REGISTER(self, offset), plan->lock_bit)) {
        REGISTER(self, offset) = value & ~BIT(plan->start_bit);
        if (bit_of(value, plan->start_bit) && peripheral_family(self) != FAMILY_PY32) {
            erase(self, value);
            end_operation(self);
        }
    }
}

static void reset_flash(struct peripheral *self) {
    const struct plan *plan = plan_of(self);
    REGISTER(self, ACR) = plan->acr_at_reset;
    REGISTER(self, OPTR) = plan->optr;
    REGISTER(self, plan->cr) = BIT(plan->lock_bit) | (has_double_words(self) ? OPTIONS_LOCKED : 0U);
}

#define FLASH_KIND(kind_name, kind_family)                                                         \
    {                                                                                              \
        .name = (kind_name), .role = ROLE_FLASH, .family = (kind_family), .reset = reset_flash,    \
        .write = write_flash, .program = program                                                   \
    }

const struct peripheral_kind flash_f0 = FLASH_KIND("flash-f0", FAMILY_F0);
const struct peripheral_kind flash_f1 = FLASH_KIND("flash-f1", FAMILY_F1);
const struct peripheral_kind flash_f4 = FLASH_KIND("flash-f4", FAMILY_F4);
const struct peripheral_kind flash_g0 = FLASH_KIND("flash-g0", FAMILY_G0);
const struct peripheral_kind flash_l4 = FLASH_KIND("flash-l4", FAMILY_L4);
const struct peripheral_kind flash_py32 = FLASH_KIND("flash-py32", FAMILY_PY32);

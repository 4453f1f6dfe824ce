// Reset and clock control. Every oscillator is ready at once.
#include "sim/firmware/cortex_m/stm32/rcc.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    CR = 0,
    PLLCFGR_F4 = 0x04,
    PLLCFGR_G0 = 0x0C,
    CFGR2_F0 = 0x2C,
    CFGR3_F0 = 0x30,
    CR2_F0 = 0x34,
    CCIPR_G0 = 0x54
};
enum { MHZ = 1000000, LSE_HZ = 32768, HSE_ON = 1 << 16, PLL_ON = 1 << 24 };
enum source { SOURCE_HSI, SOURCE_HSE, SOURCE_PLL, SOURCE_OTHER };

static const struct plan {
    uint32_t cfgr, bdcr;      // CSR follows BDCR
    uint32_t reset_to_enable; // from a register of reset bits to its enable bits
    uint32_t cr_at_reset;
    uint8_t switch_width, ahb_at, apb1_at, apb2_at, remove_flags_bit;
} plans[] = {
    [FAMILY_F0] = {0x04, 0x20, 0x0C, 0x83, 2, 4, 8, 8, 24},
    [FAMILY_F1] = {0x04, 0x20, 0x0C, 0x83, 2, 4, 8, 11, 24},
    [FAMILY_F4] = {0x08, 0x70, 0x20, 0x83, 2, 4, 10, 13, 24},
    [FAMILY_G0] = {0x08, 0x5C, 0x10, 0x500, 3, 8, 12, 12, 23},
};

static const struct plan *plan_of(const struct peripheral *self) {
    return &plans[peripheral_family(self)];
}

// Most boards have 8 MHz. An STM32F4's PLL takes 1 to 2 MHz and makes at most 432, which
// tells others apart.
static uint64_t crystal_hz(const struct peripheral *self) {
    static const uint64_t usual_mhz[] = {8, 25, 16, 12, 24};
    struct machine *machine = self->machine;
    const uint64_t m = max_u64(1, bits_of(REGISTER(self, PLLCFGR_F4), 5, 0));
    const uint64_t n = bits_of(REGISTER(self, PLLCFGR_F4), 14, 6);
    if (machine->crystal_hz != 0) {
        return machine->crystal_hz;
    }
    machine->crystal_hz = 8 * MHZ;
    machine->crystal_guessed = true;
    for (size_t i = COUNT_OF(usual_mhz);
         i-- > 0 && peripheral_family(self) == FAMILY_F4 && (REGISTER(self, CR) & PLL_ON);) {
        const bool fits = usual_mhz[i] * 100 >= 95 * m && usual_mhz[i] * 10 <= 21 * m &&
                          usual_mhz[i] * n <= 432 * m;
        if (fits && (m != 16 || usual_mhz[i] == 16)) {
            machine->crystal_hz = usual_mhz[i] * MHZ;
        }
    }
    return machine->crystal_hz;
}

// GD32 and AT32 parts have further bits of the multiplier, where an STM32 has none.
static uint64_t pll_hz_f1(const struct peripheral *self, uint32_t cfgr) {
    const uint64_t hsi_hz = self->machine->part.hz;
    const bool is_f0 = peripheral_family(self) == FAMILY_F0;
    const bool is_gd32 = text_after_prefix(self->machine->part.name, "gd32") != NULL;
    const uint32_t more = is_gd32 ? bits_of(cfgr, 27, 27) : is_f0 ? 0 : bits_of(cfgr, 30, 29);
    const uint64_t factor =
        more != 0 ? 16 * more + bits_of(cfgr, 21, 18) + 1 : min_u64(16, bits_of(cfgr, 21, 18) + 2);
    const uint32_t divider = 1 + ((REGISTER(self, CFGR2_F0) & 15) | bits_of(cfgr, 17, 17));
    if (is_f0 && bit_of(cfgr, 15) && !is_gd32) {
        return (bit_of(cfgr, 16) ? 48 * MHZ : hsi_hz) * factor / divider;
    }
    return bit_of(cfgr, 16) ? crystal_hz(self) * factor / divider : hsi_hz * factor / 2;
}

static uint64_t pll_hz(const struct peripheral *self, uint32_t cfgr) {
    const uint64_t hsi_hz = self->machine->part.hz;
    if (peripheral_family(self) == FAMILY_F4) {
        const uint32_t pll = REGISTER(self, PLLCFGR_F4);
        const uint64_t divider = bits_of(cfgr, 1, 0) == SOURCE_OTHER ? bits_of(pll, 30, 28)
                                                                     : 2 + 2 * bits_of(pll, 17, 16);
        return (bit_of(pll, 22) ? crystal_hz(self) : hsi_hz) * bits_of(pll, 14, 6) /
               max_u64(1, bits_of(pll, 5, 0) * divider);
    }
    if (peripheral_family(self) == FAMILY_G0) {
        const uint32_t pll = REGISTER(self, PLLCFGR_G0);
        return ((pll & 3) == 3 ? crystal_hz(self) : hsi_hz) * bits_of(pll, 14, 8) /
               (1 + bits_of(pll, 6, 4)) / (1 + bits_of(pll, 31, 29));
    }
    return pll_hz_f1(self, cfgr);
}

// 0 if the chosen source is not running; the switch then waits.
static uint64_t system_hz(const struct peripheral *self, uint32_t cfgr) {
    const enum family family = peripheral_family(self);
    const uint32_t cr = REGISTER(self, CR);
    const uint32_t source = cfgr & low_bits(plan_of(self)->switch_width);
    if (source == SOURCE_HSI) {
        return self->machine->part.hz >> (family == FAMILY_G0 ? bits_of(cr, 13, 11) : 0);
    }
    if (source == SOURCE_HSE) {
        return cr & HSE_ON ? crystal_hz(self) : 0;
    }
    if (source == SOURCE_PLL || family == FAMILY_F4) {
        return cr & PLL_ON ? pll_hz(self, cfgr) : 0;
    }
    return family == FAMILY_F0 ? 48 * MHZ : family == FAMILY_G0 ? LSE_HZ : 0;
}

static uint32_t bus_divider(uint32_t cfgr, uint32_t at) {
    return bit_of(cfgr, at + 2) ? 2U << bits_of(cfgr, at + 1, at) : 1;
}

static void follow_clocks(struct peripheral *self) {
    static const uint8_t ahb_shifts[] = {1, 2, 3, 4, 6, 7, 8, 9};
    const struct plan *plan = plan_of(self);
    const uint32_t switch_mask = low_bits(plan->switch_width);
    uint32_t *cfgr = &REGISTER(self, plan->cfgr);
    const uint64_t hz =
        system_hz(self, *cfgr) >>
        (bit_of(*cfgr, plan->ahb_at + 3U) ? ahb_shifts[*cfgr >> plan->ahb_at & 7] : 0);
    self->machine->dividers[ON_APB1] = bus_divider(*cfgr, plan->apb1_at);
    self->machine->dividers[ON_APB2] = bus_divider(*cfgr, plan->apb2_at);
    if (hz != 0) {
        *cfgr = (*cfgr & ~(switch_mask << plan->switch_width)) | (*cfgr & switch_mask)
                                                                     << plan->switch_width;
        machine_set_hz(self->machine, min_u64(hz, 1000 * MHZ));
    }
}

// The bit after each of `enables` follows it.
static uint32_t with_ready(uint32_t value, uint32_t enables) {
    return (value & ~(enables << 1)) | (value & enables) << 1;
}

static void reset_or_connect(struct peripheral *self, uint32_t offset, uint32_t changed) {
    struct machine *machine = self->machine;
    bool reroutes = false;
    for (struct peripheral *other = machine->peripherals;
         other < machine->peripherals + machine->part.unit_count; other++) {
        const uint32_t enable = other->unit->clock_register - self->unit->base;
        const bool resets = offset >= 0x0C && enable == offset + plan_of(self)->reset_to_enable;
        if (bit_of(changed, other->unit->clock_bit) && (resets || enable == offset)) {
            reroutes = true;
            if (resets && other != self) {
                peripheral_reset(other);
            }
        }
    }
    if (reroutes) {
        machine_refresh_ports(machine);
    }
}

static void write_rcc(struct peripheral *self, uint32_t offset, uint32_t value) {
    const struct plan *plan = plan_of(self);
    const enum family family = peripheral_family(self);
    const uint32_t before = REGISTER(self, offset);
    const uint32_t status = low_bits(plan->switch_width) << plan->switch_width;
    if (offset == CR) {
        value = with_ready(value, (family == FAMILY_G0 ? BIT(22) : 1) | HSE_ON | PLL_ON | BIT(26) |
                                      BIT(28));
        if (family == FAMILY_G0) {
            value = (value & ~BIT(10)) | (value & BIT(8)) << 2;
        }
    } else if (offset == plan->cfgr) {
        value = (value & ~status) | (before & status);
    } else if (offset == plan->bdcr || (offset == CR2_F0 && family == FAMILY_F0)) {
        value = with_ready(value, offset == plan->bdcr ? 1 : 0x10001);
    } else if (offset == plan->bdcr + 4) {
        value = with_ready(value & low_bits(23), 1) |
                (bit_of(value, plan->remove_flags_bit) ? 0 : before & ~low_bits(25));
    }
    REGISTER(self, offset) = value;
    follow_clocks(self);
    reset_or_connect(self, offset, before ^ value);
}

// The RCC outlasts a reset only so that it can keep the backup domain and the reset flags.
static void after_reset(struct peripheral *rcc, enum reset_cause cause) {
    static const uint8_t flag_bits[] = {[RESET_POWER] = 27,
                                        [RESET_SOFTWARE] = 28,
                                        [RESET_WATCHDOG] = 29,
                                        [RESET_WINDOW_WATCHDOG] = 30};
    const struct plan *plan = plan_of(rcc);
    const uint32_t bdcr = REGISTER(rcc, plan->bdcr);
    const uint32_t flags = REGISTER(rcc, plan->bdcr + 4) & ~low_bits(25);
    peripheral_reset(rcc);
    REGISTER(rcc, CR) = plan->cr_at_reset;
    REGISTER(rcc, plan->bdcr) = bdcr;
    REGISTER(rcc, plan->bdcr + 4) = flags | BIT(26) | BIT(flag_bits[cause]);
    REGISTER(rcc, PLLCFGR_F4) = peripheral_family(rcc) == FAMILY_F4 ? 0x24003010 : 0;
}

uint64_t rcc_rtc_hz(const struct machine *machine) {
    const struct peripheral *rcc = machine->by_role[ROLE_RCC];
    if (rcc == NULL) {
        return LSE_HZ;
    }
    const uint32_t bdcr = REGISTER(rcc, plan_of(rcc)->bdcr);
    const uint32_t f4_divider =
        (uint32_t)max_u64(1, bits_of(REGISTER(rcc, plan_of(rcc)->cfgr), 20, 16));
    const uint32_t dividers[] = {
        [FAMILY_F0] = 32, [FAMILY_F1] = 128, [FAMILY_F4] = f4_divider, [FAMILY_G0] = 32};
    const uint64_t sources[] = {0, LSE_HZ, peripheral_family(rcc) <= FAMILY_F1 ? 40000 : 32000,
                                (machine->crystal_hz != 0 ? machine->crystal_hz : 8 * MHZ) /
                                    dividers[peripheral_family(rcc)]};
    return bit_of(bdcr, 15) ? sources[bits_of(bdcr, 9, 8)] : 0;
}

uint64_t rcc_kernel_hz(const struct peripheral *peripheral) {
    const struct machine *machine = peripheral->machine;
    const struct peripheral *rcc = machine->by_role[ROLE_RCC];
    const uint64_t bus_hz = machine->hz / peripheral_divider(peripheral);
    if (rcc == NULL || !text_equal_nocase(peripheral->unit->name, "I2C1") ||
        peripheral_family(rcc) == FAMILY_F4) {
        return bus_hz;
    }
    const uint64_t sources[] = {bus_hz, system_hz(rcc, REGISTER(rcc, plan_of(rcc)->cfgr)),
                                machine->part.hz, bus_hz};
    return sources[peripheral_family(rcc) == FAMILY_G0
                       ? bits_of(REGISTER(rcc, CCIPR_G0), 13, 12)
                       : 2 - bits_of(REGISTER(rcc, CFGR3_F0), 4, 4)];
}

const struct peripheral_kind rcc_f0 = {.name = "rcc-f0",
                                       .role = ROLE_RCC,
                                       .family = FAMILY_F0,
                                       .outlasts_reset = true,
                                       .write = write_rcc,
                                       .after_reset = after_reset};
const struct peripheral_kind rcc_f1 = {.name = "rcc-f1",
                                       .role = ROLE_RCC,
                                       .family = FAMILY_F1,
                                       .outlasts_reset = true,
                                       .write = write_rcc,
                                       .after_reset = after_reset};
const struct peripheral_kind rcc_f4 = {.name = "rcc-f4",
                                       .role = ROLE_RCC,
                                       .family = FAMILY_F4,
                                       .outlasts_reset = true,
                                       .write = write_rcc,
                                       .after_reset = after_reset};
const struct peripheral_kind rcc_g0 = {.name = "rcc-g0",
                                       .role = ROLE_RCC,
                                       .family = FAMILY_G0,
                                       .outlasts_reset = true,
                                       .write = write_rcc,
                                       .after_reset = after_reset};

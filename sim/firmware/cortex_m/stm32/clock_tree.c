#include "sim/firmware/cortex_m/stm32/clock_tree.h"

#include "sim/firmware/cortex_m/stm32/rcc_layout.h"

#include <string.h>

enum { MHZ = 1000000, LSE_HZ = 32768, HSI48_HZ = 48 * MHZ, HSE_ON = 1 << 16, PLL_ON = 1 << 24 };
enum { ICSCR = 0x04, PLLCFGR_F4 = 0x04, PLLCFGR = 0x0C, CFGR2 = 0x2C, PY32_HSI_AT = 13 };

static const uint32_t py32_hsi_khz[8] = {4000, 8000, 16000, 22120, 24000, 48000, 4000, 4000};

uint32_t clock_tree_py32_trim(uint64_t hsi_hz) {
    uint32_t choice = COUNT_OF(py32_hsi_khz) - 1;
    while (choice > 0 && py32_hsi_khz[choice] * UINT64_C(1000) != hsi_hz) {
        choice--;
    }
    return choice << PY32_HSI_AT;
}

// An STM32F4's PLL takes 1 to 2 MHz and makes at most 432, which tells crystals apart.
static uint64_t guess_f4_crystal_mhz(const struct peripheral *rcc) {
    static const uint64_t usual_mhz[] = {8, 25, 16, 12, 24, 4};
    const uint64_t m = max_u64(1, bits_of(REGISTER(rcc, PLLCFGR_F4), 5, 0));
    const uint64_t n = bits_of(REGISTER(rcc, PLLCFGR_F4), 14, 6);
    const uint64_t most_vco_mhz = is_gd32(rcc->machine) ? 500 : 432;
    for (size_t i = 0; i < COUNT_OF(usual_mhz) && (REGISTER(rcc, RCC_CR) & PLL_ON); i++) {
        const uint64_t mhz = usual_mhz[i];
        const bool fits = mhz * 100 >= 95 * m && mhz * 10 <= 21 * m && mhz * n <= most_vco_mhz * m;
        if (fits && (m != 16 || mhz == 16)) {
            return mhz;
        }
    }
    return usual_mhz[0];
}

// In the F105 and F107, a second PLL can stand between the crystal and the main one.
static bool has_second_pll(const struct peripheral *rcc) {
    return peripheral_family(rcc) == FAMILY_F1 && bit_of(REGISTER(rcc, CFGR2), 16);
}

// Most boards have 8 MHz.
static uint64_t crystal_hz(const struct peripheral *rcc) {
    struct machine *machine = rcc->machine;
    machine->runs_on_crystal = true;
    if (machine->crystal_hz == 0) {
        uint64_t mhz = 8;
        if (peripheral_family(rcc) == FAMILY_F4) {
            mhz = guess_f4_crystal_mhz(rcc);
        } else if (peripheral_family(rcc) == FAMILY_PY32) {
            mhz = 24;
        } else if (has_second_pll(rcc)) {
            mhz = 25;
        }
        machine->crystal_hz = mhz * MHZ;
        machine->crystal_guessed = true;
    }
    return machine->crystal_hz;
}

// Before the divider that only the system clock has.
static uint64_t hsi_hz(const struct peripheral *rcc) {
    if (peripheral_family(rcc) == FAMILY_PY32) {
        return py32_hsi_khz[REGISTER(rcc, ICSCR) >> PY32_HSI_AT & 7] * UINT64_C(1000);
    }
    const uint64_t hz =
        rcc_layout_of(rcc)->hsi_hz != 0 ? rcc_layout_of(rcc)->hsi_hz : rcc->machine->part.hz;
    return peripheral_family(rcc) == FAMILY_L0 && bit_of(REGISTER(rcc, RCC_CR), 3) ? hz / 4 : hz;
}

static uint64_t msi_hz(const struct peripheral *rcc) {
    static const uint32_t l4_khz[16] = {100,  200,  400,   800,   1000,  2000,
                                        4000, 8000, 16000, 24000, 32000, 48000};
    const uint32_t cr = REGISTER(rcc, RCC_CR);
    if (peripheral_family(rcc) == FAMILY_L0) {
        return UINT64_C(65536) << bits_of(REGISTER(rcc, ICSCR), 15, 13);
    }
    const uint32_t range =
        bit_of(cr, 3) ? bits_of(cr, 7, 4) : bits_of(REGISTER(rcc, rcc_layout_of(rcc)->csr), 11, 8);
    return l4_khz[range] * UINT64_C(1000);
}

// GD32 and AT32 parts have further bits of the multiplier, where an STM32 has none.
static uint64_t f1_pll_factor(const struct peripheral *rcc, uint32_t cfgr) {
    uint32_t more = peripheral_family(rcc) == FAMILY_F1 ? bits_of(cfgr, 30, 29) : 0;
    if (is_gd32(rcc->machine) && peripheral_family(rcc) == FAMILY_F1) {
        more = (bits_of(cfgr, 27, 27) | bits_of(cfgr, 29, 29)) | bits_of(cfgr, 30, 30) << 1;
    } else if (is_gd32(rcc->machine)) {
        more = bits_of(cfgr, 27, 27) | bits_of(REGISTER(rcc, CFGR2), 31, 31) << 1;
    }
    return more != 0 ? 16 * more + bits_of(cfgr, 21, 18) + 1
                     : min_u64(16, bits_of(cfgr, 21, 18) + 2);
}

// Also the F0's and the F3's.
static uint64_t f1_pll_hz(const struct peripheral *rcc, uint32_t cfgr) {
    const uint32_t cfgr2 = REGISTER(rcc, CFGR2);
    const uint64_t factor = f1_pll_factor(rcc, cfgr);
    const uint32_t divider = 1 + ((cfgr2 & 15) | bits_of(cfgr, 17, 17));
    if (peripheral_family(rcc) != FAMILY_F1 && bit_of(cfgr, 15) && !is_gd32(rcc->machine)) {
        return (bit_of(cfgr, 16) ? HSI48_HZ : hsi_hz(rcc)) * factor / divider;
    }
    if (!bit_of(cfgr, 16)) {
        return hsi_hz(rcc) * factor / 2;
    }
    if (has_second_pll(rcc)) {
        const uint64_t second_factor = bits_of(cfgr2, 11, 8) == 15 ? 20 : bits_of(cfgr2, 11, 8) + 2;
        return crystal_hz(rcc) * second_factor * factor / (bits_of(cfgr2, 7, 4) + 1) / divider;
    }
    return (is_gd32(rcc->machine) && bit_of(cfgr2, 30) ? HSI48_HZ : crystal_hz(rcc)) * factor /
           divider;
}

// The switch's fourth value takes the PLL's R output.
static uint64_t f4_pll_hz(const struct peripheral *rcc, uint32_t cfgr) {
    const uint32_t pll = REGISTER(rcc, PLLCFGR_F4);
    const uint64_t divider =
        bits_of(cfgr, 1, 0) == 3 ? bits_of(pll, 30, 28) : 2 + 2 * bits_of(pll, 17, 16);
    return (bit_of(pll, 22) ? crystal_hz(rcc) : hsi_hz(rcc)) * bits_of(pll, 14, 6) /
           max_u64(1, bits_of(pll, 5, 0) * divider);
}

// Also the G4's and the L4's.
static uint64_t g0_pll_hz(const struct peripheral *rcc) {
    enum { FROM_MSI = 1, FROM_HSE = 3 };
    const uint32_t pll = REGISTER(rcc, PLLCFGR);
    const uint32_t divider = peripheral_family(rcc) == FAMILY_G0 ? 1 + bits_of(pll, 31, 29)
                                                                 : 2 + 2 * bits_of(pll, 26, 25);
    uint64_t hz = hsi_hz(rcc);
    if ((pll & 3) == FROM_HSE) {
        hz = crystal_hz(rcc);
    } else if ((pll & 3) == FROM_MSI && peripheral_family(rcc) == FAMILY_L4) {
        hz = msi_hz(rcc);
    }
    return hz * bits_of(pll, 14, 8) / (1 + bits_of(pll, 7, 4)) / divider;
}

static uint64_t pll_hz(const struct peripheral *rcc, uint32_t cfgr) {
    static const uint8_t l0_factors[16] = {3, 4, 6, 8, 12, 16, 24, 32, 48};
    switch (peripheral_family(rcc)) {
    case FAMILY_F4:
        return f4_pll_hz(rcc, cfgr);
    case FAMILY_G0:
    case FAMILY_G4:
    case FAMILY_L4:
        return g0_pll_hz(rcc);
    case FAMILY_L0:
        return (bit_of(cfgr, 16) ? crystal_hz(rcc) : hsi_hz(rcc)) *
               l0_factors[bits_of(cfgr, 21, 18)] / (bits_of(cfgr, 23, 22) + 1);
    case FAMILY_PY32:
        return 2 * (bit_of(REGISTER(rcc, PLLCFGR), 0) ? crystal_hz(rcc) : hsi_hz(rcc));
    default:
        return f1_pll_hz(rcc, cfgr);
    }
}

uint64_t clock_tree_system_hz(const struct peripheral *rcc) {
    enum { PY32_HSE_INPUT = 1 << 18 };
    const struct rcc_layout *layout = rcc_layout_of(rcc);
    const bool is_py32 = peripheral_family(rcc) == FAMILY_PY32;
    const uint32_t cr = REGISTER(rcc, RCC_CR);
    const uint32_t cfgr = REGISTER(rcc, layout->cfgr);
    rcc->machine->runs_on_crystal = false;
    switch (layout->sources[cfgr & low_bits(layout->switch_width)]) {
    case SOURCE_HSI:
        return hsi_hz(rcc) >>
               (is_py32 || peripheral_family(rcc) == FAMILY_G0 ? bits_of(cr, 13, 11) : 0);
    case SOURCE_HSE:
        return (cr & HSE_ON) || (is_py32 && (cr & PY32_HSE_INPUT)) ? crystal_hz(rcc) : 0;
    case SOURCE_PLL:
        return cr & PLL_ON ? pll_hz(rcc, cfgr) : 0;
    case SOURCE_MSI:
        return msi_hz(rcc);
    case SOURCE_HSI48:
        return HSI48_HZ;
    case SOURCE_LSI:
        return layout->lsi_hz;
    case SOURCE_LSE:
        return LSE_HZ;
    default:
        return 0;
    }
}

uint64_t clock_tree_lsi_hz(const struct machine *machine) {
    const struct peripheral *rcc = machine->by_role[ROLE_RCC];
    return rcc != NULL ? rcc_layout_of(rcc)->lsi_hz : rcc_layouts[FAMILY_G0].lsi_hz;
}

static uint32_t rtc_crystal_divider(const struct peripheral *rcc) {
    switch (peripheral_family(rcc)) {
    case FAMILY_F1:
    case FAMILY_PY32:
        return 128;
    case FAMILY_F4:
        return (uint32_t)max_u64(1, bits_of(REGISTER(rcc, rcc_layout_of(rcc)->cfgr), 20, 16));
    case FAMILY_L0:
        return 2U << bits_of(REGISTER(rcc, RCC_CR), 21, 20);
    default:
        return 32;
    }
}

uint64_t clock_tree_rtc_hz(const struct machine *machine) {
    const struct peripheral *rcc = machine->by_role[ROLE_RCC];
    if (rcc == NULL) {
        return LSE_HZ;
    }
    const struct rcc_layout *layout = rcc_layout_of(rcc);
    const uint32_t bdcr = REGISTER(rcc, layout->bdcr);
    const uint64_t sources[] = {0, LSE_HZ, layout->lsi_hz,
                                (machine->crystal_hz != 0 ? machine->crystal_hz : 8 * MHZ) /
                                    rtc_crystal_divider(rcc)};
    return bit_of(bdcr, layout->rtc_enable_bit) ? sources[bdcr >> layout->rtc_source_at & 3] : 0;
}

// The peripherals that can choose their clock, and the place of the field in CFGR3 or CCIPR.
static const struct kernel_choice {
    const char *name;
    int8_t in_cfgr3, in_ccipr; // -1 for none
} kernel_choices[] = {{"USART1", 0, 0}, {"USART2", 16, 2}, {"USART3", 18, 4},
                      {"UART4", 20, 6}, {"UART5", 22, 8},  {"LPUART1", -1, 10},
                      {"I2C1", 4, 12},  {"I2C2", 5, 14},   {"I2C3", 6, 16}};

static enum clock_source kernel_source(const struct peripheral *rcc,
                                       const struct kernel_choice *choice) {
    enum { CFGR3 = 0x30 };
    static const uint8_t ccipr[FAMILY_COUNT] = {
        [FAMILY_G0] = 0x54, [FAMILY_G4] = 0x88, [FAMILY_L0] = 0x4C, [FAMILY_L4] = 0x88};
    // SOURCE_NONE stands for the bus's clock here, and SOURCE_PLL for the system clock.
    static const enum clock_source older[] = {SOURCE_NONE, SOURCE_PLL, SOURCE_LSE, SOURCE_HSI};
    static const enum clock_source later[] = {SOURCE_NONE, SOURCE_PLL, SOURCE_HSI, SOURCE_LSE};
    const enum family family = peripheral_family(rcc);
    if (ccipr[family] != 0) {
        return later[REGISTER(rcc, ccipr[family]) >> choice->in_ccipr & 3];
    }
    if ((family != FAMILY_F0 && family != FAMILY_F3) || choice->in_cfgr3 < 0 ||
        (family == FAMILY_F0 && strcmp(choice->name, "I2C2") == 0)) {
        return SOURCE_NONE;
    }
    const uint32_t field = REGISTER(rcc, CFGR3) >> choice->in_cfgr3;
    if (choice->name[0] == 'I') {
        return field & 1 ? SOURCE_PLL : SOURCE_HSI;
    }
    return older[field & 3];
}

uint64_t clock_tree_kernel_hz(const struct peripheral *peripheral) {
    const struct machine *machine = peripheral->machine;
    const struct peripheral *rcc = machine->by_role[ROLE_RCC];
    enum clock_source source = SOURCE_NONE;
    for (size_t i = 0; i < COUNT_OF(kernel_choices) && rcc != NULL; i++) {
        if (text_equal_nocase(peripheral->unit->name, kernel_choices[i].name)) {
            source = kernel_source(rcc, &kernel_choices[i]);
        }
    }
    switch (source) {
    case SOURCE_PLL:
        return max_u64(machine->hz, clock_tree_system_hz(rcc));
    case SOURCE_HSI:
        return hsi_hz(rcc);
    case SOURCE_LSE:
        return LSE_HZ;
    default:
        return max_u64(1, machine->hz / peripheral_divider(peripheral));
    }
}

// A timer's clock is twice its bus's, or on an F4 with TIMPRE four times, but at most the core's.
uint32_t clock_tree_timer_divider(const struct peripheral *timer) {
    enum { DCKCFGR = 0x8C, TIMPRE = 1 << 24 };
    const struct peripheral *rcc = timer->machine->by_role[ROLE_RCC];
    const bool is_fourfold =
        rcc != NULL && peripheral_family(rcc) == FAMILY_F4 && (REGISTER(rcc, DCKCFGR) & TIMPRE);
    return (uint32_t)max_u64(1, peripheral_divider(timer) / (is_fourfold ? 4 : 2));
}

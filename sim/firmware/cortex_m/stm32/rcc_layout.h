// Where each family's RCC has its registers and bits.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_RCC_LAYOUT_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_RCC_LAYOUT_H

#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { RCC_CR = 0, READY_FLAGS_MAX = 10 };

enum clock_source {
    SOURCE_NONE,
    SOURCE_HSI,
    SOURCE_HSE,
    SOURCE_PLL,
    SOURCE_MSI,
    SOURCE_HSI48,
    SOURCE_LSI,
    SOURCE_LSE
};

// An oscillator's enable bit, and the bit that says that it runs.
struct ready_flag {
    uint8_t offset, enable_bit, ready_bit; // the last is never 0
};

struct rcc_layout {
    uint32_t cfgr, bdcr, csr;
    uint32_t reset_to_enable; // from a register of reset bits to its enable bits
    uint8_t switch_width, ahb_at, apb1_at, apb2_at; // in CFGR
    uint8_t remove_flags_bit;                       // in CSR
    uint8_t rtc_source_at, rtc_enable_bit;          // in BDCR
    uint32_t hsi_hz;                                // 0 if it is the part's clock after a reset
    uint32_t lsi_hz;
    enum clock_source sources[8]; // for each value of the switch
    struct ready_flag ready[READY_FLAGS_MAX];
    struct {
        uint32_t offset, value;
    } at_reset[3];
};

extern const struct rcc_layout rcc_layouts[FAMILY_COUNT];

static inline const struct rcc_layout *rcc_layout_of(const struct peripheral *rcc) {
    return &rcc_layouts[peripheral_family(rcc)];
}

#endif

// The peripherals that a part can name, from ST's reference manuals RM0008 (F1), RM0091 (F0),
// RM0316 (F3), RM0090 (F4), RM0444 (G0), RM0440 (G4), RM0367 (L0) and RM0351 (L4), and from Puya's
// and GigaDevice's headers. Each models what firmware needs to start and to drive a display.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_KINDS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_KINDS_H

#include "sim/firmware/cortex_m/mcu/machine.h"

enum family {
    FAMILY_F0,
    FAMILY_F1,
    FAMILY_F3,
    FAMILY_F4,
    FAMILY_G0,
    FAMILY_G4,
    FAMILY_L0,
    FAMILY_L4,
    FAMILY_PY32,
    FAMILY_COUNT
};

static inline bool is_gd32(const struct machine *machine) {
    return text_after_prefix(machine->part.name, "gd32") != NULL;
}

// The family in which it first had its layout.
static inline enum family peripheral_family(const struct peripheral *self) {
    return self->unit->kind->family;
}

extern const struct peripheral_kind rcc_f0, rcc_f1, rcc_f4, rcc_g0, flash_f0, flash_f1, flash_f4,
    flash_g0, gpio_f1, gpio_f0, gpio_f4, gpio_g0, afio, syscfg, exti_f1, exti_g0, i2c_f1, i2c_f0,
    spi_f1, spi_f0, dma_f1, dma_f4, dmamux, timer_16, timer_32, usart_f1, usart_f0, adc_f0, adc_f1,
    adc_f4, iwdg, wwdg, rtc_f1, rtc_f0, rtc_g0, rcc_f3, rcc_l0, rcc_l4, rcc_g4, rcc_py32, flash_l0,
    flash_l4, flash_py32, gpio_l0, gpio_l4, exti_py32, dma_any, dma_l4, syscfg_l0, adc_py32,
    dmamux_8, lpuart, adc_f3, adc_g4, crc_f1, crc_f0;

static inline void set_bits(uint32_t *word, uint32_t bits, bool on) {
    *word = on ? *word | bits : *word & ~bits;
}

#endif

// The peripherals that a part can name, from ST's reference manuals RM0008 (F1), RM0091 (F0),
// RM0090 (F4) and RM0444 (G0). Each models what firmware needs to start and to drive a display.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_KINDS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_KINDS_H

#include "sim/firmware/cortex_m/mcu/machine.h"

enum family { FAMILY_F0, FAMILY_F1, FAMILY_F4, FAMILY_G0 };

// The family in which it first had its layout.
static inline enum family peripheral_family(const struct peripheral *self) {
    return self->unit->kind->family;
}

extern const struct peripheral_kind rcc_f0, rcc_f1, rcc_f4, rcc_g0, flash_f0, flash_f1, flash_f4,
    flash_g0, gpio_f1, gpio_f0, gpio_f4, gpio_g0, afio, syscfg, exti_f1, exti_g0, i2c_f1, i2c_f0,
    spi_f1, spi_f0, dma_f1, dma_f4, dmamux, timer_16, timer_32, usart_f1, usart_f0, adc_f0, adc_f1,
    adc_f4, iwdg, wwdg, rtc_f1, rtc_f0, rtc_g0;

static inline void set_bits(uint32_t *word, uint32_t bits, bool on) {
    *word = on ? *word | bits : *word & ~bits;
}

#endif

#include "sim/firmware/cortex_m/stm32/kinds.h"

const struct peripheral_kind *const peripheral_kinds[] = {
    &gpio_named, &rcc_f0,   &rcc_f1,   &rcc_f4,   &rcc_g0,  &flash_f0, &flash_f1, &flash_f4,
    &flash_g0,   &gpio_f1,  &gpio_f0,  &gpio_f4,  &gpio_g0, &afio,     &syscfg,   &exti_f1,
    &exti_g0,    &i2c_f1,   &i2c_f0,   &spi_f1,   &spi_f0,  &dma_f1,   &dma_f4,   &dmamux,
    &timer_16,   &timer_32, &usart_f1, &usart_f0, &adc_f0,  &adc_f1,   &adc_f4,   &iwdg,
    &wwdg,       &rtc_f1,   &rtc_f0,   &rtc_g0,   NULL};

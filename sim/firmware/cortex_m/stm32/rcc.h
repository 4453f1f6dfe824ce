// The clocks that the RCC gives to other peripherals.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_RCC_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_RCC_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// 0 while the real-time clock has none.
uint64_t rcc_rtc_hz(const struct machine *machine);
// Of an I2C.
uint64_t rcc_kernel_hz(const struct peripheral *peripheral);

#endif

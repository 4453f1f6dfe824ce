// The frequencies that the RCC's registers give.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CLOCK_TREE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CLOCK_TREE_H

#include "sim/firmware/cortex_m/stm32/kinds.h"

// 0 if the chosen source is not running.
uint64_t clock_tree_system_hz(const struct peripheral *rcc);
uint64_t clock_tree_lsi_hz(const struct machine *machine);
// 0 while the real-time clock has none.
uint64_t clock_tree_rtc_hz(const struct machine *machine);
// Of an I2C or a USART, some of which can choose another clock than their bus's.
uint64_t clock_tree_kernel_hz(const struct peripheral *peripheral);
// The core's cycles for each of a timer's.
uint32_t clock_tree_timer_divider(const struct peripheral *timer);
// For a PY32's ICSCR after a reset.
uint32_t clock_tree_py32_trim(uint64_t hsi_hz);

#endif

// Checks the clocks against the part's limits, for its highest supply voltage and voltage range.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CLOCK_LIMITS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CLOCK_LIMITS_H

#include "sim/firmware/cortex_m/stm32/kinds.h"

// After the core's clock or the flash's wait states have changed.
void clock_limits_check_core(struct machine *machine);
// `origin` is the code that last changed the clocks.
void clock_limits_check_buses(struct machine *machine, struct call_path origin);

#endif

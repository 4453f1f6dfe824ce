// The variables of the STM32 adapter, which must be the same in every file of a program.
#include "frontend/library/stm32/stm32_hal.h"

__attribute__((weak, visibility("default"))) uint32_t etsim_core_hz = 72000000;
__attribute__((visibility("default"))) GPIO_TypeDef etsim_hal_ports[ETSIM_HAL_PORTS];

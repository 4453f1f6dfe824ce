// The STM32 families and their clones. Each is a JSON file in parts/.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CATALOGUE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_STM32_CATALOGUE_H

#include "sim/firmware/cortex_m/mcu/part_file.h"

extern const struct part_catalogue stm32_catalogue;

#endif

// Finds which bits of a register the firmware wants, from the instructions after its load.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_TESTED_BITS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_TESTED_BITS_H

#include "sim/firmware/cortex_m/core/core.h"

// During a load. 0 if that is not clear. The core is left as it is.
uint32_t core_tested_bits(struct core *core);

#endif

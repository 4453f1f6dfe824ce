// Cortex-M firmware, on etsim's own core.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_HOST_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_HOST_H

#include "sim/firmware/cortex_m/mcu/machine.h"
#include "sim/firmware/firmware.h"

firmware_starter arm_host_start;

// Of firmware that arm_host_start() has started.
const struct machine *arm_host_machine(const struct firmware *firmware);

#endif

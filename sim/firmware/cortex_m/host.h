// Cortex-M firmware, on etsim's own core.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_HOST_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_HOST_H

#include "sim/firmware/firmware.h"

firmware_starter arm_host_start;

#endif

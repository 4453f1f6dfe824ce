// Cortex-M firmware, on etsim's own core.
#ifndef ETSIM_FIRMWARE_ARM_HOST_H
#define ETSIM_FIRMWARE_ARM_HOST_H

#include "sim/firmware/firmware.h"

firmware_starter arm_host_start;

#endif

// Puts an image into a part's memories, and checks that it can start there.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LOADING_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LOADING_H

#include "sim/firmware/cortex_m/mcu/machine.h"

bool loading_load(struct machine *machine, const struct image *image, struct error *error);

#endif

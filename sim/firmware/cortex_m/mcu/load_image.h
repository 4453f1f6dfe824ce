// Puts an image into a part's memories, and checks that it can start there.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LOAD_IMAGE_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_LOAD_IMAGE_H

#include "sim/firmware/cortex_m/mcu/machine.h"

// `address` is that of a .bin file, or 0.
bool load_image(struct machine *machine, const struct image *image, uint32_t address,
                struct error *error);

#endif

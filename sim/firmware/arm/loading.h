// Puts an image into a part's memories, and checks that it can start there.
#ifndef ETSIM_FIRMWARE_ARM_LOADING_H
#define ETSIM_FIRMWARE_ARM_LOADING_H

#include "sim/firmware/arm/machine.h"

bool loading_load(struct machine *machine, const struct image *image, struct error *error);

#endif

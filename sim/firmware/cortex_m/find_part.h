// Finds which part firmware is for, when the user has not said. Names in the file
// suggest some parts.
// The firmware then runs for a moment on each candidate: on the right one it turns on the clocks of
// the peripherals that it goes on to use, and makes no mistakes.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_FIND_PART_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_FIND_PART_H

#include "sim/firmware/firmware.h"

bool arm_find_part(const struct firmware_spec *spec, struct firmware_listener listener,
                   struct short_text *mcu, struct error *error);

#endif

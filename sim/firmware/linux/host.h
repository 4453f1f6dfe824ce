// Runs a Linux program whose I2C bus, SPI and GPIO lines are the board's.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_HOST_H
#define ETSIM_SIM_FIRMWARE_LINUX_HOST_H

#include "sim/firmware/firmware.h"

// False, with the reason, on another system.
bool linux_host_is_here(char **arguments, struct error *error);
bool linux_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                      const struct firmware_site *site, struct error *error);

#endif

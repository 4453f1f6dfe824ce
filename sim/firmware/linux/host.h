// Runs a Linux program whose /dev/i2c-N is the board's bus.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_HOST_H
#define ETSIM_SIM_FIRMWARE_LINUX_HOST_H

#include "sim/firmware/firmware.h"

bool linux_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                      const struct firmware_site *site, struct error *error);

#endif

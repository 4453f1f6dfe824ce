// The ioctls of the kernel's i2c-dev interface, as transfers.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_I2C_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_I2C_H

#include "sim/firmware/linux/shim/shim.h"

// Returns what ioctl() does.
int i2c_ioctl(struct request request, void *argument);

#endif

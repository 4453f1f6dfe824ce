// Open devices.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_FILES_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_FILES_H

#include "sim/firmware/linux/shim/shim.h"

// Of `flags`, O_CLOEXEC and O_NONBLOCK count. Fills in the rest of the name. A descriptor, or -1.
int file_open(struct file_name *name, int flags);
bool file_is_ours(int descriptor, struct file_name *name);

#endif

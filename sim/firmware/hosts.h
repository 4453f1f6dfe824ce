// The table of everything that can run firmware.
#ifndef ETSIM_SIM_FIRMWARE_HOSTS_H
#define ETSIM_SIM_FIRMWARE_HOSTS_H

#include "sim/firmware/firmware.h"

enum host_index { HOST_AVR, HOST_CORTEX_M, HOST_LINUX, HOST_COUNT };

extern const struct firmware_host firmware_hosts[HOST_COUNT];

// NULL if there is none.
const struct firmware_host *firmware_host_for(enum processor processor);

#endif

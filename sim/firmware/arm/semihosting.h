// ARM's semihosting calls: the console, the time and exit. Firmware gets no file of the host's.
#ifndef ETSIM_FIRMWARE_ARM_SEMIHOSTING_H
#define ETSIM_FIRMWARE_ARM_SEMIHOSTING_H

#include "sim/firmware/arm/machine.h"

struct semihosting {
    uint32_t features_read;
    bool exited;
    uint32_t status;
};

// After STOP_SEMIHOSTING.
void semihosting_serve(struct semihosting *semihosting, struct machine *machine);

#endif

// ARM's semihosting calls: the console, the time and exit. Firmware gets no file of the host's.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_SEMIHOSTING_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_SEMIHOSTING_H

#include "sim/firmware/cortex_m/mcu/machine.h"

struct semihosting {
    uint32_t features_read;
    bool exited;
    uint32_t status;
};

// After STOP_SEMIHOSTING.
void semihosting_serve(struct semihosting *semihosting, struct machine *machine);

#endif

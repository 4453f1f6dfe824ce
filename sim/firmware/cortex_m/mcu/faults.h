// A fault in words.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_FAULTS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_FAULTS_H

#include "sim/firmware/cortex_m/mcu/machine.h"

void faults_say(struct machine *machine, const struct fault *fault, uint64_t t_ns,
                struct text *text);

#endif

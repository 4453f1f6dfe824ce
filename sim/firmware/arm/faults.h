// A fault in words.
#ifndef ETSIM_FIRMWARE_ARM_FAULTS_H
#define ETSIM_FIRMWARE_ARM_FAULTS_H

#include "sim/firmware/arm/machine.h"

void faults_say(struct machine *machine, const struct fault *fault, uint64_t t_ns,
                struct text *text);

#endif

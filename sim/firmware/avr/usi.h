// The ATtiny's universal serial interface.
#ifndef ETSIM_SIM_FIRMWARE_AVR_USI_H
#define ETSIM_SIM_FIRMWARE_AVR_USI_H

#include "sim/firmware/avr/machine.h"

void usi_connect(struct machine *machine);
void usi_reset(struct machine *machine);

#endif

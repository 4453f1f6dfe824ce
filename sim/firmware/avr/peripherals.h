// simavr's TWI and SPI pass whole bytes, at no true speed. These replace them with controllers that
// make edges, as the ATmega328P's datasheet describes.
#ifndef ETSIM_SIM_FIRMWARE_AVR_PERIPHERALS_H
#define ETSIM_SIM_FIRMWARE_AVR_PERIPHERALS_H

#include "sim/firmware/avr/machine.h"

void peripherals_connect(struct machine *machine);
void peripherals_reset(struct machine *machine);

#endif

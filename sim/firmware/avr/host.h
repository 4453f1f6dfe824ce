// AVR firmware on libsimavr. That is GPL-3, so it is linked only into etsim-avr, which is etsim
// over again with this host in it; etsim itself has absent.c, and hands over.
#ifndef ETSIM_SIM_FIRMWARE_AVR_HOST_H
#define ETSIM_SIM_FIRMWARE_AVR_HOST_H

#include "sim/firmware/firmware.h"

// In etsim, replaces the process with etsim-avr, and returns only if it cannot. In etsim-avr
// it is true.
bool avr_host_become(char **arguments, struct error *error);
firmware_starter avr_host_start;

#endif

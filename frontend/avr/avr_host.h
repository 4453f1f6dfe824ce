// AVR firmware on libsimavr. That is GPL-3, so it is linked only into etsim-avr, which is etsim
// over again with this host in it; etsim itself has avr_absent.c, and hands over.
#ifndef ETSIM_FRONTEND_AVR_AVR_HOST_H
#define ETSIM_FRONTEND_AVR_AVR_HOST_H

#include "sim/firmware.h"
#include "sim/scenario/scenario.h"

#include <stdio.h>

// In etsim, replaces the process with etsim-avr, and returns only if it cannot. In etsim-avr it is
// true.
bool avr_host_become(char **arguments, struct error *error);
bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    struct board *board, FILE *serial, struct error *error);

#endif

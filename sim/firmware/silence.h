// Why a chip heard nothing from firmware that ran.
#ifndef ETSIM_FIRMWARE_SILENCE_H
#define ETSIM_FIRMWARE_SILENCE_H

#include "sim/firmware/pins.h"

// Raises `no-traffic` for each chip that never got a byte or its address. `pins` is NULL if the
// firmware has none.
void silence_conclude(struct board *board, const struct pins *pins);

#endif

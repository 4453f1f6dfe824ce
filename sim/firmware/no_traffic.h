// Explains why a chip received nothing from firmware that ran.
#ifndef ETSIM_SIM_FIRMWARE_NO_TRAFFIC_H
#define ETSIM_SIM_FIRMWARE_NO_TRAFFIC_H

#include "sim/firmware/pins.h"

// Raises `no-traffic` for each chip that never got a byte or its address. `pins` is NULL if the
// firmware has none.
void no_traffic_report(struct board *board, const struct pins *pins);

#endif

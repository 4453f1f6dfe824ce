// The ET6142 and ET6143 as time passes.
#ifndef ETSIM_CHIPS_LED_ET614X_SCAN_H
#define ETSIM_CHIPS_LED_ET614X_SCAN_H

#include "chips/led/et614x/state.h"

void et614x_start_scan(struct chip *chip);

#endif

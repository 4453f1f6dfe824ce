// The ET1616 as time passes.
#ifndef ETSIM_CHIPS_LED_ET1616_SCAN_H
#define ETSIM_CHIPS_LED_ET1616_SCAN_H

#include "chips/led/et1616/state.h"

// Called whenever what is lit may have changed.
void et1616_show(struct chip *chip, uint64_t t_ns, struct findings *findings);

#endif

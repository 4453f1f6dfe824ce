// The ET6296Y's `advance`: what et6296y_tick() does cycle by cycle, by arithmetic.
#ifndef ETSIM_CHIPS_LED_ET6296Y_ADVANCE_H
#define ETSIM_CHIPS_LED_ET6296Y_ADVANCE_H

#include "chips/led/et6296y/state.h"

void et6296y_advance(struct chip *chip, uint64_t clocks, struct findings *findings);

#endif

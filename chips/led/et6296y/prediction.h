// What the ET6296Y will do if nothing is written.
#ifndef ETSIM_CHIPS_LED_ET6296Y_PREDICTION_H
#define ETSIM_CHIPS_LED_ET6296Y_PREDICTION_H

#include "chips/led/et6296y/state.h"

uint64_t et6296y_clocks_to_turn(const struct chip *chip);
uint64_t et6296y_clocks_to_current(const struct chip *chip, uint32_t led, double least_ma,
                                   double most_ma, bool inside);
uint64_t et6296y_fingerprint(const struct chip *chip, const bool *leds);

#endif

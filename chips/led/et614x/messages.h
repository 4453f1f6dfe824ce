// The findings of the ET6142 and ET6143.
#ifndef ETSIM_CHIPS_LED_ET614X_MESSAGES_H
#define ETSIM_CHIPS_LED_ET614X_MESSAGES_H

#include "chips/led/et614x/state.h"

void et614x_report_reset_key(const struct chip *chip, uint8_t byte, struct findings *findings);
void et614x_report_write_in_shutdown(const struct chip *chip, uint32_t address, uint8_t byte,
                                     struct findings *findings);
void et614x_report_rows(const struct chip *chip, uint8_t byte, struct findings *findings);
void et614x_report_no_register(const struct chip *chip, bool reading, bool harmless,
                               struct findings *findings);

#endif

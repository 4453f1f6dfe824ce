// The ET1616's findings.
#ifndef ETSIM_CHIPS_LED_ET1616_MESSAGES_H
#define ETSIM_CHIPS_LED_ET1616_MESSAGES_H

#include "chips/led/et1616/state.h"

void et1616_report_unwritten_digit(const struct chip *chip, uint32_t grid, uint64_t t_ns,
                                   struct findings *findings);
void et1616_report_test_mode(const struct chip *chip, uint8_t command, struct findings *findings);
void et1616_report_data_command(const struct chip *chip, uint8_t command,
                                struct findings *findings);
void et1616_report_unused_bits(const struct chip *chip, uint8_t command, struct findings *findings);
void et1616_report_mode(const struct chip *chip, uint8_t command, struct findings *findings);
void et1616_report_no_digit(const struct chip *chip, uint32_t address, uint8_t byte,
                            struct findings *findings);

void et1616_report_overwriting(const struct chip *chip, uint8_t byte, bool harmless,
                               struct findings *findings);
void et1616_report_current(const struct chip *chip, uint32_t grid, uint64_t t_ns,
                           struct findings *findings);

#endif

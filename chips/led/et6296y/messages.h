// The ET6296Y's findings.
#ifndef ETSIM_CHIPS_LED_ET6296Y_MESSAGES_H
#define ETSIM_CHIPS_LED_ET6296Y_MESSAGES_H

#include "chips/led/et6296y/state.h"

void et6296y_report_write_in_shutdown(const struct chip *chip, struct findings *findings);
void et6296y_report_scan_mode(const struct chip *chip, uint8_t byte, struct findings *findings);
void et6296y_report_length(const struct chip *chip, uint32_t address, uint8_t byte,
                           struct findings *findings);
void et6296y_report_cascade_wake_up(const struct chip *chip, struct findings *findings);
void et6296y_report_no_register(const struct chip *chip, uint8_t byte, struct findings *findings);
void et6296y_report_no_sram(const struct chip *chip, uint16_t word, struct findings *findings);
void et6296y_report_rank(const struct chip *chip, uint32_t led, uint32_t frame, uint16_t word,
                         struct findings *findings);
void et6296y_report_unwritten_frame(const struct chip *chip, uint32_t led, uint32_t frame,
                                    uint64_t t_ns, struct findings *findings);

void et6296y_report_half_word(const struct chip *chip, struct findings *findings);

#endif

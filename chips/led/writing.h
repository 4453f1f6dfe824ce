// What all models do alike when they are written to.
#ifndef ETSIM_CHIPS_LED_WRITING_H
#define ETSIM_CHIPS_LED_WRITING_H

#include "chips/led/chip.h"

// Stores the bits of `mask` and notes when.
void chip_store(struct chip *chip, uint32_t address, uint8_t mask, uint8_t byte);
// The same for a register of `row` that holds the light of `led`.
void chip_store_light(struct chip *chip, const struct register_row *row, uint32_t address,
                      uint8_t byte, uint32_t led, struct findings *findings);
// Every register but those below `first`.
void chip_reset_registers(struct chip *chip, uint32_t first);
// Notes that firmware means this LED to light, whether or not the write was taken.
void chip_note_wanted(struct chip *chip, uint32_t led);
void chip_note_unused_bits(const struct chip *chip, const struct register_row *row,
                           uint32_t address, uint8_t byte, struct findings *findings);
// Touches a reading that firmware could have kept clear of, and gives a note: what happened, what
// etsim takes to follow, and the `advice`.
void chip_assume(struct chip *chip, struct findings *findings, uint32_t reading, uint64_t t_ns,
                 const char *advice, const char *format, ...) PRINTF_LIKE(6, 7);
// Repeatable garbage for memory that is undefined at power-on, or zeros if the board says so.
uint16_t chip_garbage(const struct chip *chip, uint32_t address);

// The board calls this at the end of each write, after the model and the checks.
void chip_finish_write(struct chip *chip, struct findings *findings);

#endif

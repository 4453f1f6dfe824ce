// Faults in how an ET1616's frames are made. Each makes many commands look wrong, and is reported
// in their place.
#ifndef ETSIM_CHIPS_LED_ET1616_FRAMING_FAULTS_H
#define ETSIM_CHIPS_LED_ET1616_FRAMING_FAULTS_H

#include "chips/led/et1616/state.h"

// A command exactly as the datasheet's tables give it.
static inline bool is_sound(uint8_t command) {
    return command == COMMAND_MODE || (command & ~DATA_FIXED_ADDRESS) == COMMAND_DATA ||
           (command & 0xF0) == COMMAND_DISPLAY || (command & 0xF9) == COMMAND_ADDRESS;
}

static inline bool is_reversed(uint8_t command) {
    return !is_sound(command) && is_sound(reverse_bits(command));
}

// Before the chip acts on it.
void et1616_watch_command(struct chip *chip, uint8_t command, struct findings *findings);
// One that follows a command that takes no data.
void et1616_watch_extra_byte(struct chip *chip, uint32_t index, uint8_t byte,
                             struct findings *findings);
void et1616_end_frame(struct device *device, uint32_t count, uint32_t stray_bits,
                      struct findings *findings);
void et1616_conclude(struct chip *chip, uint64_t codes, struct findings *findings);

#endif

// ET1616: 4 x 7 driver for 7-segment digits, on the 3-wire bus.
//
// Pins: STB, CLK, DIN; GRID1..4 (cathodes, low when selected); SEG1..7 (anodes, high when driving).
// Not modelled: test mode, and the SEG current, which the LEDs and supply set (the board's
// `segment_ma`). The datasheet's 500 kHz does not divide a 500 us slot into 16 equal steps, so the
// model counts 512 kHz.
#ifndef ETSIM_CHIPS_LED_ET1616_STATE_H
#define ETSIM_CHIPS_LED_ET1616_STATE_H

#include "chips/led/writing.h"

enum {
    GRIDS = 4,
    SEGMENTS = 7,
    STEP_CLOCKS = 16,
    SLOT_CLOCKS = 16 * STEP_CLOCKS,
    // "1 Frame = Tdisplay x (n+1)": one slot is empty.
    FRAME_CLOCKS = (GRIDS + 1) * SLOT_CLOCKS,

    // The top two bits of a command. The register table keeps the settings at these addresses.
    COMMAND_MASK = 0xC0,
    COMMAND_MODE = 0x00,
    COMMAND_DATA = 0x40,
    COMMAND_DISPLAY = 0x80,
    COMMAND_ADDRESS = 0xC0,
    COMMAND_UNUSED_BITS = 0x30,

    DATA_DIRECTION_MASK = 0x03,
    DATA_FIXED_ADDRESS = 0x04,
    DATA_TEST_MODE = 0x08,
    DISPLAY_ON = 0x08,
    START_UP_MS = 200,
    ADDRESS_SPACE = 0x10,
    SEGMENT_LIMIT_MA = 50,
    TOTAL_LIMIT_MA = 250,
};

enum {
    READING_ADDRESS_STEP,
    READING_ADDRESS_END,
    READING_EARLY_COMMANDS,
    READING_EXTRA_BYTES,
    READING_COUNT,
};

struct state {
    uint16_t clock;    // in the frame
    uint8_t undefined; // a bit for each grid whose garbage has been neither replaced nor reported
    uint8_t command;   // of this frame
    // The first command that makes sense only with its bits reversed, and whether any made
    // sense as sent.
    uint8_t reversed_command;
    bool saw_sound_command;
    uint64_t reversed_ns;
    uint8_t data_count; // since the last command
    bool ignores_frame;
    bool said_current;
    // Of the first two frames since power-on.
    uint8_t frames;
    uint64_t command_ns[2];
    uint8_t spare_bits; // in the first
    bool others_are_ragged;
};

static const uint8_t duty_steps[] = {1, 2, 4, 10, 11, 12, 13, 14};

static inline struct state *state_of(const struct chip *chip) {
    return device_state(&chip->device);
}

static inline bool is_running(const struct chip *chip) {
    return chip_registers(chip)[COMMAND_DISPLAY] & DISPLAY_ON;
}

static inline uint32_t segments_of(const struct chip *chip, uint32_t grid) {
    return grid < GRIDS ? chip_registers(chip)[2 * (size_t)grid] : 0;
}

static inline bool is_ram_address(uint32_t address) {
    return address < 2 * GRIDS && address % 2 == 0;
}

void et1616_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings);
extern const struct chip_for_bus et1616_for_bus;
extern const struct chip_for_time et1616_for_time;
extern const struct chip_for_people et1616_for_people;

static inline uint32_t address_step(const struct chip *chip) {
    return chip_reads_otherwise(chip, READING_ADDRESS_STEP) ? 2 : 1;
}

static inline bool is_address_fixed(const struct chip *chip) {
    return chip_registers(chip)[COMMAND_DATA] & DATA_FIXED_ADDRESS;
}

#endif

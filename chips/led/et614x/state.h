// ET6142 (6 x 12) and ET6143 (10 x 12): constant-current matrix drivers with 8-bit PWM.
//
// Pins: SCL, SDA, ADDR; GRID1.. (cathodes, low when selected); SEG1..12 (anodes, high when
// driving). Not modelled: rise and fall times, the spread of the currents.
// Ghosting is qualitative.
#ifndef ETSIM_CHIPS_LED_ET614X_STATE_H
#define ETSIM_CHIPS_LED_ET614X_STATE_H

#include "chips/led/writing.h"

enum {
    SEGMENTS = 12,
    DISPLAY_CLOCKS = 255,

    REG_CONTROL = 0x00,
    REG_SCAN = 0x01,
    REG_BLANKING = 0x02,
    REG_DISPLAY = 0x03,
    REG_PWM = 0x10,

    CONTROL_AWAKE = 0x01,
    SOFT_RESET_KEY = 0x1B, // in bits 7:3
    SCAN_ROWS_MASK = 0x3C,
    DISPLAY_ON = 0x01,

    ET6142_ROWS = 6,
    ET6143_ROWS = 10,
    // What a line is taken to be charged to when its driver lets go.
    GHOST_VOLTS = 3,
};

// The last is the ET6143's alone.
enum {
    READING_LED_ORDER,
    READING_RESET_AND_WAKE,
    READING_SHUTDOWN_MEMORY,
    READING_CLOCK_BITS,
};

// The row being shown, and what it latched as it started.
struct scan {
    uint64_t current_pa;
    uint64_t ghost_pa; // flows in the row's first clock, on the SEGs in `ghost_segments`
    uint16_t ghost_segments;
    uint16_t clock;
    uint8_t pwm[SEGMENTS];
    uint8_t first_led, led_stride; // of its SEGs
    uint8_t row;
    uint8_t rows;
    uint8_t feed_clocks;
    uint8_t blanking;
};

static inline struct scan *scan_of(const struct chip *chip) {
    return device_state(&chip->device);
}

static inline uint32_t rows_max(const struct chip_model *model) {
    return model->led_count / SEGMENTS;
}

static inline uint32_t row_of(const struct chip *chip, uint32_t led) {
    return chip_reads_otherwise(chip, READING_LED_ORDER) ? led % rows_max(chip_model(chip))
                                                         : led / SEGMENTS;
}

static inline uint32_t segment_of(const struct chip *chip, uint32_t led) {
    return chip_reads_otherwise(chip, READING_LED_ORDER) ? led / rows_max(chip_model(chip))
                                                         : led % SEGMENTS;
}

static inline uint8_t rows_in(uint8_t byte) {
    return (uint8_t)((byte & SCAN_ROWS_MASK) >> 2);
}

static inline uint8_t feed_clocks(const struct chip *chip) {
    return (uint8_t)(4 * ((chip_registers(chip)[REG_SCAN] & 3) + 1));
}

static inline uint64_t current_ua(uint32_t brightness) {
    return 11250 + 1250 * (uint64_t)brightness;
}

static inline bool is_awake(const struct chip *chip) {
    return chip_registers(chip)[REG_CONTROL] & CONTROL_AWAKE;
}

static inline bool is_running(const struct chip *chip) {
    return is_awake(chip) && (chip_registers(chip)[REG_DISPLAY] & DISPLAY_ON);
}

static inline uint32_t row_clocks(const struct chip *chip) {
    return DISPLAY_CLOCKS + (uint32_t)feed_clocks(chip);
}

static inline uint32_t frame_clocks(const struct chip *chip) {
    return rows_in(chip_registers(chip)[REG_SCAN]) * row_clocks(chip);
}

void et614x_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings);
uint8_t et614x_read(struct device *device, struct findings *findings);
extern const struct chip_for_bus et614x_for_bus;
extern const struct chip_for_time et614x_for_time;
extern const struct chip_for_people et614x_for_people;

#endif

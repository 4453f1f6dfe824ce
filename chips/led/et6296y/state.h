// ET6296Y: 6 x 9 matrix in which each LED is fixed or plays a breathing program from SRAM.
//
// Pins: SCL, SDA, ADDR, SYNCLK (the board's `sync_from`); OUT0..8 (cathodes, low when sinking);
// SCAN0..5 (anodes, high when selected); IRQ (low when the effect has ended).
// Not modelled: the spread of the currents, the lower supply current while waiting to wake.
#ifndef ETSIM_CHIPS_LED_ET6296Y_STATE_H
#define ETSIM_CHIPS_LED_ET6296Y_STATE_H

#include "chips/led/et6296y/breathing.h"
#include "chips/led/writing.h"

enum {
    OUTS = 9,
    LINES_MAX = 6,
    LEDS = OUTS * LINES_MAX,
    GROUPS = 18,
    // The scan period is not published. This is the shortest in which a 7-bit PWM is exact.
    LINE_CLOCKS = 127,
    LEVEL_STEPS = 128,

    REG_MODE = 0x00,
    REG_WAKE = 0x01,
    REG_INTERRUPT = 0x02,
    REG_FIXED = 0x03,
    REG_LENGTH = 0x0A,
    REG_GROUP_PWM = 0x40,
    REG_LEVEL = 0x49,
    REG_DISPLAY = 0x7F,

    MODE_SHUTDOWN = 0x80,
    MODE_SCAN_MASK = 0x07,
    WAKE_INT_EN = 0x80,
    WAKE_WDTEN = 0x01,
    DISPLAY_ON = 0x80,
};

enum { SRAM_FLAG = 0x80, SRAM_WORDS = LEDS * BREATH_FRAMES_MAX, SCAN_MODE_MAX = 4, PWM_MAX = 0x7F };

enum {
    READING_SHUTDOWN_WRITES,
    READING_AFTER_LAST_FRAME,
    READING_GROUP_PWM,
    READING_LENGTH_0,
    READING_RANK_0,
    READING_INT_EN,
    READING_LATE_WAKE_UP,
    READING_DISPLAY_ON_AGAIN,
};

enum length_0 { LENGTH_0_SKIPPED, LENGTH_0_ONE_FRAME, LENGTH_0_ALL_FRAMES };

enum effect { EFFECT_ENDED, EFFECT_PLAYING, EFFECT_WAITING };

struct et6296y {
    // The scan, and what the line latched as it started.
    uint64_t out_pa[OUTS];
    uint8_t out_pwm[OUTS];
    uint8_t line;
    uint8_t clock;

    enum effect effect;
    uint64_t wake_deadline;
    uint64_t next_deadline; // the earliest of all
    uint64_t peak_watch_end;
    uint8_t wakes_done;
    bool irq;
    bool has_ended;  // since IRQ was last cleared, whatever int_en was
    bool could_wake; // the effect has ended, and only wdten was missing
    struct breath breaths[LEDS];

    uint8_t group_pwm[GROUPS];
    bool in_sram; // this write goes to SRAM
    uint8_t high_byte;
    uint16_t sram[LEDS][BREATH_FRAMES_MAX];
    uint16_t undefined[LEDS]; // a bit for each word whose garbage is neither replaced nor reported
    uint64_t sram_written_ns[LEDS];

    // For findings.
    uint8_t longest[LEDS]; // the greatest length that each has played
    uint64_t ended_lit;    // a bit for each LED whose program has ended above 0
    bool ever_ended, said_endless;
};

static inline struct et6296y *state_of(const struct chip *chip) {
    return device_state(&chip->device);
}

static inline uint32_t line_count(const struct chip *chip) {
    return (chip_registers(chip)[REG_MODE] & MODE_SCAN_MASK) + 2U;
}

static inline bool is_scanned(const struct chip *chip, uint32_t led) {
    return led % LINES_MAX < line_count(chip);
}

static inline bool is_fixed(const struct chip *chip, uint32_t led) {
    return chip_registers(chip)[REG_FIXED + led / 8] & BIT(led % 8);
}

static inline uint32_t group_of(uint32_t led) {
    return LINES_MAX * (led / GROUPS) + led % LINES_MAX;
}

static inline uint32_t level_of(const struct chip *chip, uint32_t led) {
    return is_fixed(chip, led) ? chip_registers(chip)[REG_LEVEL + led]
                               : state_of(chip)->breaths[led].level;
}

// The register table's currents; the feature list disagrees with it and with the electrical table.
static inline uint64_t full_current_pa(const struct chip *chip) {
    static const uint8_t currents_ma[] = {20, 25, 30, 40};
    return currents_ma[chip_registers(chip)[REG_MODE] >> 4 & 3] * PA_PER_MA;
}

static inline uint64_t level_pa(const struct chip *chip) {
    return full_current_pa(chip) / LEVEL_STEPS;
}

static inline uint8_t pwm_of(const struct chip *chip, uint32_t led) {
    return chip_reads_otherwise(chip, READING_GROUP_PWM) && !is_fixed(chip, led)
               ? PWM_MAX
               : state_of(chip)->group_pwm[group_of(led)];
}

static inline bool is_shown(const struct chip *chip, uint32_t led) {
    return is_scanned(chip, led) && pwm_of(chip, led) > 0;
}

static inline struct breath_program program_of(const struct chip *chip, uint32_t led) {
    static const uint8_t for_0[] = {[LENGTH_0_SKIPPED] = 0,
                                    [LENGTH_0_ONE_FRAME] = 1,
                                    [LENGTH_0_ALL_FRAMES] = BREATH_FRAMES_MAX};
    const uint8_t byte = chip_registers(chip)[REG_LENGTH + led];
    return (struct breath_program){
        .words = state_of(chip)->sram[led],
        .length = byte >> 3 == 0 ? for_0[chip_readings(chip)[READING_LENGTH_0].value]
                                 : (uint8_t)min_u64(byte >> 3, BREATH_FRAMES_MAX),
        .times = byte & 7,
        .holds_last_level = chip_reads_otherwise(chip, READING_AFTER_LAST_FRAME),
        .rank_0_is_dark = chip_reads_otherwise(chip, READING_RANK_0)};
}

// A bit for each frame of an LED that firmware wrote with a level above 0.
static inline uint32_t lit_frames(const struct chip *chip, uint32_t led) {
    const struct et6296y *state = state_of(chip);
    uint32_t frames = 0;
    for (uint32_t frame = 0; frame < BREATH_FRAMES_MAX && state->sram_written_ns[led] != TIME_NEVER;
         frame++) {
        if (state->sram[led][frame] & 0x1F1F) {
            frames |= BIT(frame);
        }
    }
    return frames & ~(uint32_t)state->undefined[led];
}

static inline bool irq_as_masked(const struct chip *chip) {
    return state_of(chip)->has_ended && (chip_registers(chip)[REG_WAKE] & WAKE_INT_EN);
}

static inline bool is_shut_down(const struct chip *chip) {
    return chip_registers(chip)[REG_MODE] & MODE_SHUTDOWN;
}

// Register 40 + 3a + b with bit 7 = s sets group 6a + 3s + b.
static inline uint32_t group_written(uint32_t place, uint32_t byte) {
    return 6 * (place / 3) + 3 * (byte >> 7) + place % 3;
}

static inline uint32_t sram_address(uint8_t first, uint8_t second) {
    return (first & 3U) << 8 | second;
}

static inline bool is_running(const struct chip *chip) {
    return !(chip_registers(chip)[REG_MODE] & MODE_SHUTDOWN) &&
           (chip_registers(chip)[REG_DISPLAY] & DISPLAY_ON);
}

void et6296y_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings);
void et6296y_end_write(struct device *device, uint32_t count, uint32_t stray_bits,
                       struct findings *findings);
extern const struct chip_for_bus et6296y_for_bus;
extern const struct chip_for_time et6296y_for_time;
extern const struct chip_for_people et6296y_for_people;
extern const struct chip_animation et6296y_animation;

#endif

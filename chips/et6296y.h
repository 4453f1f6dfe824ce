// What the parts of the ET6296Y share: et6296y.c has the registers, et6296y_light.c the scan and
// the effect, and et6296y_advance.c the fast engine.
#ifndef ETSIM_CHIPS_ET6296Y_H
#define ETSIM_CHIPS_ET6296Y_H

#include "chips/breathing.h"
#include "chips/chip.h"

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
    struct breath breaths[LEDS];

    uint8_t group_pwm[GROUPS];
    bool in_sram; // this write goes to SRAM
    uint8_t high_byte;
    uint16_t sram[LEDS][BREATH_FRAMES_MAX];
    uint16_t undefined[LEDS]; // a bit for each word whose garbage is neither replaced nor reported
    uint64_t sram_written_ns[LEDS];
};
_Static_assert(sizeof(struct et6296y) <= CHIP_STATE_SIZE, "the state must fit");

static inline struct et6296y *state_of(const struct chip *chip) {
    return (struct et6296y *)chip->state;
}

static inline uint32_t line_count(const struct chip *chip) {
    return (chip->registers[REG_MODE] & MODE_SCAN_MASK) + 2U;
}

static inline bool is_scanned(const struct chip *chip, uint32_t led) {
    return led % LINES_MAX < line_count(chip);
}

static inline bool is_fixed(const struct chip *chip, uint32_t led) {
    return chip->registers[REG_FIXED + led / 8] & BIT(led % 8);
}

static inline uint32_t group_of(uint32_t led) {
    return LINES_MAX * (led / GROUPS) + led % LINES_MAX;
}

static inline uint32_t level_of(const struct chip *chip, uint32_t led) {
    return is_fixed(chip, led) ? chip->registers[REG_LEVEL + led]
                               : state_of(chip)->breaths[led].level;
}

// The register table's currents; the feature list disagrees with it and with the electrical table.
static inline uint64_t full_current_pa(const struct chip *chip) {
    static const uint8_t currents_ma[] = {20, 25, 30, 40};
    return currents_ma[chip->registers[REG_MODE] >> 4 & 3] * PA_PER_MA;
}

static inline uint64_t level_pa(const struct chip *chip) {
    return full_current_pa(chip) / LEVEL_STEPS;
}

static inline bool is_shown(const struct chip *chip, uint32_t led) {
    return is_scanned(chip, led) && state_of(chip)->group_pwm[group_of(led)] > 0;
}

static inline struct breath_program program_of(const struct chip *chip, uint32_t led) {
    const uint8_t byte = chip->registers[REG_LENGTH + led];
    return (struct breath_program){state_of(chip)->sram[led],
                                   (uint8_t)min_u64(byte >> 3, BREATH_FRAMES_MAX), byte & 7};
}

// Begins the scan and the effect, or ends them.
void et6296y_start(struct chip *chip, struct findings *findings);
void et6296y_stop(struct chip *chip);
// Starts or stops one LED, after its mode changed.
void et6296y_restart_led(struct chip *chip, uint32_t led, struct findings *findings);
// Acts on whatever else a write changed.
void et6296y_follow_registers(struct chip *chip);

// The sum of the levels on each line.
struct loads {
    uint32_t of_line[LINES_MAX];
};

// The steps that both engines take.
void et6296y_start_line(struct chip *chip, uint32_t line);
struct loads et6296y_loads_now(const struct chip *chip);
void et6296y_note_busiest_line(struct chip *chip, struct loads loads);
void et6296y_step_led(struct chip *chip, uint32_t led, const struct breath_program *program,
                      struct findings *findings);
// Works out the state of the effect, and the next deadline, from the LEDs.
void et6296y_review(struct chip *chip);
// After the LEDs have taken their steps for this clock. True if the effect started again.
bool et6296y_finish_clock(struct chip *chip, struct findings *findings);
// When the effect next ends or starts.
uint64_t et6296y_next_turn(const struct chip *chip);

// For the chip_model.
bool et6296y_is_running(const struct chip *chip);
void et6296y_tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings);
void et6296y_advance(struct chip *chip, uint64_t clocks, struct findings *findings);
size_t et6296y_outputs(const struct chip *chip, struct led_output *lit);
uint64_t et6296y_pin_levels(const struct chip *chip);
uint64_t et6296y_clocks_to_pin_change(const struct chip *chip);
uint64_t et6296y_clocks_to_animation_step(const struct chip *chip);
void et6296y_freeze(struct chip *chip);
bool et6296y_sync_clock(const struct chip *chip, uint64_t *clocks);

#endif

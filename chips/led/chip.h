// One chip: its state, which holds no pointer so that a snapshot is a copy, and the
// passing of time.
#ifndef ETSIM_CHIPS_LED_CHIP_H
#define ETSIM_CHIPS_LED_CHIP_H

#include "bus/findings.h"
#include "bus/protocols/i2c/target.h"
#include "bus/protocols/three_wire/target.h"
#include "chips/led/model.h"
#include "chips/led/oscillator.h"

enum { CHIP_ID_SIZE = 48, CHIP_STATE_SIZE = 4096, NO_CHIP = -1, NO_LED = -1 };

enum engine { ENGINE_FAST, ENGINE_TICK };

struct chip_config {
    char id[CHIP_ID_SIZE];
    uint8_t type; // an index in chip_models
    enum address_strap strap;
    int32_t osc_error_ppm;
    uint32_t rext_milliohm;
    uint32_t segment_ua;
    uint32_t line_capacitance_pf;
    uint8_t readings[READING_COUNT];      // the index of each one's value
    uint32_t settled;                     // a bit for each reading that the board gives
    uint32_t supply_mv, logic_mv, led_mv; // 0 if not known
    int32_t ambient_c;
    int8_t package;   // in the model's ratings, or -1
    int8_t sync_from; // the chip that drives SYNCLK, or NO_CHIP
    bool in_cascade;
    bool ram_zero;
    bool power_on_unseen; // a capture: it may have been powered for any length of time
    bool warm;
};

struct chip {
    struct chip_config config;
    uint8_t index; // on the board
    bool powered;
    bool stalled;       // it follows a SYNCLK that has stopped
    uint32_t touched;   // a bit for each reading that has mattered
    uint16_t pointer;   // the register that the next byte goes to
    int16_t wanted_led; // the first LED that firmware gave a value above 0, or NO_LED
    uint64_t wanted_ns;
    int16_t latest_wanted_led; // likewise; the watcher takes it away
    uint8_t dips;              // how often the picture has been gone for a moment
    uint64_t cleared_ns;       // when its last LED was set to 0, until the next is lit
    uint64_t power_on_ns;
    struct i2c_target i2c;
    struct three_wire_target three_wire;
    struct oscillator oscillator;
    uint8_t registers[REGISTER_SPACE];
    uint64_t written_ns[REGISTER_SPACE]; // TIME_NEVER until written
    uint64_t changed_ns[REGISTER_SPACE];
    uint64_t now_ns;
    uint64_t peak_pa; // the most that the chip and its LEDs drew at one moment
    // In picoampere-beats, which is room for centuries.
    uint128 own_charge;
    uint128 charge[CHIP_LEDS_MAX];
    _Alignas(16) uint8_t state[CHIP_STATE_SIZE]; // the model's own struct
};

static inline const struct chip_model *chip_model(const struct chip *chip) {
    return chip_models[chip->config.type];
}

struct chip_config chip_config_default(uint8_t type);
// A powered chip at time 0. `clock_error_ppm` is the config's, or that of the chip it follows.
void chip_init(struct chip *chip, const struct chip_config *config, uint8_t index,
               int32_t clock_error_ppm);
void chip_set_power(struct chip *chip, bool on);
bool chip_is_running(const struct chip *chip);
bool chip_irq(const struct chip *chip);

// Lets `beats` pass. While it is stalled, its outputs stay as they are.
void chip_run(struct chip *chip, uint128 beats, enum engine engine, struct findings *findings);
void chip_run_until(struct chip *chip, uint64_t t_ns, enum engine engine,
                    struct findings *findings);
// Whether the next byte can be written at `t_ns` with the clock left behind. If so, that is now.
static inline bool chip_may_lag(struct chip *chip, uint64_t t_ns) {
    const struct oscillator *oscillator = &chip->oscillator;
    const uint64_t clocks = chip_model(chip)->for_time->clocks_to_latch != NULL
                                ? chip_model(chip)->for_time->clocks_to_latch(chip)
                                : 0;
    const bool may =
        clocks > 0 && (uint128)t_ns * oscillator->beats_per_ns <
                          oscillator->now_beats + oscillator_beats_until(oscillator, clocks);
    chip->now_ns = may ? t_ns : chip->now_ns;
    return may;
}
// When `clocks` more cycles will have begun; TIME_NEVER for CLOCKS_NEVER.
uint64_t chip_ns_after(const struct chip *chip, uint64_t clocks);
// For a copy: stops its animation, and runs it until every frame is alike. Returns a frame's beats.
uint128 chip_settle(struct chip *chip);
// Of all its LEDs together.
uint128 chip_led_charge(const struct chip *chip);

static inline bool chip_has_voltages(const struct chip *chip) {
    return chip->config.supply_mv != 0 && chip->config.led_mv != 0;
}
// What it dissipates: for these charges over `beats`; and with its picture as it is.
double chip_power_w(const struct chip *chip, uint128 led_charge, uint128 own_charge, uint128 beats);
double chip_steady_power_w(const struct chip *chip);

void chip_say_write(const struct chip *chip, struct text *text, const uint8_t *bytes, size_t count);
void chip_explain(const struct chip *chip, uint32_t led, struct led_story *story);

// For models.

static inline void chip_add_charge(struct chip *chip, uint32_t led, uint64_t current_pa,
                                   uint128 clocks) {
    chip->charge[led] += clocks * current_pa * chip->oscillator.beats_per_clock;
}

static inline void chip_note_peak(struct chip *chip, uint64_t leds_pa) {
    chip->peak_pa =
        max_u64(chip->peak_pa, leds_pa + chip_model(chip)->for_time->own_current_pa(chip));
}

// Stores the bits of `mask` and notes when.
void chip_store(struct chip *chip, uint32_t address, uint8_t mask, uint8_t byte);
// The same for a register of `row` that holds the light of `led`.
void chip_store_light(struct chip *chip, const struct register_row *row, uint32_t address,
                      uint8_t byte, uint32_t led, struct findings *findings);
// Every register but those below `first`.
void chip_reset_registers(struct chip *chip, uint32_t first);
// Notes that firmware means this LED to light, whether or not the write was taken.
void chip_note_wanted(struct chip *chip, uint32_t led);
// Counts a time without the picture that has just ended, if it is one that the eye sees as flicker.
void chip_note_dip(struct chip *chip, uint64_t since_ns, const char *cause,
                   struct findings *findings);
void chip_note_unused_bits(const struct chip *chip, const struct register_row *row,
                           uint32_t address, uint8_t byte, struct findings *findings);
// Whether the board has chosen another value than the first.
static inline bool chip_reads_otherwise(const struct chip *chip, enum reading reading) {
    return chip->config.readings[reading] != 0;
}
// The same, at a place where that matters.
static inline bool chip_touch(struct chip *chip, enum reading reading) {
    chip->touched |= BIT(reading);
    return chip_reads_otherwise(chip, reading);
}
// Touches a reading that firmware could have kept clear of, and gives a note: what happened, what
// etsim takes to follow, and the `advice`.
void chip_assume(struct chip *chip, struct findings *findings, enum reading reading, uint64_t t_ns,
                 const char *advice, const char *format, ...) PRINTF_LIKE(6, 7);
// Repeatable garbage for memory that is undefined at power-on, or zeros if the board says so.
uint16_t chip_garbage(const struct chip *chip, uint32_t address);

#define chip_report_at(chip, findings, t_ns, code, rule, ...)                                      \
    findings_raise(findings, (struct finding_key){code, (chip)->index, rule, false}, t_ns, 1,      \
                   __VA_ARGS__)
// As a note, if `lowered`.
#define chip_remark(chip, findings, lowered, code, rule, ...)                                      \
    findings_raise(findings, (struct finding_key){code, (chip)->index, rule, lowered},             \
                   (chip)->now_ns, 1, __VA_ARGS__)
#define chip_report(chip, findings, code, rule, ...)                                               \
    chip_report_at(chip, findings, (chip)->now_ns, code, rule, __VA_ARGS__)

#endif

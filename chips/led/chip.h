// An LED driver: a device that gives light. This file has its state, and the passing of time.
#ifndef ETSIM_CHIPS_LED_CHIP_H
#define ETSIM_CHIPS_LED_CHIP_H

#include "chips/led/model.h"
#include "chips/led/oscillator.h"

enum { CHIP_ID_SIZE = 48, NO_CHIP = -1, NO_LED = -1 };

enum engine { ENGINE_FAST, ENGINE_TICK };

struct chip_config {
    char id[CHIP_ID_SIZE];
    uint8_t type; // an index in chip_models
    uint8_t bus_number;
    enum address_strap strap;
    int32_t osc_error_ppm;
    uint32_t rext_milliohm;
    uint32_t segment_ua;
    uint32_t line_capacitance_pf;
    uint32_t supply_mv, logic_mv, led_mv; // 0 if not known
    int32_t ambient_c;
    int8_t package;    // in the model's ratings, or -1
    int16_t sync_from; // the chip that drives SYNCLK, or NO_CHIP
    bool in_cascade;
    bool ram_zero;
    bool power_on_unseen; // a capture: it may have been powered for any length of time
    bool warm;
};

struct chip {
    struct device device; // first, for chip_of()
    struct chip_config config;
    uint32_t led_offset; // how many LEDs the chips before it on the board have
    bool stalled;        // it follows a SYNCLK that has stopped
    uint16_t pointer;    // the register that the next byte goes to
    int32_t wanted_led;  // the first LED that firmware gave a value above 0, or NO_LED
    uint64_t wanted_ns;
    int32_t latest_wanted_led;   // the last such LED in the present write
    uint8_t dips;                // how often the picture has been gone for a moment
    uint64_t cleared_ns;         // when its last LED was set to 0, until the next is lit
    bool was_awake, was_running; // at the end of the last write
    uint64_t switched_ns;        // when the display was last turned on or off, or 0
    uint64_t power_on_ns;
    struct oscillator oscillator;
    uint64_t peak_pa; // the most that the chip and its LEDs drew at one moment
    uint128 own_charge;

    // The arrays whose sizes the model gives lie in the board's memory, after its state. These
    // are their distances from the start of this struct; use the functions below.
    uint32_t charge_at, written_at, changed_at, registers_at, readings_at;
    uint32_t register_span, memory_size;
};

static inline struct chip *chip_of(struct device *device) {
    return (struct chip *)device;
}

static inline const struct chip_model *chip_model(const struct chip *chip) {
    return chip_models[chip->device.type];
}

static inline uint8_t chip_address(const struct chip *chip) {
    return chip_model(chip)->addresses[chip->config.strap];
}

// For each LED, in picoampere-beats, which is room for centuries.
static inline uint128 *chip_charge(const struct chip *chip) {
    return (uint128 *)((uint8_t *)chip + chip->charge_at);
}

// These three have an entry for each address below `register_span`.
static inline uint8_t *chip_registers(const struct chip *chip) {
    return (uint8_t *)chip + chip->registers_at;
}

// TIME_NEVER until written.
static inline uint64_t *chip_written_ns(const struct chip *chip) {
    return (uint64_t *)((uint8_t *)chip + chip->written_at);
}

static inline uint64_t *chip_changed_ns(const struct chip *chip) {
    return (uint64_t *)((uint8_t *)chip + chip->changed_at);
}

static inline struct reading_state *chip_readings(const struct chip *chip) {
    return (struct reading_state *)((uint8_t *)chip + chip->readings_at);
}

struct chip_config chip_config_default(uint8_t type);
// How much of the board's memory a chip of this model takes.
size_t chip_memory_size(const struct chip_model *model);
// `memory` lies behind the chip, in the same struct. Then set the readings, and start it.
void chip_init(struct chip *chip, const struct chip_config *config, uint8_t *memory);
// Powers it at time 0. `clock_error_ppm` is the config's, or that of the chip it follows.
void chip_start(struct chip *chip, int32_t clock_error_ppm);

// Room for a chip that can be run ahead without changing the board.
struct chip_copy {
    struct chip chip;
    _Alignas(DEVICE_MEMORY_ALIGNMENT) uint8_t memory[DEVICE_MEMORY_SIZE];
};

struct chip *chip_copy(struct chip_copy *room, const struct chip *chip);

void chip_set_power(struct chip *chip, bool on);
// True for a chip that has no shutdown.
bool chip_is_awake(const struct chip *chip);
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
    if (may) {
        chip->device.now_ns = t_ns;
    }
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
    chip_charge(chip)[led] += clocks * current_pa * chip->oscillator.beats_per_clock;
}

static inline void chip_note_peak(struct chip *chip, uint64_t leds_pa) {
    chip->peak_pa =
        max_u64(chip->peak_pa, leds_pa + chip_model(chip)->for_time->own_current_pa(chip));
}

// Whether the board has chosen another value than the first.
static inline bool chip_reads_otherwise(const struct chip *chip, uint32_t reading) {
    return chip_readings(chip)[reading].value != 0;
}

// The same, at a place where that matters.
static inline bool chip_touch(struct chip *chip, uint32_t reading) {
    chip_readings(chip)[reading].touched = true;
    return chip_reads_otherwise(chip, reading);
}

#define chip_report_at(chip, findings, t_ns, code, rule, ...)                                      \
    findings_raise(findings, (struct finding_key){code, (chip)->device.index, rule, false}, t_ns,  \
                   1, __VA_ARGS__)
// As a note, if `lowered`.
#define chip_remark(chip, findings, lowered, code, rule, ...)                                      \
    findings_raise(findings, (struct finding_key){code, (chip)->device.index, rule, lowered},      \
                   (chip)->device.now_ns, 1, __VA_ARGS__)
#define chip_report(chip, findings, code, rule, ...)                                               \
    chip_report_at(chip, findings, (chip)->device.now_ns, code, rule, __VA_ARGS__)

#endif

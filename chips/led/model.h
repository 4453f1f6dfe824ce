// What the model of an LED driver provides, beside what every device does. docs/adding-a-chip.md
// walks through it.
#ifndef ETSIM_CHIPS_LED_MODEL_H
#define ETSIM_CHIPS_LED_MODEL_H

#include "chips/device.h"
#include "chips/led/readings.h"
#include "chips/registers.h"

struct chip;
struct chip_model;

// On a board, for all chips together.
enum { LEDS_MAX = 4096 };
enum { CHIP_MODELS_MAX = 16, CHIP_PIN_GROUPS_MAX = 4, CHIP_PACKAGES_MAX = 3 };

#define PA_PER_MA UINT64_C(1000000000)
#define PA_PER_UA UINT64_C(1000000)
#define CLOCKS_NEVER UINT64_MAX

enum address_strap { STRAP_GND, STRAP_VDD, STRAP_SCL, STRAP_SDA, STRAP_COUNT };

// Board options that only some chips have.
enum chip_option {
    OPTION_REXT = 1,
    OPTION_SEGMENT_CURRENT = 2,
    OPTION_SYNC = 4,
    OPTION_LINE_CAPACITANCE = 8,
};

// LEDs are numbered from 0 here; people see that plus the model's `first_led`.
struct led_output {
    uint64_t current_pa;
    uint32_t led;
};

// Pins `name` + number, or just `name` when there is one. Their levels are consecutive bits,
// 64 in all.
struct pin_group {
    const char *name;
    uint8_t first_number;
    uint8_t count;
};

enum darkness {
    DARK_NOT,     // it is lit, or will be without another write
    DARK_BY_DATA, // its own value says so
    DARK_BLOCKED, // something else keeps it dark
};

// Everything there is to say about one LED.
struct led_story {
    char pins[32];
    char source[112];    // the register or frame that sets it, and its value
    uint64_t written_ns; // TIME_NEVER if never
    bool wanted;         // firmware gave it a value above 0
    enum darkness darkness;
    const char *why_dark;
    int32_t frame; // of a breathing program; -1 otherwise
};

// What a write looks like to a chip, for telling which chips a capture holds.
enum traffic_kind {
    TRAFFIC_FOREIGN,
    TRAFFIC_NEUTRAL,
    TRAFFIC_PREPARING, // its own, and sent before any picture
    TRAFFIC_SETUP,
    TRAFFIC_PICTURE
};

struct traffic {
    enum traffic_kind kind;
    size_t strays; // bytes that this chip would refuse
};

enum default_look { LOOK_MATRIX, LOOK_DIGITS, LOOK_RGB };

struct package {
    const char *name;
    uint16_t most_mw; // 0 where the datasheet gives none
    uint16_t celsius_per_w;
};

// The datasheet's electrical limits.
struct ratings {
    uint16_t least_mv, most_mv; // of the supply, in operation
    uint16_t absolute_mv;
    uint16_t input_over_mv; // how far an input may be above the supply
    // The lowest input that is high: a share of the supply, or a voltage.
    uint8_t high_pct;
    uint16_t high_mv;
    uint16_t headroom_mv; // what its outputs need beside the LED
    struct package packages[CHIP_PACKAGES_MAX];
};

// How it starts, and how its traffic is judged.
struct chip_for_bus {
    // The registers already hold their reset values and the private state is zero.
    void (*power_on)(struct chip *chip);
    // Makes it awake, cleared and displaying, for captures that begin after start-up.
    void (*warm_up)(struct chip *chip);
    struct traffic (*judge_write)(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count);

    // May be NULL. // Raises what only the whole run shows, for the finding codes in `codes`.
    void (*conclude)(struct chip *chip, uint64_t codes, struct findings *findings);
};

// What time asks of it.
struct chip_for_time {
    // False while it is dark and no counter runs. Otherwise time passes by one of the next two.
    bool (*is_running)(const struct chip *chip);
    // One oscillator cycle: adds each LED's current to `pa_clocks`, then steps the counters.
    void (*tick)(struct chip *chip, uint64_t *pa_clocks, struct findings *findings);
    // The same as `clocks` ticks, by arithmetic, through chip_add_charge().
    void (*advance)(struct chip *chip, uint64_t clocks, struct findings *findings);

    // The currents in this cycle, in no more entries than it has LEDs. Those of one LED add up.
    size_t (*outputs)(const struct chip *chip, struct led_output *outputs);
    uint64_t (*pin_levels)(const struct chip *chip);
    // No pin changes by itself in fewer clocks than this (1 or more).
    uint64_t (*clocks_to_pin_change)(const struct chip *chip);
    // Clocks in one scanned row, and in a whole frame, with the registers as they are.
    uint32_t (*row_clocks)(const struct chip *chip);
    uint32_t (*frame_clocks)(const struct chip *chip);
    // The chip's own supply current, without the LEDs.
    uint64_t (*own_current_pa)(const struct chip *chip);

    // May be NULL. For this many clocks the byte that is written next changes nothing, so the chip
    // need not be brought up to date for it; perhaps 0.
    uint64_t (*clocks_to_latch)(const struct chip *chip);
    // NULL if it has no shutdown.
    bool (*is_awake)(const struct chip *chip);
};

// For a chip that changes its picture by itself. It has all of these.
struct chip_animation {
    // Stops the animation for good.
    void (*freeze)(struct chip *chip);
    uint64_t (*clocks_to_step)(const struct chip *chip);
    // Until IRQ or SYNCLK may change, or the animation starts over.
    uint64_t (*clocks_to_turn)(const struct chip *chip);
    // Until an LED's average over a frame steps into this range, or with `inside` false to a value
    // outside it. It need not look past the next turn.
    uint64_t (*clocks_to_current)(const struct chip *chip, uint32_t led, double least_ma,
                                  double most_ma, bool inside);
    // The same at two moments from which IRQ, and the LEDs that are true in `leds`, will
    // do the same.
    uint64_t (*fingerprint)(const struct chip *chip, const bool *leds);
    bool (*irq)(const struct chip *chip);
    // Whether SYNCLK runs, and for at least how many clocks (1 or more) that stays so.
    bool (*sync_clock)(const struct chip *chip, uint64_t *clocks);
};

// What people ask of it. None of this changes the chip.
struct chip_for_people {
    // The average current of the brightest LED this chip can show on this board.
    double (*full_scale_ma)(const struct chip *chip);
    void (*explain)(const struct chip *chip, uint32_t led, struct led_story *story);

    // The rest may be NULL.
    // A write in words, if it is more than a register address and values.
    void (*say_write)(const struct chip *chip, struct text *text, const uint8_t *bytes,
                      size_t count);
    // An LED that is meant to be lit on a line that is not scanned, or NO_LED.
    int32_t (*unscanned_led)(const struct chip *chip);
    // The settings that would bring its LEDs' current down to this `share` of what it is.
    void (*say_dimming)(const struct chip *chip, double share, struct text *text);
    // What happens between rows in this cycle, in words; NULL during display time.
    const char *(*blanking)(const struct chip *chip);
};

struct chip_model {
    struct device_model device;
    uint8_t addresses[STRAP_COUNT]; // 0: not a strap of this chip

    uint32_t options;
    struct reading_list readings;
    struct ratings ratings;
    uint32_t clock_hz;
    uint8_t tolerance_pct; // of the oscillator
    uint16_t led_count;
    uint8_t first_led;
    uint16_t leds_per_row; // consecutive numbers that share a GRID or an OUT
    uint16_t rgb_stride;   // from the red LED of a pixel to its green one
    enum default_look look;
    uint32_t color;
    struct register_map registers;
    struct pin_group pin_groups[CHIP_PIN_GROUPS_MAX];

    const struct chip_for_bus *for_bus;
    const struct chip_for_time *for_time;
    const struct chip_for_people *for_people;
    const struct chip_animation *animation; // or NULL
};

// Ends with NULL.
extern const struct chip_model *const chip_models[];
extern const char *const strap_names[];

// The index in chip_models of a type name in any letter case, or -1.
int32_t chip_model_find(const char *type);
// The index of the reading with this key, or NO_READING.
int32_t chip_model_find_reading(const struct chip_model *model, const char *key);
uint32_t chip_model_pin_count(const struct chip_model *model);
struct short_text chip_model_pin_name(const struct chip_model *model, uint32_t pin);
// judge_write for a chip whose writes are a register address and values.
struct traffic chip_model_judge_registers(const struct chip_model *model, const uint8_t *bytes,
                                          size_t count);
// A bit for each I2C address that some chip may have.
uint128 chip_models_addresses(void);

#endif

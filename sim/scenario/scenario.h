// A scenario, read and checked in full before any of it runs.
#ifndef ETSIM_SIM_SCENARIO_SCENARIO_H
#define ETSIM_SIM_SCENARIO_SCENARIO_H

#include "bus/capture/capture.h"
#include "sim/firmware/firmware.h"
#include "sim/scenario/setup.h"

enum { NO_ADDRESS = -1, INCLUDE_DEPTH_MAX = 16 };

struct range {
    double least, most;
};

enum check {
    CHECK_CURRENTS = 1 << 0,
    CHECK_LIT = 1 << 1,
    CHECK_TEXT = 1 << 2,
    CHECK_PICTURE = 1 << 3,
    CHECK_COLOR = 1 << 4,
    CHECK_SNAPSHOT = 1 << 5,
    CHECK_IRQ = 1 << 6,
    CHECK_FINDING = 1 << 7,
    CHECK_NO_FINDINGS = 1 << 8,
    CHECK_BLINK = 1 << 9,
    LIGHT_CHECKS = CHECK_IRQ - 1,
};

enum span_kind { SPAN_NOW, SPAN_OVER, SPAN_WITHIN, SPAN_HOLDS };

struct expectation {
    uint32_t checks;
    enum span_kind span;
    uint64_t span_ns;
    double tolerance_ma;
    uint32_t first_led; // of `currents`; or the one that blinks
    uint32_t led_count;
    struct range *currents;
    bool *lit;           // for each LED
    const char *text;    // a character and then '.' or ' ' for each digit
    const char *picture; // '#', '.' or '?' for each lamp
    uint32_t pixel, color, color_tolerance;
    const char *snapshot;
    bool irq;
    uint64_t findings; // a bit for each code
    uint64_t period_ns;
    double duty_pct, tolerance_pct; // a duty below 0 is not checked
};

struct step_list {
    size_t count;
    struct step *steps;
};

enum step_kind {
    STEP_WRITE,
    STEP_READ,
    STEP_WAIT,
    STEP_PINS,
    STEP_POWER,
    STEP_REPEAT,
    STEP_REPLAY,
    STEP_SET,
    STEP_EXPECT
};

enum power { POWER_OFF, POWER_ON, POWER_CYCLE };

struct step {
    enum step_kind kind;
    int32_t chip; // or NO_CHIP
    const char *path;
    uint32_t line;
    uint32_t number; // in its list, from 1
    const char *note;
    union {
        struct {
            const uint8_t *bytes; // written, or expected
            size_t count;
            uint32_t bus_number;
            int32_t address; // or NO_ADDRESS
            uint8_t from;    // the register to read, or on the 3-wire bus the command
            bool ack;
        } transfer;
        uint64_t wait_ns;
        struct {
            uint64_t mask, levels; // a bit for each net
        } pins;
        enum power power;
        struct {
            uint32_t count;
            struct step_list body;
        } repeat;
        struct {
            const char *path;
            struct capture_options *options;
        } replay;
        const struct settings *settings;
        struct expectation *expect;
    };
};

struct input_file {
    const char *path;
    struct input_file *next;
};

struct scenario {
    const struct file_set *files;
    const char *path;
    const char *name;
    struct setup setup;
    uint32_t i2c_hz, three_wire_hz;
    uint64_t allowed; // a bit for each finding code
    struct firmware_spec firmware;
    struct step_list steps;
    struct input_file *inputs; // every file it reads
    bool is_part;              // it failed to load because it is a board or a step list
    struct allocation *memory;
};

// Close it whether or not these succeed. The second changes `text`, and finds no other file.
bool scenario_load(struct scenario *scenario, const struct file_set *files, const char *path,
                   struct error *error);
bool scenario_parse(struct scenario *scenario, const char *path, char *text, struct error *error);
void scenario_close(struct scenario *scenario);

// What a run of it comes to at least.
struct scenario_extent {
    uint64_t ns, clock_edges;
};

struct scenario_extent scenario_extent(const struct scenario *scenario);

#endif

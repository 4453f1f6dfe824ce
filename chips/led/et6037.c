// ET6037: 18 constant-current sinks with 128 linear steps, and no scan.
//
// Pins: SCL, SDA, ADDR, R-EXT (the board's `rext_ohm`); OUT0..17 (cathodes, low when sinking).
// Not modelled: the spread of the currents.
// Nothing in it is clocked; the model counts microseconds so that it can be stepped
// like the others.
#include "chips/led/writing.h"

enum {
    LEDS = 18,
    LEDS_PER_GROUP = 3,
    REG_RESET = 0x00,
    REG_ENABLE = 0x01,
    REG_LEVEL = 0x02,
    RESET_SHUTDOWN = 0x01,
    LIMIT_MA = 45,
    LOW_SUPPLY_LIMIT_MA = 30,
    LOW_SUPPLY_BELOW_MV = 4500,
    // With no scan any span is a frame.
    FRAME_CLOCKS = 1000,
};

enum {
    READING_BURSTS,
    READING_SHUTDOWN_WRITES,
    READING_SHUTDOWN_MEMORY,
};

struct sinks {
    uint64_t current_pa[LEDS];
};

// These are worded further down.
static void report_over_current(const struct chip *chip, uint32_t led, uint8_t level,
                                uint64_t current_pa, struct findings *findings);
static void report_no_register(const struct chip *chip, uint32_t address,
                               struct findings *findings);
static void report_outputs_left_on(const struct chip *chip, struct findings *findings);
static void report_dropped(const struct chip *chip, uint32_t address, struct findings *findings);

// Behaviour

static struct sinks *sinks_of(const struct chip *chip) {
    return device_state(&chip->device);
}

static bool is_running(const struct chip *chip) {
    return !(chip_registers(chip)[REG_RESET] & RESET_SHUTDOWN);
}

static bool is_enabled(const struct chip *chip, uint32_t led) {
    return chip_registers(chip)[REG_ENABLE] & BIT(led / LEDS_PER_GROUP);
}

// The datasheet's table: steps of 1 % up to 40h, and of 2 % above.
static uint32_t gain_pct(uint32_t level) {
    return level <= 0x40 ? level : 2 * level - 64;
}

// Iout = 1.24 V / Rext x 12.625 x gain
static uint64_t level_pa(const struct chip *chip, uint32_t level) {
    const uint64_t pa_milliohm_per_pct = UINT64_C(1240) * 12625 * 10000000;
    return pa_milliohm_per_pct * gain_pct(level) / chip->config.rext_milliohm;
}

static bool has_low_supply(const struct chip *chip) {
    return chip->config.supply_mv != 0 && chip->config.supply_mv < LOW_SUPPLY_BELOW_MV;
}

static uint64_t limit_pa(const struct chip *chip) {
    return (has_low_supply(chip) ? LOW_SUPPLY_LIMIT_MA : LIMIT_MA) * PA_PER_MA;
}

static void update_sinks(struct chip *chip, struct findings *findings) {
    struct sinks *sinks = sinks_of(chip);
    uint64_t total_pa = 0;
    for (uint32_t led = 0; led < LEDS; led++) {
        const uint8_t level = chip_registers(chip)[REG_LEVEL + led];
        const uint64_t current_pa =
            is_running(chip) && is_enabled(chip, led) ? level_pa(chip, level) : 0;
        if (current_pa > limit_pa(chip) && current_pa != sinks->current_pa[led]) {
            report_over_current(chip, led, level, current_pa, findings);
        }
        sinks->current_pa[led] = current_pa;
        total_pa += current_pa;
    }
    chip_note_peak(chip, total_pa);
}

static void write_reset(struct chip *chip, uint8_t byte, struct findings *findings) {
    const bool shuts_down = (byte & RESET_SHUTDOWN) && is_running(chip);
    if (shuts_down && chip_registers(chip)[REG_ENABLE] != 0) {
        report_outputs_left_on(chip, findings);
    }
    if (shuts_down && chip_touch(chip, READING_SHUTDOWN_MEMORY)) {
        chip_reset_registers(chip, REG_ENABLE);
    }
    chip_store(chip, REG_RESET, RESET_SHUTDOWN, byte);
}

static bool is_dropped(struct chip *chip, uint32_t address, uint8_t value,
                       struct findings *findings) {
    if (is_running(chip) || value == chip_registers(chip)[address]) {
        return false;
    }
    chip_assume(chip, findings, READING_SHUTDOWN_WRITES, chip->device.now_ns,
                "write 00 to register 00 first", "Register %02X was written in shutdown", address);
    return chip_reads_otherwise(chip, READING_SHUTDOWN_WRITES);
}

// Figure 2 shows an address before each value; drivers send bursts.
static void write_byte(struct device *device, uint32_t index, uint8_t byte,
                       struct findings *findings) {
    struct chip *chip = chip_of(device);
    if (index == 0 || (index % 2 == 0 && chip_touch(chip, READING_BURSTS))) {
        chip->pointer = byte;
        return;
    }
    const uint32_t address = chip->pointer;
    const struct register_row *row = register_find(&chip_model(chip)->registers, address);
    if (row == NULL) {
        report_no_register(chip, address, findings);
        return;
    }
    if (address == REG_RESET) {
        write_reset(chip, byte, findings);
    } else if (is_dropped(chip, address, byte & row->mask, findings)) {
        report_dropped(chip, address, findings);
    } else if (address == REG_ENABLE) {
        chip_store(chip, address, row->mask, byte);
    } else {
        chip_store_light(chip, row, address, byte, address - REG_LEVEL, findings);
    }
    chip->pointer++;
    update_sinks(chip, findings);
}

static void power_on(struct chip *chip) {
    update_sinks(chip, NULL);
}

static void warm_up(struct chip *chip) {
    chip_registers(chip)[REG_RESET] = 0;
}

static void tick(struct chip *chip, uint64_t *restrict pa_clocks, struct findings *findings) {
    (void)findings;
#pragma GCC unroll 18
    for (uint32_t led = 0; led < LEDS; led++) {
        pa_clocks[led] += sinks_of(chip)->current_pa[led];
    }
    chip->oscillator.clocks++;
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    (void)findings;
    for (uint32_t led = 0; led < LEDS; led++) {
        chip_add_charge(chip, led, sinks_of(chip)->current_pa[led], clocks);
    }
    chip->oscillator.clocks += clocks;
}

static size_t outputs(const struct chip *chip, struct led_output *lit) {
    size_t count = 0;
    for (uint32_t led = 0; led < LEDS; led++) {
        if (sinks_of(chip)->current_pa[led] > 0) {
            lit[count++] = (struct led_output){sinks_of(chip)->current_pa[led], led};
        }
    }
    return count;
}

static uint64_t pin_levels(const struct chip *chip) {
    uint32_t levels = 0;
    for (uint32_t led = 0; led < LEDS; led++) {
        if (sinks_of(chip)->current_pa[led] == 0) {
            levels |= BIT(led);
        }
    }
    return levels;
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    (void)chip;
    return CLOCKS_NEVER;
}

static uint32_t frame_clocks(const struct chip *chip) {
    (void)chip;
    return FRAME_CLOCKS;
}

// Straight lines through the datasheet's typical figures against 1 / Rext, and its
// maximum in shutdown.
static uint64_t own_current_pa(const struct chip *chip) {
    static const struct point {
        int64_t microsiemens, ua;
    } at_5_v[] = {{0, 650}, {806, 3500}, {1209, 4600}};
    static const struct point at_3_3_v[] = {{0, 500}, {393, 1800}, {787, 3500}};
    if (!is_running(chip)) {
        return (has_low_supply(chip) ? 3 : 5) * PA_PER_UA;
    }
    const int64_t microsiemens = 1000000000 / chip->config.rext_milliohm;
    const struct point *from = has_low_supply(chip) ? at_3_3_v : at_5_v;
    from += microsiemens > from[1].microsiemens;
    return (uint64_t)(from->ua + (microsiemens - from->microsiemens) * (from[1].ua - from->ua) /
                                     (from[1].microsiemens - from->microsiemens)) *
           PA_PER_UA;
}

// Words

static void report_over_current(const struct chip *chip, uint32_t led, uint8_t level,
                                uint64_t current_pa, struct findings *findings) {
    uint8_t safe = level;
    while (level_pa(chip, safe) > limit_pa(chip)) {
        safe--;
    }
    chip_report(chip, findings, FINDING_OVER_CURRENT, 0,
                "LED %u draws %s mA at level %02X (%u %%) with an Rext of %s ohm; %s. "
                "Keep the level at %02X or less, or fit a larger Rext.",
                led, number_format((int64_t)(current_pa / PA_PER_UA), 3).text, level,
                gain_pct(level), number_format(chip->config.rext_milliohm, 3).text,
                has_low_supply(chip) ? "on a supply below 4.5 V the maximum is 30 mA"
                                     : "the absolute maximum is 45 mA",
                safe);
}

static void report_no_register(const struct chip *chip, uint32_t address,
                               struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_ADDRESS, 0,
                "There is no register at %02X, so the byte written there was dropped. "
                "The last is 13 (LED 17); check the start address and the length of the write.",
                address);
}

static void report_outputs_left_on(const struct chip *chip, struct findings *findings) {
    chip_report(chip, findings, FINDING_SHUTDOWN_WITH_OUTPUTS_ON, 0,
                "The chip was shut down while register 01 was %02X. "
                "The datasheet requires the outputs to be disabled first: "
                "write 00 to register 01, then 01 to register 00.",
                chip_registers(chip)[REG_ENABLE]);
}

static void report_dropped(const struct chip *chip, uint32_t address, struct findings *findings) {
    chip_report(chip, findings, FINDING_WRITE_IN_SHUTDOWN, 0,
                "Register %02X was written in shutdown, and kept its value. "
                "Write 00 to register 00 first.",
                address);
}

static double full_scale_ma(const struct chip *chip) {
    return (double)level_pa(chip, 0x7F) / (double)PA_PER_MA;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint8_t level = chip_registers(chip)[REG_LEVEL + led];
    text_format(story->pins, sizeof story->pins, "OUT%u", led);
    text_format(story->source, sizeof story->source, "register %02X = %02X (gain %u %%)",
                REG_LEVEL + led, level, gain_pct(level));
    story->written_ns = chip_written_ns(chip)[REG_LEVEL + led];
    story->wanted = level > 0;
    story->darkness = DARK_BLOCKED;
    if (!is_running(chip)) {
        story->why_dark = "the chip is still in shutdown (write 00 to register 00)";
    } else if (!is_enabled(chip, led)) {
        story->why_dark = "its outputs are disabled (set its group's bit in register 01)";
    } else {
        story->darkness = level == 0 ? DARK_BY_DATA : DARK_NOT;
        story->why_dark = "its level is 0";
    }
}

static void say_enables(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    text_add(text, "%s", value == 0 ? "all outputs off" : "outputs on for RGB");
    for (uint32_t rest = value; rest != 0; rest &= rest - 1) {
        text_add(text, " %d", __builtin_ctz(rest));
    }
}

static void say_level(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    text_add(text, "level %u (%u %%)", value, gain_pct(value));
}

// The tables

static const struct register_row registers[] = {
    {.name = "RSTCTR",
     .address = REG_RESET,
     .reset = 0x01,
     .mask = 0x01,
     .fields = {{.name = "shutdown", .shift = 0, .width = 1, .words = "awake|shutdown"}}},
    {.name = "RGB_OE",
     .address = REG_ENABLE,
     .reset = 0x3F,
     .mask = 0x3F,
     .fields = {{.name = "rgb_oe", .shift = 0, .width = 6, .say = say_enables}}},
    {.name = "FIXBRIT",
     .address = REG_LEVEL,
     .count = LEDS,
     .reset = 0x00,
     .mask = 0x7F,
     .role = REGISTER_LED,
     .fields = {{.name = "fixbrit", .shift = 0, .width = 7, .say = say_level}}},
};

static const struct reading readings[] = {
    [READING_BURSTS] = {.key = "bursts",
                        .values = {"step", "pairs"},
                        .meanings = {"further bytes go to the next registers",
                                     "each value has an address before it"}},
    [READING_SHUTDOWN_WRITES] = {.key = "shutdown_writes",
                                 .values = {"kept", "dropped"},
                                 .meanings = {"writes work in shutdown",
                                              "in shutdown only register 00 can be written"}},
    [READING_SHUTDOWN_MEMORY] = {.key = "shutdown_memory",
                                 .values = {"kept", "lost"},
                                 .meanings = {"registers keep their values through shutdown",
                                              "shutdown resets the other registers"}},
};

static const struct chip_for_bus et6037_for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,

    .judge_write = chip_model_judge_registers,
};

static const struct chip_for_time et6037_for_time = {
    .is_running = is_running,
    .is_awake = is_running,
    .tick = tick,
    .advance = advance,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
    .row_clocks = frame_clocks,
};

static const struct chip_for_people et6037_for_people = {
    .full_scale_ma = full_scale_ma,
    .explain = explain,
};

const struct chip_model et6037_model = {
    .device = {.type = "et6037",
               .summary = "18 current sinks, no scan",
               .bus = BUS_I2C,
               .timing = {{I2C_FAST_MODE_LIMITS}},
               .state_size = sizeof(struct sinks),
               .write = write_byte},
    .addresses = {0x23, 0x27, 0x25, 0x26},
    .options = OPTION_REXT,
    .readings = {readings, COUNT_OF(readings)},
    .ratings = {.least_mv = 2700,
                .most_mv = 5500,
                .absolute_mv = 6000,
                .input_over_mv = 400,
                .high_mv = 1500,
                .headroom_mv = 1000,
                .packages = {{.name = "qfn24"}, {.name = "ssop24"}}},
    .clock_hz = 1000000,
    .led_count = LEDS,
    .leds_per_row = 6,
    .rgb_stride = 1,
    .look = LOOK_RGB,
    .color = 0xFFFFFF,
    .registers = {registers, COUNT_OF(registers)},
    .pin_groups = {{"OUT", 0, LEDS}},
    .for_bus = &et6037_for_bus,
    .for_time = &et6037_for_time,
    .for_people = &et6037_for_people,
};

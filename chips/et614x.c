// ET6142 (6 x 12) and ET6143 (10 x 12): constant-current matrix drivers with 8-bit PWM.
//
// Pins: SCL, SDA, ADDR; GRID1.. (cathodes, low when selected); SEG1..12 (anodes, high when
// driving). Not modelled: rise and fall times, the spread of the currents, heat. Ghosting is
// qualitative.
#include "chips/chip.h"

#include <string.h>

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

enum rule { RULE_SOFT_RESET, RULE_ROWS, RULE_WRITE, RULE_READ };

// The row being shown, and what it latched as it started.
struct scan {
    uint64_t current_pa;
    uint64_t ghost_pa; // flows in the row's first clock, on the SEGs in `ghost_segments`
    uint16_t ghost_segments;
    uint16_t clock;
    uint8_t pwm[SEGMENTS];
    uint8_t row;
    uint8_t rows;
    uint8_t feed_clocks;
    uint8_t blanking;
};

static struct scan *scan_of(const struct chip *chip) {
    return (struct scan *)chip->state;
}

static uint32_t rows_max(const struct chip_model *model) {
    return model->led_count / SEGMENTS;
}

static uint8_t rows_in(uint8_t byte) {
    return (uint8_t)((byte & SCAN_ROWS_MASK) >> 2);
}

static uint8_t feed_clocks(const struct chip *chip) {
    return (uint8_t)(4 * ((chip->registers[REG_SCAN] & 3) + 1));
}

static uint64_t current_ua(uint32_t brightness) {
    return 11250 + 1250 * (uint64_t)brightness;
}

static bool is_awake(const struct chip *chip) {
    return chip->registers[REG_CONTROL] & CONTROL_AWAKE;
}

static bool is_running(const struct chip *chip) {
    return is_awake(chip) && (chip->registers[REG_DISPLAY] & DISPLAY_ON);
}

static uint32_t row_clocks(const struct chip *chip) {
    return DISPLAY_CLOCKS + (uint32_t)feed_clocks(chip);
}

static uint32_t frame_clocks(const struct chip *chip) {
    return rows_in(chip->registers[REG_SCAN]) * row_clocks(chip);
}

// The scan

// The datasheet gives no figures for blanking, so these only have the right order: the sixteenths
// of a line's charge that outlast four clocks of line feed.
static void leave_ghost(struct chip *chip) {
    static const uint8_t seg_keeps[] = {15, 11, 7, 3};
    static const uint8_t grid_keeps[] = {16, 16, 12, 8};
    struct scan *scan = scan_of(chip);
    const uint64_t clock_hz = NOMINAL_BEATS_PER_NS * NS_PER_S / chip->oscillator.beats_per_clock;
    scan->ghost_pa = (uint64_t)chip->config.line_capacitance_pf * GHOST_VOLTS * clock_hz;
    for (uint32_t clocks = 0; clocks < scan->feed_clocks; clocks += 4) {
        scan->ghost_pa =
            scan->ghost_pa * seg_keeps[scan->blanking >> 2] * grid_keeps[scan->blanking & 3] / 256;
    }
    scan->ghost_segments = 0;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        scan->ghost_segments |= (uint16_t)((scan->pwm[segment] > 0) << segment);
    }
}

static void start_row(struct chip *chip, uint32_t row) {
    struct scan *scan = scan_of(chip);
    scan->rows = rows_in(chip->registers[REG_SCAN]);
    scan->row = (uint8_t)(row < scan->rows ? row : 0);
    scan->clock = 0;
    scan->feed_clocks = feed_clocks(chip);
    scan->blanking = chip->registers[REG_BLANKING] & 0x0F;
    scan->current_pa = current_ua(chip->registers[REG_DISPLAY] >> 1) * PA_PER_UA;
    memcpy(scan->pwm, &chip->registers[REG_PWM + scan->row * SEGMENTS], SEGMENTS);
    uint32_t driving = 0;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        driving += scan->pwm[segment] > 0;
    }
    chip_note_peak(chip, driving * scan->current_pa);
}

static void next_row(struct chip *chip) {
    if (chip->config.line_capacitance_pf > 0) {
        leave_ghost(chip);
    }
    start_row(chip, scan_of(chip)->row + 1U);
}

static void start_scan(struct chip *chip) {
    chip->oscillator.phase_beats = 0;
    scan_of(chip)->ghost_segments = 0;
    start_row(chip, 0);
}

static size_t outputs(const struct chip *chip, struct led_output *restrict lit) {
    const struct scan *scan = scan_of(chip);
    const uint32_t first = scan->row * (uint32_t)SEGMENTS;
    const uint32_t clock = scan->clock;
    struct led_output *next = lit;
#pragma GCC unroll 12
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (clock < scan->pwm[segment]) {
            *next++ = (struct led_output){scan->current_pa, first + segment};
        }
    }
    for (uint32_t rest = clock == 0 && scan->ghost_pa > 0 ? scan->ghost_segments : 0; rest != 0;
         rest &= rest - 1) {
        *next++ = (struct led_output){scan->ghost_pa, first + (uint32_t)__builtin_ctz(rest)};
    }
    return is_running(chip) ? (size_t)(next - lit) : 0;
}

// Figure 9: each row has 255 clocks of display time, then the line feed.
static void tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    (void)findings;
    struct scan *scan = scan_of(chip);
    uint64_t *row = &pa_clocks[(size_t)scan->row * SEGMENTS];
    const uint64_t current_pa = scan->current_pa;
    const uint32_t clock = scan->clock;
#pragma GCC unroll 12
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (clock < scan->pwm[segment]) {
            row[segment] += current_pa;
        }
    }
    for (uint32_t rest = clock == 0 ? scan->ghost_segments : 0; rest != 0; rest &= rest - 1) {
        row[__builtin_ctz(rest)] += scan->ghost_pa;
    }
    chip->oscillator.clocks++;
    if (++scan->clock == DISPLAY_CLOCKS + scan->feed_clocks) {
        next_row(chip);
    }
}

// Shows up to `clocks` of the present row, counted `times` over. Returns how many there were.
static uint64_t show_row(struct chip *chip, uint64_t clocks, uint64_t times) {
    struct scan *scan = scan_of(chip);
    const uint64_t from = scan->clock;
    const uint64_t length = DISPLAY_CLOCKS + (uint64_t)scan->feed_clocks;
    const uint64_t to = min_u64(length, from + clocks);
    const uint32_t first = scan->row * (uint32_t)SEGMENTS;
    const uint128 charge_per_clock =
        (uint128)scan->current_pa * chip->oscillator.beats_per_clock * times;
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        if (from < scan->pwm[segment]) {
            chip->charge[first + segment] +=
                charge_per_clock * (min_u64(to, scan->pwm[segment]) - from);
        }
    }
    for (uint32_t rest = from == 0 ? scan->ghost_segments : 0; rest != 0; rest &= rest - 1) {
        chip_add_charge(chip, first + (uint32_t)__builtin_ctz(rest), scan->ghost_pa, times);
    }
    scan->clock = (uint16_t)to;
    if (to == length) {
        next_row(chip);
    }
    return to - from;
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    (void)findings;
    chip->oscillator.clocks += clocks;
    for (uint32_t rows_shown = 0; clocks > 0; rows_shown++) {
        // After two rows nothing latched earlier is left, not even as a ghost: all frames are
        // alike.
        const uint64_t frames = rows_shown == 2 ? clocks / frame_clocks(chip) : 0;
        for (uint32_t row = 0; frames > 0 && row < scan_of(chip)->rows; row++) {
            clocks -= frames * show_row(chip, row_clocks(chip), frames);
        }
        if (clocks > 0) {
            clocks -= show_row(chip, clocks, 1);
        }
    }
}

static uint64_t pin_levels(const struct chip *chip) {
    const struct scan *scan = scan_of(chip);
    const uint32_t grids = rows_max(chip_model(chip));
    uint32_t levels = BIT(grids) - 1;
    if (is_running(chip) && scan->clock < DISPLAY_CLOCKS) {
        levels &= ~BIT(scan->row);
        for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
            levels |= scan->clock < scan->pwm[segment] ? BIT(grids + segment) : 0;
        }
    }
    return levels;
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    const struct scan *scan = scan_of(chip);
    uint64_t next = DISPLAY_CLOCKS + (scan->clock < DISPLAY_CLOCKS ? 0U : scan->feed_clocks);
    for (uint32_t segment = 0; segment < SEGMENTS; segment++) {
        next = scan->clock < scan->pwm[segment] ? min_u64(next, scan->pwm[segment]) : next;
    }
    return next - scan->clock;
}

static const char *blanking(const struct chip *chip) {
#define WITH_GRID(seg)                                                                             \
    "SEG " seg ", GRID off", "SEG " seg ", GRID off", "SEG " seg ", GRID weak",                    \
        "SEG " seg ", GRID high"
    static const char *const levels[] = {WITH_GRID("off"), WITH_GRID("weak"), WITH_GRID("middle"),
                                         WITH_GRID("high")};
    const struct scan *scan = scan_of(chip);
    return is_running(chip) && scan->clock >= DISPLAY_CLOCKS ? levels[scan->blanking] : NULL;
}

// The registers

static void write_control(struct chip *chip, uint8_t byte, struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    if (byte >> 3 == SOFT_RESET_KEY) {
        uint8_t defaults[REGISTER_SPACE];
        registers_reset(&model->registers, defaults);
        for (uint32_t address = 0; address < REGISTER_SPACE; address++) {
            chip_store(chip, address, 0xFF, defaults[address]);
        }
    } else {
        if (byte >> 3 != 0) {
            chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_SOFT_RESET,
                        "%02X was written to register 00. Its bits 7:3 take only 11011 (soft "
                        "reset), so they were "
                        "ignored. Write D8 to reset the chip, or 01 to wake it.",
                        byte);
        }
        chip_store(chip, REG_CONTROL, model->registers.rows[REG_CONTROL].mask, byte);
    }
    // Only the ET6142's datasheet gives bits 2:1 a meaning.
    if (rows_max(model) == ET6142_ROWS) {
        oscillator_select(&chip->oscillator,
                          (uint64_t)model->clock_hz << (chip->registers[REG_CONTROL] >> 1));
    }
}

static bool rows_are_valid(const struct chip_model *model, uint8_t byte) {
    return rows_in(byte) >= 1 && rows_in(byte) <= rows_max(model);
}

static void report_no_register(struct chip *chip, enum rule rule, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_ADDRESS, (uint8_t)rule,
                "There is no register at %02X, so %s. The registers are 00 to 03 and 10 to %02X; "
                "check the start "
                "address and the length of the transfer.",
                chip->pointer,
                rule == RULE_READ ? "it read as 00" : "the byte written there was dropped",
                REG_PWM + chip_model(chip)->led_count - 1);
}

static void write_register(struct chip *chip, uint8_t address, uint8_t byte,
                           struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    const struct register_row *row = register_find(&model->registers, address);
    if (row == NULL) {
        report_no_register(chip, RULE_WRITE, findings);
        return;
    }
    if (address >= REG_PWM && byte > 0) {
        chip_note_wanted(chip, address - (uint32_t)REG_PWM);
    }
    if (address == REG_CONTROL) {
        write_control(chip, byte, findings);
    } else if (!is_awake(chip)) {
        chip_report(chip, findings, FINDING_WRITE_IN_SHUTDOWN, 0,
                    "%02X for register %02X was dropped: in shutdown only register 00 can be "
                    "written. Write 01 to "
                    "register 00 first, and again after a soft reset.%s",
                    byte, address,
                    chip->config.power_on_unseen
                        ? " If the capture began after start-up, use --warm."
                        : "");
    } else if (address == REG_SCAN && !rows_are_valid(model, byte)) {
        chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_ROWS,
                    "%02X in register 01 asks for %u scan rows; the chip has 1 to %u, so it keeps "
                    "%u. The count goes "
                    "in bits 5:2: write rows << 2.",
                    byte, rows_in(byte), rows_max(model), rows_in(chip->registers[REG_SCAN]));
        chip_store(chip, address, row->mask & (uint8_t)~SCAN_ROWS_MASK, byte);
    } else {
        chip_store(chip, address, row->mask, byte);
    }
}

static void write_byte(struct chip *chip, uint32_t index, uint8_t byte, struct findings *findings) {
    if (index == 0) {
        chip->pointer = byte;
        return;
    }
    const bool was_running = is_running(chip);
    write_register(chip, (uint8_t)chip->pointer, byte, findings);
    chip->pointer = (uint8_t)(chip->pointer + 1);
    if (is_running(chip) && !was_running) {
        start_scan(chip);
    }
}

static uint8_t read_byte(struct chip *chip, struct findings *findings) {
    uint8_t byte = 0;
    if (register_find(&chip_model(chip)->registers, chip->pointer) != NULL) {
        byte = chip->registers[chip->pointer];
    } else {
        report_no_register(chip, RULE_READ, findings);
    }
    chip->pointer = (uint8_t)(chip->pointer + 1);
    return byte;
}

static void power_on(struct chip *chip) {
    start_scan(chip);
}

static void warm_up(struct chip *chip) {
    chip->registers[REG_CONTROL] |= CONTROL_AWAKE;
    chip->registers[REG_SCAN] = (uint8_t)(rows_max(chip_model(chip)) << 2);
    chip->registers[REG_DISPLAY] |= DISPLAY_ON;
    start_scan(chip);
}

// Explanations

static uint64_t own_current_pa(const struct chip *chip) {
    return is_awake(chip) ? 3 * PA_PER_MA : 2 * PA_PER_UA;
}

static double full_scale_ma(const struct chip *chip) {
    return 50.0 * DISPLAY_CLOCKS / frame_clocks(chip);
}

static int32_t unscanned_led(const struct chip *chip) {
    for (int32_t led = rows_in(chip->registers[REG_SCAN]) * SEGMENTS;
         led < chip_model(chip)->led_count; led++) {
        if (chip->registers[REG_PWM + led] > 0) {
            return led;
        }
    }
    return NO_LED;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint8_t pwm = chip->registers[REG_PWM + led];
    text_format(story->pins, sizeof story->pins, "GRID%u, SEG%u", led / SEGMENTS + 1,
                led % SEGMENTS + 1);
    text_format(story->source, sizeof story->source, "register %02X = %02X (PWM %u/255)",
                REG_PWM + led, pwm, pwm);
    story->written_ns = chip->written_ns[REG_PWM + led];
    story->darkness = DARK_BLOCKED;
    if (!is_awake(chip)) {
        story->why_dark = "the chip is still in shutdown (write 01 to register 00)";
    } else if (!is_running(chip)) {
        story->why_dark = "the display is off (set bit 0 of register 03)";
    } else if (led / SEGMENTS >= rows_in(chip->registers[REG_SCAN])) {
        story->why_dark =
            "its GRID is not scanned (raise the row count in bits 5:2 of register 01)";
    } else {
        story->darkness = pwm == 0 ? DARK_BY_DATA : DARK_NOT;
        story->why_dark = "its PWM value is 0";
    }
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    struct traffic traffic = chip_model_judge_registers(model, bytes, count);
    if (count > 0 && bytes[0] <= REG_SCAN && count > 1U + REG_SCAN - bytes[0]) {
        traffic.strays += !rows_are_valid(model, bytes[1 + REG_SCAN - bytes[0]]);
    }
    return traffic;
}

static void say_soft_reset(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    if (value != 0) {
        text_add(text, "%s", value == SOFT_RESET_KEY ? "soft reset" : "invalid reset key");
    }
}

static void say_rows(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    text_add(text, "%u row%s", value, value == 1 ? "" : "s");
}

static void say_current(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    text_add(text, "%s mA", number_format((int64_t)current_ua(value), 3).text);
}

// clang-format off
#define REGISTERS(rows, clock_words) {                                                             \
    {"control 1", REG_CONTROL, 1, 1, 0x00, 0x07, REGISTER_SETUP, {                                 \
        {"shutdown", 0, 1, "shutdown|awake", NULL},                                                \
        {"clock", 1, 2, clock_words, NULL},                                                        \
        {"soft_reset", 3, 5, NULL, say_soft_reset}}},                                              \
    {"control 2", REG_SCAN, 1, 1, 0x18, 0x3F, REGISTER_SETUP, {                                    \
        {"line_feed", 0, 2, "line feed 4 clocks|line feed 8 clocks|line feed 12 clocks|"           \
                            "line feed 16 clocks", NULL},                                          \
        {"scan_rows", 2, 4, NULL, say_rows}}},                                                     \
    {"control 3", REG_BLANKING, 1, 1, 0x64, 0x0F, REGISTER_SETUP, {                                \
        {"grid_blanking", 0, 2, "GRID blanking off|GRID blanking off|GRID blanking weak|"          \
                                "GRID blanking high", NULL},                                       \
        {"seg_blanking", 2, 2, "SEG blanking off|SEG blanking weak|SEG blanking middle|"           \
                               "SEG blanking high", NULL},                                         \
        {"chip_id", 4, 4, "||||||chip ID 6|", NULL}}},                                             \
    {"control 4", REG_DISPLAY, 1, 1, 0x1E, 0x3F, REGISTER_SETUP, {                                 \
        {"status", 0, 1, "display off|display on", NULL},                                          \
        {"brightness", 1, 5, NULL, say_current}}},                                                 \
    {"PWM", REG_PWM, (rows) * SEGMENTS, 1, 0x00, 0xFF, REGISTER_LED, {{"pwm", 0, 8, NULL, NULL}}}}

static const struct register_row et6142_registers[] = REGISTERS(ET6142_ROWS, "1 MHz|2 MHz|4 MHz|8 MHz");
static const struct register_row et6143_registers[] = REGISTERS(ET6143_ROWS, "");
// clang-format on

static const char first_steps[] =
    "    {\"write\": \"00 01\", \"note\": \"leave shutdown\"},\n"
    "    {\"write\": \"10 FF 80 20\", \"note\": \"PWM of LEDs 1 to 3\"},\n"
    "    {\"write\": \"03 1F\", \"note\": \"30 mA, display on\"},\n"
    "    {\"wait\": \"1s\"},\n"
    "    {\"expect\": {\"led\": 1, \"ma\": 4.923}, \"note\": \"30 mA x 255 / (6 x 259)\"},\n"
    "    {\"expect\": {\"lit\": [1, 2, 3], \"no_findings\": true}}\n";

#define MODEL(rows, table)                                                                         \
    .bus = BUS_I2C, .addresses = {0x32, 0x33}, .needs_data_hold = true,                            \
    .options = OPTION_LINE_CAPACITANCE, .clock_hz = 1000000, .tolerance_pct = 10,                  \
    .led_count = (rows)*SEGMENTS, .first_led = 1, .leds_per_row = SEGMENTS, .rgb_stride = 1,       \
    .look = LOOK_MATRIX, .registers = {table, COUNT_OF(table)},                                    \
    .pin_groups = {{"GRID", 1, rows}, {"SEG", 1, SEGMENTS}}, .first_steps = first_steps,           \
    .power_on = power_on, .warm_up = warm_up, .write = write_byte, .read = read_byte,              \
    .is_running = is_running, .tick = tick, .advance = advance, .outputs = outputs,                \
    .pin_levels = pin_levels, .clocks_to_pin_change = clocks_to_pin_change,                        \
    .row_clocks = row_clocks, .frame_clocks = frame_clocks, .own_current_pa = own_current_pa,      \
    .full_scale_ma = full_scale_ma, .explain = explain, .judge_write = judge_write,                \
    .unscanned_led = unscanned_led, .blanking = blanking

const struct chip_model et6142_model = {
    .type = "et6142",
    .summary = "6 x 12 matrix with 8-bit PWM",
    .color = 0xFF9A1E,
    MODEL(ET6142_ROWS, et6142_registers),
};

const struct chip_model et6143_model = {
    .type = "et6143",
    .summary = "10 x 12 matrix with 8-bit PWM",
    .color = 0x38C8FF,
    MODEL(ET6143_ROWS, et6143_registers),
};

// The tables of the ET6142 and ET6143.
#include "chips/led/et614x/state.h"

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
#define REGISTERS(rows, clock_words) { \
    {.name = "control 1", .address = REG_CONTROL, .reset = 0x00, .mask = 0x07, .fields = { \
        {.name = "shutdown", .shift = 0, .width = 1, .words = "shutdown|awake"}, \
        {.name = "clock", .shift = 1, .width = 2, .words = clock_words}, \
        {.name = "soft_reset", .shift = 3, .width = 5, .say = say_soft_reset}}}, \
    {.name = "control 2", .address = REG_SCAN, .reset = 0x18, .mask = 0x3F, .fields = { \
        {.name = "line_feed", .shift = 0, .width = 2, \
         .words = "line feed 4 clocks|line feed 8 clocks|line feed 12 clocks|line feed 16 clocks"}, \
        {.name = "scan_rows", .shift = 2, .width = 4, .least = 1, .most = rows, .say = say_rows}}}, \
    {.name = "control 3", .address = REG_BLANKING, .reset = 0x64, .mask = 0x0F, .fields = { \
        {.name = "grid_blanking", .shift = 0, .width = 2, \
         .words = "GRID blanking off|GRID blanking off|GRID blanking weak|GRID blanking high"}, \
        {.name = "seg_blanking", .shift = 2, .width = 2, \
         .words = "SEG blanking off|SEG blanking weak|SEG blanking middle|SEG blanking high"}, \
        {.name = "chip_id", .shift = 4, .width = 4, .words = "||||||chip ID 6|"}}}, \
    {.name = "control 4", .address = REG_DISPLAY, .reset = 0x1E, .mask = 0x3F, .fields = { \
        {.name = "status", .shift = 0, .width = 1, .words = "display off|display on"}, \
        {.name = "brightness", .shift = 1, .width = 5, .say = say_current}}}, \
    {.name = "PWM", .address = REG_PWM, .count = (rows) * SEGMENTS, .reset = 0x00, .mask = 0xFF, \
     .role = REGISTER_LED, .fields = { \
        {.name = "pwm", .shift = 0, .width = 8}}}, \
}

#define DEVICE(name, words) { \
    .type = name, .summary = words, .bus = BUS_I2C, \
    .timing = {{I2C_FAST_MODE_LIMITS, [TIMING_SDA_HOLD] = 100}}, \
    .state_size = sizeof(struct scan), .write = et614x_write, .read = et614x_read}

#define ALIKE_IN_BOTH \
    .addresses = {0x32, 0x33}, \
    .options = OPTION_LINE_CAPACITANCE, .clock_hz = 1000000, .tolerance_pct = 10, \
    .first_led = 1, .leds_per_row = SEGMENTS, .rgb_stride = 1, .look = LOOK_MATRIX, \
    .for_bus = &et614x_for_bus, .for_time = &et614x_for_time, .for_people = &et614x_for_people

// The headroom is that of the test conditions: 1 V for a SEG, and 0.5 V for a GRID.
#define RATINGS(...) {.least_mv = 4500, .most_mv = 5500, .absolute_mv = 6000, .input_over_mv = 500, \
                      .high_pct = 60, .headroom_mv = 1500, .packages = {__VA_ARGS__}}
// clang-format on

static const struct register_row et6142_registers[] =
    REGISTERS(ET6142_ROWS, "1 MHz|2 MHz|4 MHz|8 MHz");
static const struct register_row et6143_registers[] = REGISTERS(ET6143_ROWS, "");

static const struct reading readings[] = {
    [READING_LED_ORDER] = {.key = "led_order",
                           .values = {"by_grid", "by_segment"},
                           .meanings = {"LEDs 1 to 12 are those of GRID1",
                                        "the first LEDs are those of SEG1"},
                           .numbers_leds_by_segment = true},
    [READING_RESET_AND_WAKE] =
        {.key = "reset_and_wake",
         .values = {"shutdown", "awake"},
         .meanings =
             {"a reset leaves the chip in shutdown, whatever the other bits of its byte are",
              "the other bits of a reset byte take effect"}},
    [READING_SHUTDOWN_MEMORY] = {.key = "shutdown_memory",
                                 .values = {"kept", "lost"},
                                 .meanings = {"registers keep their values through shutdown",
                                              "shutdown resets the other registers"}},
    [READING_CLOCK_BITS] =
        {.key = "clock_bits",
         .values = {"ignored", "used"},
         .meanings = {"bits 2:1 of register 00 do nothing",
                      "bits 2:1 of register 00 set the clock, as on the ET6142"}},
};

const struct chip_model et6142_model = {
    .device = DEVICE("et6142", "6 x 12 matrix with 8-bit PWM"),
    .color = 0xFF9A1E,
    .readings = {readings, READING_CLOCK_BITS},
    .ratings = RATINGS({"sop24", 780, 78}, {"qfn24", 1150, 52}, {"ssop24", 0, 0}),
    .led_count = ET6142_ROWS * SEGMENTS,
    .registers = {et6142_registers, COUNT_OF(et6142_registers)},
    .pin_groups = {{"GRID", 1, ET6142_ROWS}, {"SEG", 1, SEGMENTS}},
    ALIKE_IN_BOTH,
};

const struct chip_model et6143_model = {
    .device = DEVICE("et6143", "10 x 12 matrix with 8-bit PWM"),
    .color = 0x38C8FF,
    .readings = {readings, COUNT_OF(readings)},
    .ratings = RATINGS({"sop28", 850, 72}, {"qfn28", 1250, 46}),
    .led_count = ET6143_ROWS * SEGMENTS,
    .registers = {et6143_registers, COUNT_OF(et6143_registers)},
    .pin_groups = {{"GRID", 1, ET6143_ROWS}, {"SEG", 1, SEGMENTS}},
    ALIKE_IN_BOTH,
};

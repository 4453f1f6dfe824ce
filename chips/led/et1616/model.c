// The ET1616's tables.
#include "chips/led/et1616/framing_faults.h"

static void say_segments(struct text *text, uint32_t value, uint32_t place) {
    text_add(text, "GRID%u %s", place + 1, value == 0 ? "blank" : "SEG ");
    for (uint32_t rest = value; rest != 0; rest &= rest - 1) {
        text_add(text, rest == value ? "%d" : ",%d", __builtin_ctz(rest) + 1);
    }
}

static void say_duty(struct text *text, uint32_t value, uint32_t place) {
    (void)place;
    text_add(text, "duty %u/16", duty_steps[value]);
}

static const struct register_row registers[] = {
    {.name = "display RAM",
     .address = 0x00,
     .count = GRIDS,
     .stride = 2,
     .reset = 0x00,
     .mask = 0x7F,
     .role = REGISTER_PICTURE,
     .fields = {{.name = "segments", .shift = 0, .width = 7, .say = say_segments}}},
    {.name = "data command",
     .address = COMMAND_DATA,
     .reset = 0x00,
     .mask = DATA_FIXED_ADDRESS,
     .fields =
         {{.name = "direction", .shift = 0, .width = 2, .words = "write data|invalid direction"},
          {.name = "address_mode", .shift = 2, .width = 1, .words = "auto-increment|fixed address"},
          {.name = "test", .shift = 3, .width = 1, .words = "|test mode"}}},
    {.name = "display command",
     .address = COMMAND_DISPLAY,
     .reset = 0x00,
     .mask = 0x0F,
     .fields = {{.name = "display", .shift = 3, .width = 1, .words = "display off|display on"},
                {.name = "duty", .shift = 0, .width = 3, .say = say_duty}}},
};

static const struct reading readings[] = {
    [READING_ADDRESS_STEP] =
        {.key = "address_step",
         .values = {"1", "2"},
         .meanings = {"auto-increment steps by one, so a filler follows each digit",
                      "auto-increment steps from digit to digit"}},
    [READING_ADDRESS_END] = {.key = "address_end",
                             .values = {"stops", "wraps"},
                             .meanings = {"data past address 0F is dropped",
                                          "the address goes from 0F back to 00"}},
    [READING_EARLY_COMMANDS] = {.key = "early_commands",
                                .values = {"work", "ignored"},
                                .meanings = {"commands work in the first 200 ms",
                                             "commands are ignored in the first 200 ms"}},
    [READING_EXTRA_BYTES] =
        {.key = "extra_bytes",
         .values = {"ignored", "commands"},
         .meanings = {"bytes after a command that takes no data are ignored",
                      "bytes after a command that takes no data are further commands"}},
};

const struct chip_model et1616_model = {
    .device = {.type = "et1616",
               .summary = "4 digits of 7 segments, 8 duty steps",
               .bus = BUS_THREE_WIRE,
               .timing = {{[TIMING_CLK_PULSE] = 400,
                           [TIMING_STB_PULSE] = 1000,
                           [TIMING_DIN_SETUP] = 100,
                           [TIMING_DIN_HOLD] = 100,
                           [TIMING_CLK_TO_STB] = 1000}},
               .state_size = sizeof(struct state),
               .write = et1616_write,
               .end_write = et1616_end_frame},
    .options = OPTION_SEGMENT_CURRENT,
    .readings = {readings, COUNT_OF(readings)},
    // The operating conditions ask for 0.8 of the supply, though the table for 5 V has 0.6.
    .ratings = {.least_mv = 3000,
                .most_mv = 5500,
                .absolute_mv = 7000,
                .input_over_mv = 500,
                .high_pct = 80,
                .headroom_mv = 300,
                .packages = {{.name = "sop16"}, {.name = "dip16"}}},
    .clock_hz = 512000,
    .tolerance_pct = 30, // 350 to 650 kHz at 5 V
    .led_count = GRIDS * SEGMENTS,
    .first_led = 1,
    .leds_per_row = SEGMENTS,
    .rgb_stride = 1,
    .look = LOOK_DIGITS,
    .color = 0xFF3020,
    .registers = {registers, COUNT_OF(registers)},
    .pin_groups = {{"GRID", 1, GRIDS}, {"SEG", 1, SEGMENTS}},
    .for_bus = &et1616_for_bus,
    .for_time = &et1616_for_time,
    .for_people = &et1616_for_people,
};

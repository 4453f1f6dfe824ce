// The ET6296Y's tables.
#include "chips/led/et6296y/state.h"

static void say_fixed(struct text *text, uint32_t value, uint32_t place) {
    const uint32_t count = (uint32_t)min_u64(8, LEDS - 8 * place);
    text_add(text, "LED %u to %u ", 8 * place, 8 * place + count - 1);
    if (value == 0 || value == BIT(count) - 1) {
        text_add(text, "%s", value == 0 ? "breathing" : "fixed");
        return;
    }
    text_add(text, "fixed, but breathing:");
    for (uint32_t rest = ~value & (BIT(count) - 1); rest != 0; rest &= rest - 1) {
        text_add(text, " %u", 8 * place + (uint32_t)__builtin_ctz(rest));
    }
}

static void say_last_fixed(struct text *text, uint32_t value, uint32_t place) {
    say_fixed(text, value, place + 6);
}

static void say_length(struct text *text, uint32_t value, uint32_t place) {
    text_add(text, "LED %u plays %u frame%s", place, value, value == 1 ? "" : "s");
}

static void say_group(struct text *text, uint32_t value, uint32_t place) {
    text_add(text, "RGB%u", group_written(place, value << 7));
}

#define TIMES "for ever|once|twice|3 times|4 times|5 times|6 times|7 times"

static const struct register_row registers[] = {
    {.name = "MDCTR",
     .address = REG_MODE,
     .reset = 0xA0,
     .mask = 0xB7,
     .fields = {{.name = "shutdown", .shift = 7, .width = 1, .words = "awake|shutdown"},
                {.name = "curtmd", .shift = 4, .width = 2, .words = "20 mA|25 mA|30 mA|40 mA"},
                {.name = "scan_md",
                 .shift = 0,
                 .width = 3,
                 .most = SCAN_MODE_MAX,
                 .words = "2 lines|3 lines|4 lines|5 lines|6 lines|invalid scan mode"}}},
    {.name = "WDTCTR",
     .address = REG_WAKE,
     .reset = 0x00,
     .mask = 0xFF,
     .fields = {{.name = "int_en", .shift = 7, .width = 1, .words = "IRQ off|IRQ on"},
                {.name = "wdten", .shift = 0, .width = 1, .words = "wake-up off|wake-up on"},
                {.name = "wts",
                 .shift = 1,
                 .width = 3,
                 .words = "after 200 s|after 100 s|after 50 s|after 25 s|after 12.5 s|after 6.25 s|"
                          "after 3.125 s|after 1.5625 s"},
                {.name = "wdt_cyc_times", .shift = 4, .width = 3, .words = TIMES}}},
    {.name = "INTRCTR",
     .address = REG_INTERRUPT,
     .reset = 0x00,
     .mask = 0x00,
     .role = REGISTER_PICTURE,
     .fields = {{.name = "clear", .shift = 0, .width = 8, .words = "clear IRQ"}}},
    {.name = "MDSEL",
     .address = REG_FIXED,
     .count = 6,
     .reset = 0x00,
     .mask = 0xFF,
     .fields = {{.name = "mdsel", .shift = 0, .width = 8, .say = say_fixed}}},
    {.name = "MDSEL",
     .address = REG_FIXED + 6,
     .reset = 0x00,
     .mask = 0x3F,
     .fields = {{.name = "mdsel", .shift = 0, .width = 6, .say = say_last_fixed}}},
    {.name = "LEN_TIMES",
     .address = REG_LENGTH,
     .count = LEDS,
     .reset = 0x08,
     .mask = 0xFF,
     .role = REGISTER_PICTURE,
     .fields = {{.name = "cyc_len",
                 .shift = 3,
                 .width = 5,
                 .least = 1,
                 .most = BREATH_FRAMES_MAX,
                 .say = say_length},
                {.name = "cyc_times", .shift = 0, .width = 3, .words = TIMES}}},
    {.name = "PWM_RGB",
     .address = REG_GROUP_PWM,
     .count = 9,
     .reset = PWM_MAX,
     .mask = 0xFF,
     .role = REGISTER_PICTURE,
     .fields = {{.name = "select", .shift = 7, .width = 1, .say = say_group},
                {.name = "pwm", .shift = 0, .width = 7}}},
    {.name = "FIXBRIT",
     .address = REG_LEVEL,
     .count = LEDS,
     .reset = 0x00,
     .mask = 0x7F,
     .role = REGISTER_LED,
     .fields = {{.name = "level", .shift = 0, .width = 7}}},
    {.name = "DISCTR",
     .address = REG_DISPLAY,
     .reset = 0x00,
     .mask = DISPLAY_ON,
     .fields = {{.name = "display", .shift = 7, .width = 1, .words = "display off|display on"}}},
};

static const struct reading readings[] = {
    [READING_SHUTDOWN_WRITES] = {.key = "shutdown_writes",
                                 .values = {"kept", "dropped"},
                                 .meanings = {"writes work in shutdown",
                                              "in shutdown only register 00 can be written"}},
    [READING_AFTER_LAST_FRAME] = {.key = "after_last_frame",
                                  .values = {"dark", "hold"},
                                  .meanings = {"an LED goes dark after its last frame",
                                               "an LED holds its last level"}},
    [READING_GROUP_PWM] = {.key = "group_pwm",
                           .values = {"all", "fixed_only"},
                           .meanings = {"group PWM dims breathing LEDs too",
                                        "group PWM dims only fixed LEDs"}},
    [READING_LENGTH_0] = {.key = "length_0",
                          .values = {"skipped", "one_frame", "all_frames"},
                          .meanings = {"an LED of length 0 is dark, and has finished at once",
                                       "a length of 0 plays one frame",
                                       "a length of 0 plays all 16 frames"}},
    [READING_RANK_0] = {.key = "rank_0",
                        .values = {"holds", "dark"},
                        .meanings = {"a frame of rank 0 holds its start level",
                                     "a frame of rank 0 is dark"}},
    [READING_INT_EN] = {.key = "int_en",
                        .values = {"enable", "mask"},
                        .meanings = {"int_en matters only at the moment when the effect ends",
                                     "int_en masks a flag that every end of the effect sets"}},
    [READING_LATE_WAKE_UP] =
        {.key = "late_wake_up",
         .values = {"ignored", "works"},
         .meanings = {"timed wake-up must be on before the effect ends",
                      "timed wake-up can be turned on after the effect has ended"}},
    [READING_DISPLAY_ON_AGAIN] = {.key = "display_on_again",
                                  .values = {"continues", "restarts"},
                                  .meanings = {"writing display-on again changes nothing",
                                               "writing display-on again restarts the effect"}},
};

const struct chip_model et6296y_model = {
    .device = {.type = "et6296y",
               .summary = "6 x 9 matrix that breathes by itself",
               .bus = BUS_I2C,
               .timing = {{I2C_FAST_MODE_LIMITS}},
               .state_size = sizeof(struct et6296y),
               .write = et6296y_write,
               .end_write = et6296y_end_write},
    .addresses = {0x63, 0x67},
    .options = OPTION_SYNC,
    .readings = {readings, COUNT_OF(readings)},
    // The headroom is 0.4 V for a SCAN line, and 0.5 V for an OUT.
    .ratings = {.least_mv = 2400,
                .most_mv = 4500,
                .absolute_mv = 5000,
                .input_over_mv = 300,
                .high_mv = 1400,
                .headroom_mv = 900,
                .packages = {{.name = "qfn24"}}},
    .clock_hz = 1000000,
    .tolerance_pct = 10, // assumed: the datasheet gives only the typical frequency
    .led_count = LEDS,
    .leds_per_row = LINES_MAX,
    .rgb_stride = LINES_MAX,
    .look = LOOK_RGB,
    .color = 0xFFFFFF,
    .registers = {registers, COUNT_OF(registers)},
    .pin_groups = {{"OUT", 0, OUTS}, {"SCAN", 0, LINES_MAX}, {"IRQ", 0, 1}, {"SYNCLK", 0, 1}},
    .for_bus = &et6296y_for_bus,
    .for_time = &et6296y_for_time,
    .for_people = &et6296y_for_people,
    .animation = &et6296y_animation,
};

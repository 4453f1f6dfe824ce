// ET6296Y: 6 x 9 matrix in which each LED is fixed or plays a breathing program from SRAM.
//
// Pins: SCL, SDA, ADDR, SYNCLK (the board's `sync_from`); OUT0..8 (cathodes, low when sinking);
// SCAN0..5 (anodes, high when selected); IRQ (low when the effect has ended).
// Not modelled: the spread of the currents, heat, the lower supply current while waiting to wake.
#include "chips/et6296y.h"

#include <string.h>

enum { SRAM_FLAG = 0x80, SRAM_WORDS = LEDS * BREATH_FRAMES_MAX, SCAN_MODE_MAX = 4, PWM_MAX = 0x7F };

enum rule { RULE_SCAN_MODE, RULE_LENGTH, RULE_RANK, RULE_REGISTER, RULE_SRAM };

static bool is_shut_down(const struct chip *chip) {
    return chip->registers[REG_MODE] & MODE_SHUTDOWN;
}

// Register 40 + 3a + b with bit 7 = s sets group 6a + 3s + b.
static uint32_t group_written(uint32_t place, uint32_t byte) {
    return 6 * (place / 3) + 3 * (byte >> 7) + place % 3;
}

static uint32_t sram_address(uint8_t first, uint8_t second) {
    return (first & 3U) << 8 | second;
}

static void note_write_in_shutdown(struct chip *chip, struct findings *findings) {
    if (is_shut_down(chip)) {
        chip_report(chip, findings, FINDING_ASSUMED_BEHAVIOUR, 0,
                    "The chip was written to in shutdown. The datasheet does not say whether that "
                    "works; etsim assumes "
                    "it does. To be sure, clear bit 7 of register 00 first.");
    }
}

static uint8_t check_value(struct chip *chip, uint32_t address, uint8_t byte,
                           struct findings *findings) {
    if (address == REG_MODE && (byte & MODE_SCAN_MASK) > SCAN_MODE_MAX) {
        chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_SCAN_MODE,
                    "%02X in register 00 sets scan_md to %u; the highest is 4, so the chip keeps "
                    "%u lines. Write the "
                    "number of lines less 2.",
                    byte, byte & MODE_SCAN_MASK, line_count(chip));
        return (uint8_t)((byte & 0xF8U) | (line_count(chip) - 2));
    }
    if (address >= REG_LENGTH && address < REG_GROUP_PWM && byte >> 3 > BREATH_FRAMES_MAX) {
        chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_LENGTH,
                    "%02X in register %02X gives LED %u a length of %u frames; it has room for 16, "
                    "and plays those. "
                    "Write length << 3 | times.",
                    byte, address, address - REG_LENGTH, byte >> 3);
    }
    if (address == REG_WAKE && (byte & WAKE_WDTEN) && chip->config.in_cascade) {
        chip_report(chip, findings, FINDING_CASCADE_WAKE_UP, 0,
                    "Timed wake-up (bit 0 of register 01) was enabled in a cascade. SYNCLK stops "
                    "while the leader waits, "
                    "so the follower stands still and the two fall out of step. Restart the effect "
                    "from firmware, on IRQ.");
    }
    return byte;
}

static void write_register(struct chip *chip, uint8_t byte, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint32_t address = chip->pointer;
    const struct register_row *row = register_find(&chip_model(chip)->registers, address);
    if (row == NULL) {
        chip_report(chip, findings, FINDING_INVALID_ADDRESS, RULE_REGISTER,
                    "The write ran past register 7F, so byte %02X was dropped. Check its length; "
                    "SRAM needs a write of "
                    "its own, whose first byte is 80 or more.",
                    byte);
        return;
    }
    const bool was_running = et6296y_is_running(chip);
    const uint8_t before = chip->registers[address];
    chip_store(chip, address, row->mask, check_value(chip, address, byte, findings));
    chip->pointer++;
    const uint32_t changed = before ^ chip->registers[address];
    if (address != REG_MODE && changed != 0) {
        note_write_in_shutdown(chip, findings);
    }
    if (address == REG_INTERRUPT) {
        state->irq = false;
    } else if (row->address == REG_GROUP_PWM) {
        state->group_pwm[group_written(address - REG_GROUP_PWM, byte)] = byte & PWM_MAX;
    } else if (row->address == REG_LEVEL && chip->registers[address] > 0) {
        chip_note_wanted(chip, address - REG_LEVEL);
    } else if (address >= REG_FIXED && address < REG_LENGTH && was_running) {
        for (uint32_t rest = changed; rest != 0; rest &= rest - 1) {
            et6296y_restart_led(chip, (address - REG_FIXED) * 8 + (uint32_t)__builtin_ctz(rest),
                                findings);
        }
    }
    if (et6296y_is_running(chip)) {
        if (!was_running) {
            et6296y_start(chip, findings);
        }
        et6296y_follow_registers(chip);
    } else if (was_running) {
        et6296y_stop(chip);
    }
}

static void write_word(struct chip *chip, uint16_t word, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    const uint32_t led = chip->pointer / BREATH_FRAMES_MAX;
    const uint32_t frame = chip->pointer % BREATH_FRAMES_MAX;
    if (chip->pointer >= SRAM_WORDS) {
        chip_report(chip, findings, FINDING_INVALID_ADDRESS, RULE_SRAM,
                    "There is no SRAM word %03X, so %04X was dropped. The last is 35F; LED n "
                    "starts at 16 x n.",
                    chip->pointer, word);
        return;
    }
    if (word >> 13 == 0 && (word >> 8 & 0x1F) != (word & 0x1F)) {
        chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_RANK,
                    "Word %04X (LED %u, frame %u) has rank 0, which never steps, yet its start and "
                    "stop differ. Put 1 to 7 "
                    "in bits 15:13, and send the high byte first.",
                    word, led, frame);
    }
    if (word & 0x1F1F) {
        chip_note_wanted(chip, led);
    }
    note_write_in_shutdown(chip, findings);
    state->sram[led][frame] = word;
    state->undefined[led] &= (uint16_t)~BIT(frame);
    state->sram_written_ns[led] = chip->now_ns;
    chip->pointer++;
    if (et6296y_is_running(chip)) {
        et6296y_follow_registers(chip);
    }
}

static void write_byte(struct chip *chip, uint32_t index, uint8_t byte, struct findings *findings) {
    struct et6296y *state = state_of(chip);
    if (index == 0) {
        state->in_sram = byte & SRAM_FLAG;
        chip->pointer = byte;
    } else if (!state->in_sram) {
        write_register(chip, byte, findings);
    } else if (index == 1) {
        chip->pointer = (uint16_t)sram_address((uint8_t)chip->pointer, byte);
    } else if (index % 2 == 0) {
        state->high_byte = byte;
    } else {
        write_word(chip, (uint16_t)(state->high_byte << 8 | byte), findings);
    }
}

static void power_on(struct chip *chip) {
    struct et6296y *state = state_of(chip);
    memset(state->group_pwm, PWM_MAX, sizeof state->group_pwm);
    for (uint32_t led = 0; led < LEDS; led++) {
        for (uint32_t frame = 0; frame < BREATH_FRAMES_MAX; frame++) {
            state->sram[led][frame] = chip_garbage(chip, led * BREATH_FRAMES_MAX + frame);
        }
        state->undefined[led] = chip->config.ram_zero ? 0 : UINT16_MAX;
        state->sram_written_ns[led] = TIME_NEVER;
    }
    et6296y_stop(chip);
}

// Programs loaded before the capture are lost, so only fixed levels can be shown.
static void warm_up(struct chip *chip) {
    chip->registers[REG_MODE] = 0x20 | SCAN_MODE_MAX; // awake, at the 30 mA of reset
    for (uint32_t led = 0; led < LEDS; led++) {
        chip->registers[REG_FIXED + led / 8] |= (uint8_t)BIT(led % 8);
    }
    chip->registers[REG_DISPLAY] = DISPLAY_ON;
    et6296y_start(chip, NULL);
    et6296y_follow_registers(chip);
}

// Explanations

static bool irq(const struct chip *chip) {
    return state_of(chip)->irq;
}

static uint32_t row_clocks(const struct chip *chip) {
    (void)chip;
    return LINE_CLOCKS;
}

static uint32_t frame_clocks(const struct chip *chip) {
    return line_count(chip) * LINE_CLOCKS;
}

static uint64_t own_current_pa(const struct chip *chip) {
    return is_shut_down(chip) ? 4 * PA_PER_UA : 3 * PA_PER_MA;
}

static double full_scale_ma(const struct chip *chip) {
    return 40.0 / line_count(chip);
}

// Whether its level, or a frame that firmware wrote, is above 0.
static bool is_meant_to_light(const struct chip *chip, uint32_t led) {
    const struct breath_program program = program_of(chip, led);
    bool lights = false;
    for (uint32_t frame = 0; frame < program.length; frame++) {
        lights |= !(state_of(chip)->undefined[led] & BIT(frame)) && (program.words[frame] & 0x1F1F);
    }
    return is_fixed(chip, led) ? chip->registers[REG_LEVEL + led] > 0
                               : lights && state_of(chip)->sram_written_ns[led] != TIME_NEVER;
}

static int32_t unscanned_led(const struct chip *chip) {
    for (uint32_t led = 0; led < LEDS; led++) {
        if (!is_scanned(chip, led) && is_meant_to_light(chip, led)) {
            return (int32_t)led;
        }
    }
    return NO_LED;
}

static const char *why_blocked(const struct chip *chip, uint32_t led) {
    if (is_shut_down(chip)) {
        return "the chip is still in shutdown (clear bit 7 of register 00)";
    }
    if (!et6296y_is_running(chip)) {
        return "the display is off (write 80 to register 7F)";
    }
    if (!is_scanned(chip, led)) {
        return "its SCAN line is not scanned (raise scan_md in bits 2:0 of register 00)";
    }
    if (state_of(chip)->group_pwm[group_of(led)] == 0) {
        return "the PWM of its RGB group is 0 (registers 40 to 48)";
    }
    if (!is_fixed(chip, led) && chip->registers[REG_LEVEL + led] > 0 &&
        !is_meant_to_light(chip, led) && level_of(chip, led) == 0) {
        return "it has a fixed level but is in breathing mode (set its bit in registers 03 to 09)";
    }
    return NULL;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const struct et6296y *state = state_of(chip);
    const struct breath *breath = &state->breaths[led];
    struct text source = TEXT_IN(story->source);
    text_format(story->pins, sizeof story->pins, "OUT%u, SCAN%u", led / LINES_MAX, led % LINES_MAX);
    story->written_ns = state->sram_written_ns[led];
    story->why_dark = "its level is 0";
    if (is_fixed(chip, led)) {
        text_add(&source, "register %02X = %02X (fixed level)", REG_LEVEL + led,
                 level_of(chip, led));
        story->written_ns = chip->written_ns[REG_LEVEL + led];
    } else if (breath->playing) {
        text_add(&source, "SRAM %03X, frame %u: ", led * BREATH_FRAMES_MAX + breath->frame,
                 breath->frame);
        breath_frame_say(&source, state->sram[led][breath->frame]);
        story->frame = breath->frame;
    } else {
        text_add(&source, "register %02X = %02X (breathing)", REG_LENGTH + led,
                 chip->registers[REG_LENGTH + led]);
        story->why_dark = program_of(chip, led).length == 0 ? "its program has length 0"
                                                            : "its program has finished";
    }
    story->darkness = level_of(chip, led) == 0 ? DARK_BY_DATA : DARK_NOT;
    if (why_blocked(chip, led) != NULL) {
        story->darkness = DARK_BLOCKED;
        story->why_dark = why_blocked(chip, led);
    }
}

static void say_write(const struct chip *chip, struct text *text, const uint8_t *bytes,
                      size_t count) {
    if (count == 1) {
        text_add(text, "pointer to %02X", bytes[0]);
    } else if (!(bytes[0] & SRAM_FLAG)) {
        registers_say(text, &chip_model(chip)->registers, 0, bytes[0], bytes + 1, count - 1);
    } else if (count < 4) {
        text_add(text, "SRAM address %03X, no whole word", sram_address(bytes[0], bytes[1]));
    }
    for (size_t i = 2; (bytes[0] & SRAM_FLAG) && i + 1 < count; i += 2) {
        const uint32_t address = sram_address(bytes[0], bytes[1]) + (uint32_t)(i / 2 - 1);
        text_add(text, "%s", i > 2 ? "; " : "");
        if (address >= SRAM_WORDS) {
            text_add(text, "no SRAM at %03X", address);
            return;
        }
        text_add(text, "LED %u frame %u: ", address / BREATH_FRAMES_MAX,
                 address % BREATH_FRAMES_MAX);
        breath_frame_say(text, (uint16_t)(bytes[i] << 8 | bytes[i + 1]));
    }
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    if (count == 0 || !(bytes[0] & SRAM_FLAG)) {
        return chip_model_judge_registers(model, bytes, count);
    }
    const bool sound =
        count >= 4 && count % 2 == 0 && sram_address(bytes[0], bytes[1]) < SRAM_WORDS;
    return (struct traffic){.kind = sound ? TRAFFIC_PICTURE : TRAFFIC_FOREIGN};
}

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
    {"MDCTR",
     REG_MODE,
     1,
     1,
     0xA0,
     0xB7,
     REGISTER_SETUP,
     {{"shutdown", 7, 1, "awake|shutdown", NULL},
      {"curtmd", 4, 2, "20 mA|25 mA|30 mA|40 mA", NULL},
      {"scan_md", 0, 3, "2 lines|3 lines|4 lines|5 lines|6 lines|invalid scan mode", NULL}}},
    {"WDTCTR",
     REG_WAKE,
     1,
     1,
     0x00,
     0xFF,
     REGISTER_SETUP,
     {{"int_en", 7, 1, "IRQ off|IRQ on", NULL},
      {"wdten", 0, 1, "wake-up off|wake-up on", NULL},
      {"wts", 1, 3,
       "after 200 s|after 100 s|after 50 s|after 25 s|after 12.5 s|after 6.25 s|after 3.125 "
       "s|after 1.5625 s",
       NULL},
      {"wdt_cyc_times", 4, 3, TIMES, NULL}}},
    {"INTRCTR",
     REG_INTERRUPT,
     1,
     1,
     0x00,
     0x00,
     REGISTER_PICTURE,
     {{"clear", 0, 8, "clear IRQ", NULL}}},
    {"MDSEL", REG_FIXED, 6, 1, 0x00, 0xFF, REGISTER_SETUP, {{"mdsel", 0, 8, NULL, say_fixed}}},
    {"MDSEL",
     REG_FIXED + 6,
     1,
     1,
     0x00,
     0x3F,
     REGISTER_SETUP,
     {{"mdsel", 0, 6, NULL, say_last_fixed}}},
    {"LEN_TIMES",
     REG_LENGTH,
     LEDS,
     1,
     0x08,
     0xFF,
     REGISTER_PICTURE,
     {{"cyc_len", 3, 5, NULL, say_length}, {"cyc_times", 0, 3, TIMES, NULL}}},
    {"PWM_RGB",
     REG_GROUP_PWM,
     9,
     1,
     PWM_MAX,
     0xFF,
     REGISTER_PICTURE,
     {{"select", 7, 1, NULL, say_group}, {"pwm", 0, 7, NULL, NULL}}},
    {"FIXBRIT", REG_LEVEL, LEDS, 1, 0x00, 0x7F, REGISTER_LED, {{"level", 0, 7, NULL, NULL}}},
    {"DISCTR",
     REG_DISPLAY,
     1,
     1,
     0x00,
     DISPLAY_ON,
     REGISTER_SETUP,
     {{"display", 7, 1, "display off|display on", NULL}}},
};

const struct chip_model et6296y_model = {
    .type = "et6296y",
    .summary = "6 x 9 matrix that breathes by itself",
    .bus = BUS_I2C,
    .addresses = {0x63, 0x67},
    .options = OPTION_SYNC,
    .clock_hz = 1000000,
    .tolerance_pct = 10, // assumed: the datasheet gives only the typical frequency
    .led_count = LEDS,
    .leds_per_row = LINES_MAX,
    .rgb_stride = LINES_MAX,
    .look = LOOK_RGB,
    .color = 0xFFFFFF,
    .registers = {registers, COUNT_OF(registers)},
    .pin_groups = {{"OUT", 0, OUTS}, {"SCAN", 0, LINES_MAX}, {"IRQ", 0, 1}},
    .first_steps =
        "    {\"write\": \"00 24 80\", \"note\": \"awake, 30 mA, 6 lines; IRQ at the end\"},\n"
        "    {\"write\": \"03 FE FF*5 3F\", \"note\": \"only LED 0 breathes\"},\n"
        "    {\"frames\": [{\"from\": 0, \"to\": 124, \"step\": 1, \"duration\": \"8ms\"},\n"
        "                {\"from\": 124, \"to\": 0, \"step\": 1, \"duration\": \"8ms\"}], \"led\": "
        "0, \"times\": 1},\n"
        "    {\"write\": \"7F 80\", \"note\": \"display on\"},\n"
        "    {\"wait\": \"1s\"},\n"
        "    {\"expect\": {\"led\": 0, \"ma\": [4, 5]}, \"note\": \"near 30 mA x 124/128 / 6\"},\n"
        "    {\"expect\": {\"irq\": true, \"within\": \"2s\", \"no_findings\": true}}\n",
    .power_on = power_on,
    .warm_up = warm_up,
    .write = write_byte,
    .is_running = et6296y_is_running,
    .tick = et6296y_tick,
    .advance = et6296y_advance,
    .outputs = et6296y_outputs,
    .pin_levels = et6296y_pin_levels,
    .clocks_to_pin_change = et6296y_clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .say_write = say_write,
    .judge_write = judge_write,
    .unscanned_led = unscanned_led,
    .freeze = et6296y_freeze,
    .clocks_to_animation_step = et6296y_clocks_to_animation_step,
    .irq = irq,
    .sync_clock = et6296y_sync_clock,
};

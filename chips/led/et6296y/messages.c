#include "chips/led/et6296y/messages.h"

enum rule { RULE_SCAN_MODE, RULE_LENGTH, RULE_RANK, RULE_REGISTER, RULE_SRAM };

void et6296y_report_write_in_shutdown(const struct chip *chip, struct findings *findings) {
    chip_report(chip, findings, FINDING_WRITE_IN_SHUTDOWN, 0,
                "A write in shutdown was dropped. Clear bit 7 of register 00 first.");
}

void et6296y_report_half_word(const struct chip *chip, struct findings *findings) {
    chip_report(chip, findings, FINDING_INCOMPLETE_WORD, 0,
                "A write to SRAM ended after the high byte, %02X, of word %03X, "
                "which was dropped. Send two address bytes, and then two bytes for each frame.",
                state_of(chip)->high_byte, chip->pointer);
}

void et6296y_report_scan_mode(const struct chip *chip, uint8_t byte, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_SCAN_MODE,
                "%02X in register 00 sets scan_md to %u; the highest is 4, "
                "so the chip keeps %u lines. Write the number of lines minus 2.",
                byte, byte & MODE_SCAN_MASK, line_count(chip));
}

void et6296y_report_length(const struct chip *chip, uint32_t address, uint8_t byte,
                           struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_LENGTH,
                "%02X in register %02X gives LED %u a length of %u frames; it has room for 16, "
                "and plays those. "
                "Write length << 3 | times.",
                byte, address, address - REG_LENGTH, byte >> 3);
}

void et6296y_report_cascade_wake_up(const struct chip *chip, struct findings *findings) {
    if (chip->config.sync_from != NO_CHIP) {
        chip_remark(chip, findings, true, FINDING_CASCADE_WAKE_UP, 0,
                    "Timed wake-up (bit 0 of register 01) was enabled on a follower. "
                    "SYNCLK keeps running, "
                    "but the follower's effect restarts while the leader's does not.");
        return;
    }
    chip_report(chip, findings, FINDING_CASCADE_WAKE_UP, 0,
                "Timed wake-up (bit 0 of register 01) was enabled in a cascade. "
                "SYNCLK stops while the leader waits, so the follower stops too, "
                "and the two lose synchronization. Restart the effect from firmware, on IRQ.");
}

void et6296y_report_no_register(const struct chip *chip, uint8_t byte, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_ADDRESS, RULE_REGISTER,
                "The write ran past register 7F, so byte %02X was dropped. Check its length; "
                "SRAM needs a write of its own, whose first byte is 80 or more.",
                byte);
}

void et6296y_report_no_sram(const struct chip *chip, uint16_t word, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_ADDRESS, RULE_SRAM,
                "There is no SRAM word %03X, so %04X was dropped. The last is 35F; "
                "LED n starts at 16 x n.",
                chip->pointer, word);
}

void et6296y_report_rank(const struct chip *chip, uint32_t led, uint32_t frame, uint16_t word,
                         struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_RANK,
                "Word %04X (LED %u, frame %u) has rank 0, which never steps, "
                "but its start and stop differ. Put 1 to 7 in bits 15:13, "
                "and send the high byte first.",
                word, led, frame);
}

void et6296y_report_unwritten_frame(const struct chip *chip, uint32_t led, uint32_t frame,
                                    uint64_t t_ns, struct findings *findings) {
    chip_report_at(chip, findings, t_ns, FINDING_UNINITIALISED_RAM, 0,
                   "LED %u plays frame %u, but SRAM word %03X was never written, "
                   "and SRAM is undefined at power-on. Every LED breathes after reset: "
                   "write its frames, or make it fixed (registers 03 to 09).",
                   led, frame, led * BREATH_FRAMES_MAX + frame);
}

static double full_scale_ma(const struct chip *chip) {
    return 40.0 / line_count(chip);
}

// Whether its level, or a frame that firmware wrote, is above 0.
static bool is_meant_to_light(const struct chip *chip, uint32_t led) {
    return is_fixed(chip, led)
               ? chip_registers(chip)[REG_LEVEL + led] > 0
               : (lit_frames(chip, led) & (BIT(program_of(chip, led).length) - 1)) != 0;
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
    if (!is_running(chip)) {
        return "the display is off (write 80 to register 7F)";
    }
    if (!is_scanned(chip, led)) {
        return "its SCAN line is not scanned (raise scan_md in bits 2:0 of register 00)";
    }
    if (pwm_of(chip, led) == 0) {
        return "the PWM of its RGB group is 0 (registers 40 to 48)";
    }
    if (!is_fixed(chip, led) && chip_registers(chip)[REG_LEVEL + led] > 0 &&
        !is_meant_to_light(chip, led) && level_of(chip, led) == 0) {
        return "it has a fixed level but is in breathing mode (set its bit in registers 03 to 09)";
    }
    if (state_of(chip)->longest[led] == 0 && lit_frames(chip, led) != 0 &&
        level_of(chip, led) == 0) {
        if (is_fixed(chip, led)) {
            return "it has frames but is in fixed mode (clear its bit in registers 03 to 09)";
        }
        return program_of(chip, led).length == 0
                   ? "it has frames but a length of 0 (bits 7:3 of its length register)"
                   : NULL;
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
        story->written_ns = chip_written_ns(chip)[REG_LEVEL + led];
    } else if (breath->playing) {
        text_add(&source, "SRAM %03X, frame %u: ", led * BREATH_FRAMES_MAX + breath->frame,
                 breath->frame);
        breath_frame_say(&source, state->sram[led][breath->frame]);
        story->frame = breath->frame;
    } else {
        text_add(&source, "register %02X = %02X (breathing)", REG_LENGTH + led,
                 chip_registers(chip)[REG_LENGTH + led]);
        story->why_dark = program_of(chip, led).length == 0 ? "its program has length 0"
                                                            : "its program has finished";
    }
    story->wanted = chip_registers(chip)[REG_LEVEL + led] > 0 || lit_frames(chip, led) != 0;
    story->darkness = level_of(chip, led) == 0 && !(breath->playing && is_meant_to_light(chip, led))
                          ? DARK_BY_DATA
                          : DARK_NOT;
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

const struct chip_for_people et6296y_for_people = {
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .say_write = say_write,
    .unscanned_led = unscanned_led,
};

#include "chips/led/et614x/messages.h"

enum rule { RULE_SOFT_RESET, RULE_ROWS, RULE_WRITE, RULE_READ };

void et614x_report_reset_key(const struct chip *chip, uint8_t byte, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_SOFT_RESET,
                "%02X was written to register 00. Its bits 7:3 take only 11011 (soft reset), "
                "so they were ignored. Write D8 to reset the chip, or 01 to wake it.",
                byte);
}

void et614x_report_write_in_shutdown(const struct chip *chip, uint32_t address, uint8_t byte,
                                     struct findings *findings) {
    chip_report(chip, findings, FINDING_WRITE_IN_SHUTDOWN, 0,
                "%02X for register %02X was dropped: "
                "in shutdown only register 00 can be written. Write 01 to register 00 first, "
                "and again after a soft reset.%s",
                byte, address,
                chip->config.power_on_unseen ? " If the capture began after start-up, use --warm."
                                             : "");
}

void et614x_report_rows(const struct chip *chip, uint8_t byte, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_ROWS,
                "%02X in register 01 asks for %u scan rows; the chip has 1 to %u, "
                "so it keeps %u. The count goes in bits 5:2: write rows << 2.",
                byte, rows_in(byte), rows_max(chip_model(chip)),
                rows_in(chip_registers(chip)[REG_SCAN]));
}

void et614x_report_no_register(const struct chip *chip, bool reading, bool harmless,
                               struct findings *findings) {
    chip_remark(chip, findings, harmless, FINDING_INVALID_ADDRESS, reading ? RULE_READ : RULE_WRITE,
                "There is no register at %02X, so %s. "
                "The registers are 00 to 03 and 10 to %02X; "
                "%s.",
                chip->pointer, reading ? "it read as 00" : "the byte written there was dropped",
                REG_PWM + chip_model(chip)->led_count - 1,
                harmless ? "it is harmless to write across the addresses between them"
                         : "check the start address and the length of the transfer");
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

static double full_scale_ma(const struct chip *chip) {
    return 50.0 * DISPLAY_CLOCKS / frame_clocks(chip);
}

static int32_t unscanned_led(const struct chip *chip) {
    const uint32_t rows = rows_in(chip_registers(chip)[REG_SCAN]);
    for (uint32_t led = rows;
         rows < rows_max(chip_model(chip)) && led < chip_model(chip)->led_count; led++) {
        if (chip_registers(chip)[REG_PWM + led] > 0 && row_of(chip, led) >= rows) {
            return (int32_t)led;
        }
    }
    return NO_LED;
}

static void say_dimming(const struct chip *chip, double share, struct text *text) {
    uint32_t brightness = chip_registers(chip)[REG_DISPLAY] >> 1;
    const double most_ua = share * (double)current_ua(brightness);
    while (brightness > 0 && (double)current_ua(brightness) > most_ua) {
        brightness--;
    }
    if ((double)current_ua(brightness) <= most_ua) {
        text_add(text, "set the current to %s mA (%02X in register 03), or ",
                 number_format((int64_t)current_ua(brightness), 3).text,
                 brightness << 1 | DISPLAY_ON);
    }
    text_add(text, "scale the PWM values so that FF becomes %02X",
             (uint32_t)(share * DISPLAY_CLOCKS));
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint8_t pwm = chip_registers(chip)[REG_PWM + led];
    text_format(story->pins, sizeof story->pins, "GRID%u, SEG%u", row_of(chip, led) + 1,
                segment_of(chip, led) + 1);
    text_format(story->source, sizeof story->source, "register %02X = %02X (PWM %u/255)",
                REG_PWM + led, pwm, pwm);
    story->written_ns = chip_written_ns(chip)[REG_PWM + led];
    story->wanted = pwm > 0;
    story->darkness = DARK_BLOCKED;
    if (!is_awake(chip)) {
        story->why_dark = "the chip is still in shutdown (write 01 to register 00)";
    } else if (!is_running(chip)) {
        story->why_dark = "the display is off (set bit 0 of register 03)";
    } else if (row_of(chip, led) >= rows_in(chip_registers(chip)[REG_SCAN])) {
        story->why_dark =
            "its GRID is not scanned (raise the row count in bits 5:2 of register 01)";
    } else {
        story->darkness = pwm == 0 ? DARK_BY_DATA : DARK_NOT;
        story->why_dark = "its PWM value is 0";
    }
}

const struct chip_for_people et614x_for_people = {
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .unscanned_led = unscanned_led,
    .say_dimming = say_dimming,
    .blanking = blanking,
};

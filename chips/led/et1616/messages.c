#include "chips/led/et1616/messages.h"

enum rule { RULE_MODE, RULE_DATA_COMMAND, RULE_UNUSED_BITS = READING_COUNT };

void et1616_report_unwritten_digit(const struct chip *chip, uint32_t grid, uint64_t t_ns,
                                   struct findings *findings) {
    chip_report_at(chip, findings, t_ns, FINDING_UNINITIALISED_RAM, 0,
                   "GRID%u is shown, but address %02X was never written, "
                   "and display RAM is undefined at power-on. Write addresses 00, 02, "
                   "04 and 06 before turning the display on.",
                   grid + 1, 2 * grid);
}

void et1616_report_test_mode(const struct chip *chip, uint8_t command, struct findings *findings) {
    chip_report(chip, findings, FINDING_TEST_MODE, 0,
                "Data command %02X sets bit 3, the factory test mode, "
                "in which the real chip's behaviour is not documented. Use 40 "
                "(auto-increment) or 44 (fixed address).",
                command);
}

void et1616_report_data_command(const struct chip *chip, uint8_t command,
                                struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_DATA_COMMAND,
                "Data command %02X was ignored: bits 1:0 must be 00, "
                "as this chip has no keys to read. Use 40 (auto-increment) or 44 "
                "(fixed address).",
                command);
}

void et1616_report_unused_bits(const struct chip *chip, uint8_t command,
                               struct findings *findings) {
    chip_report(chip, findings, FINDING_ASSUMED_BEHAVIOUR, RULE_UNUSED_BITS,
                "Command %02X sets bits 5:4, which must be 0 according to the datasheet. "
                "etsim assumes that they are ignored.",
                command);
}

void et1616_report_mode(const struct chip *chip, uint8_t command, struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_MODE,
                "Display mode command %02X was ignored: the only mode is 00 "
                "(4 grids of 7 segments). Drivers for larger chips send other modes; send 00.",
                command);
}

static const char *advice_on_address(const struct chip *chip, uint32_t address, uint8_t byte) {
    if (is_address_fixed(chip) || address == (state_of(chip)->command & 0x0FU)) {
        return "The address command for digit n, from 0, is C0 + 2n.";
    }
    if (address >= 2 * GRIDS - 1 && (byte & 0xF8) == (COMMAND_DISPLAY | DISPLAY_ON)) {
        return "If that was the display command, raise STB before it.";
    }
    if (address >= 2 * GRIDS || address_step(chip) == 2) {
        return "Check the address command and the length of the frame.";
    }
    return "etsim assumes that auto-increment steps by one, "
           "so a 00 filler must follow each digit. "
           "The datasheet's \"max 4 bytes\" is unclear: "
           "with address_step=2 a burst of four works. Fixed-address mode "
           "(44) works in both cases.";
}

void et1616_report_no_digit(const struct chip *chip, uint32_t address, uint8_t byte,
                            struct findings *findings) {
    chip_report(chip, findings, FINDING_INVALID_ADDRESS, 0,
                "Data %02X for address %02X was dropped: the digits are at 00, 02, 04 and 06. %s",
                byte, address, advice_on_address(chip, address, byte));
}

void et1616_report_overwriting(const struct chip *chip, uint8_t byte, bool harmless,
                               struct findings *findings) {
    chip_remark(chip, findings, harmless, FINDING_OVERWRITTEN_DATA, 0,
                "In fixed-address mode (44) every byte of a frame goes to one address, "
                "so %02X replaced %02X at %02X. Send one byte after each address command, "
                "or select auto-increment (40) first.",
                byte, chip_registers(chip)[chip->pointer], chip->pointer);
}

void et1616_report_current(const struct chip *chip, uint32_t grid, uint64_t t_ns,
                           struct findings *findings) {
    const uint32_t count = (uint32_t)__builtin_popcount(segments_of(chip, grid));
    chip_report_at(chip, findings, t_ns, FINDING_OVER_CURRENT, 0,
                   "GRID%u lights %u segment%s at %s mA, which is %s mA; "
                   "the absolute maximum is 50 mA per segment and 250 mA in total. "
                   "With all seven lit, 35 mA per segment is safe: fit resistors, "
                   "or lower the supply.",
                   grid + 1, count, count > 1 ? "s" : "",
                   number_format(chip->config.segment_ua, 3).text,
                   number_format((int64_t)count * chip->config.segment_ua, 3).text);
}

static double full_scale_ma(const struct chip *chip) {
    return chip->config.segment_ua / 1000.0 * 14 * STEP_CLOCKS / FRAME_CLOCKS;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint32_t address = led / SEGMENTS * 2;
    text_format(story->pins, sizeof story->pins, "GRID%u, SEG%u", led / SEGMENTS + 1,
                led % SEGMENTS + 1);
    text_format(story->source, sizeof story->source, "bit %u of address %02X = %02X",
                led % SEGMENTS, address, chip_registers(chip)[address]);
    story->written_ns = chip_written_ns(chip)[address];
    story->wanted =
        story->written_ns != TIME_NEVER && (chip_registers(chip)[address] & BIT(led % SEGMENTS));
    if (!is_running(chip)) {
        story->darkness = DARK_BLOCKED;
        story->why_dark = "the display is off (send a command from 88 to 8F)";
    } else if (!(chip_registers(chip)[address] & BIT(led % SEGMENTS))) {
        story->darkness = DARK_BY_DATA;
        story->why_dark = "its bit is 0";
    }
}

static void say_write(const struct chip *chip, struct text *text, const uint8_t *bytes,
                      size_t count) {
    const struct register_map *map = &chip_model(chip)->registers;
    const uint32_t kind = bytes[0] & COMMAND_MASK;
    if (kind == COMMAND_MODE) {
        text_add(text, "%s",
                 bytes[0] == COMMAND_MODE ? "mode: 4 grids of 7 segments" : "invalid display mode");
    } else if (kind != COMMAND_ADDRESS) {
        register_say(text, register_find(map, kind), kind, bytes[0]);
    } else {
        uint32_t address = bytes[0] & 0x0FU;
        text_add(text, "address %02X", address);
        for (size_t i = 1; i < count; i++) {
            if (is_ram_address(address)) {
                text_add(text, "; ");
                register_say(text, register_find(map, address), address, bytes[i]);
            } else if (bytes[i] != 0) {
                text_add(text, "; %02X lost at address %02X", bytes[i], address);
            }
            if (!is_address_fixed(chip)) {
                address += address_step(chip);
            }
        }
    }
}

const struct chip_for_people et1616_for_people = {
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .say_write = say_write,
};

#include "chips/led/et1616/framing_faults.h"

enum rule { RULE_SPLIT, RULE_JOINED, RULE_FIRST };
enum { SET_UP_CLOCKS_MAX = 2 };

#define BAD_COMMANDS                                                                               \
    (BIT64(FINDING_INVALID_VALUE) | BIT64(FINDING_TEST_MODE) | BIT64(FINDING_INVALID_ADDRESS) |    \
     BIT64(FINDING_OVERWRITTEN_DATA) | BIT64(FINDING_UNUSED_BITS))
#define BAD_PICTURE (BIT64(FINDING_NEVER_LIT) | BIT64(FINDING_UNINITIALISED_RAM))

static void report_bit_order(struct chip *chip, uint8_t command, uint64_t t_ns,
                             struct findings *findings) {
    chip_report_at(chip, findings, t_ns, FINDING_BIT_ORDER, 0,
                   "Command %02X is %02X with its bits reversed: "
                   "the firmware seems to send the MSB first. The ET1616 takes the LSB first "
                   "(LSBFIRST for shiftOut or SPI).",
                   command, reverse_bits(command));
    state_of(chip)->reversed_command = 0;
}

void et1616_watch_command(struct chip *chip, uint8_t command, struct findings *findings) {
    struct state *state = state_of(chip);
    if (state->frames < COUNT_OF(state->command_ns)) {
        state->command_ns[state->frames] = chip->device.now_ns;
    }
    // Sent MSB first, a display command looks like an address.
    if ((state->command & COMMAND_MASK) == COMMAND_ADDRESS && state->data_count == 0 &&
        is_sound(state->command) && !is_sound(command)) {
        chip_report(chip, findings, FINDING_STROBE_FRAMING, RULE_SPLIT,
                    "STB rose after the address command %02X, so the data that followed, %02X, "
                    "was read as a command. Keep STB low from the address to the end of its data.",
                    state->command, command);
    } else if (!is_reversed(command)) {
        state->saw_sound_command |= command != COMMAND_MODE && is_sound(command);
    } else if (command & COMMAND_UNUSED_BITS) {
        report_bit_order(chip, command, chip->device.now_ns, findings);
    } else if (state->reversed_command == 0) {
        // 01, 02 and 03 are also the display modes of larger chips in this family, so alone
        // they prove little.
        state->reversed_command = command;
        state->reversed_ns = chip->device.now_ns;
    }
}

void et1616_watch_extra_byte(struct chip *chip, uint32_t index, uint8_t byte,
                             struct findings *findings) {
    const uint8_t command = state_of(chip)->command;
    if (is_reversed(command) && index == 1 &&
        !(byte != COMMAND_MODE && is_sound(byte) && state_of(chip)->saw_sound_command)) {
        report_bit_order(chip, command, chip->device.now_ns, findings);
    }
    if (is_reversed(command)) {
        return;
    }
    chip_assume(chip, findings, READING_EXTRA_BYTES, chip->device.now_ns,
                "raise STB between commands", "Byte %02X followed command %02X in one STB frame",
                byte, command);
    if (byte != COMMAND_MODE && is_sound(byte) &&
        !chip_reads_otherwise(chip, READING_EXTRA_BYTES)) {
        chip_report(chip, findings, FINDING_STROBE_FRAMING, RULE_JOINED,
                    "Command %02X followed command %02X with STB still low, and was lost: "
                    "only the first byte of a frame is a command. Raise STB after each command, "
                    "or after an address and its data.",
                    byte, command);
    }
}

void et1616_end_frame(struct device *device, uint32_t count, uint32_t stray_bits,
                      struct findings *findings) {
    struct chip *chip = chip_of(device);
    (void)findings;
    struct state *state = state_of(chip);
    if (count > 0) {
        if (state->frames == 0) {
            state->spare_bits = (uint8_t)stray_bits;
        }
        state->others_are_ragged |= state->frames > 0 && stray_bits > 0;
        state->frames = (uint8_t)min_u64(state->frames + 1U, COUNT_OF(state->command_ns));
    }
}

static void explain(const struct chip *chip, struct findings *findings, enum finding_code code,
                    uint8_t rule, struct echoes echoes) {
    findings_explain(findings, (struct finding_key){code, chip->device.index, rule, false}, echoes);
}

// If only the first frame has bits to spare, they came before it.
static void conclude_first_frame(struct chip *chip, struct findings *findings) {
    struct state *state = state_of(chip);
    if (state->spare_bits == 0 || state->spare_bits > SET_UP_CLOCKS_MAX ||
        state->others_are_ragged || state->frames < 2) {
        return;
    }
    chip_report_at(chip, findings, state->command_ns[0], FINDING_STROBE_FRAMING, RULE_FIRST,
                   "The first frame had %u clock%s too many, and was corrupted: "
                   "STB seems to have been low already while CLK was being set up. "
                   "Set STB high before the first command.",
                   state->spare_bits, state->spare_bits > 1 ? "s" : "");
    explain(
        chip, findings, FINDING_STROBE_FRAMING, RULE_FIRST,
        (struct echoes){chip->device.index,
                        BAD_COMMANDS | BIT64(FINDING_INCOMPLETE_BYTE) | BIT64(FINDING_BIT_ORDER),
                        state->command_ns[0], state->command_ns[1] - 1});
    state->spare_bits = 0;
}

void et1616_conclude(struct chip *chip, uint64_t codes, struct findings *findings) {
    const struct state *state = state_of(chip);
    const struct echoes picture = {chip->device.index, BAD_PICTURE, 0, TIME_NEVER};
    if ((codes & BIT64(FINDING_BIT_ORDER)) && state->reversed_command != 0 &&
        !state->saw_sound_command) {
        report_bit_order(chip, state->reversed_command, state->reversed_ns, findings);
    }
    if (!state->saw_sound_command) {
        explain(chip, findings, FINDING_BIT_ORDER, 0,
                (struct echoes){chip->device.index,
                                BAD_COMMANDS | BAD_PICTURE | BIT64(FINDING_STROBE_FRAMING), 0,
                                TIME_NEVER});
    }
    conclude_first_frame(chip, findings);
    const struct finding *split =
        findings_find(findings, (struct finding_key){FINDING_STROBE_FRAMING, chip->device.index,
                                                     RULE_SPLIT, false});
    if (split != NULL) {
        explain(chip, findings, FINDING_STROBE_FRAMING, RULE_SPLIT,
                (struct echoes){chip->device.index,
                                BAD_COMMANDS | BIT64(FINDING_BIT_ORDER) |
                                    BIT64(FINDING_ASSUMED_BEHAVIOUR),
                                split->t_ns, TIME_NEVER});
    }
    const struct finding *joined =
        findings_find(findings, (struct finding_key){FINDING_STROBE_FRAMING, chip->device.index,
                                                     RULE_JOINED, false});
    if (joined != NULL) {
        explain(chip, findings, FINDING_STROBE_FRAMING, RULE_JOINED,
                (struct echoes){chip->device.index, BIT64(FINDING_ASSUMED_BEHAVIOUR), joined->t_ns,
                                joined->t_ns});
    }
    for (enum rule rule = RULE_SPLIT; rule <= RULE_FIRST; rule++) {
        explain(chip, findings, FINDING_STROBE_FRAMING, (uint8_t)rule, picture);
    }
    explain(chip, findings, FINDING_CLOCK_WITHOUT_STROBE, 0,
            (struct echoes){chip->device.index, BAD_PICTURE | BIT64(FINDING_STROBE_FRAMING), 0,
                            TIME_NEVER});
}

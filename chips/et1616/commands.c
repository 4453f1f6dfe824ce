// The ET1616's commands.
#include "chips/et1616/scan.h"
#include "chips/et1616/words.h"

// A command exactly as the datasheet's tables give it.
static bool is_sound(uint8_t command) {
    return command == COMMAND_MODE || (command & ~DATA_FIXED_ADDRESS) == COMMAND_DATA ||
           (command & 0xF0) == COMMAND_DISPLAY || (command & 0xF9) == COMMAND_ADDRESS;
}

static bool is_reversed(uint8_t command) {
    return !is_sound(command) && is_sound(reverse_bits(command));
}

static void report_bit_order(struct chip *chip, uint8_t command, uint64_t t_ns,
                             struct findings *findings) {
    et1616_report_bit_order(chip, command, t_ns, findings);
    state_of(chip)->reversed_command = 0;
}

// 01, 02 and 03 are also the display modes of larger chips in this family, so alone
// they prove little.
static void watch_bit_order(struct chip *chip, uint8_t command, struct findings *findings) {
    struct state *state = state_of(chip);
    if (!is_reversed(command)) {
        state->saw_sound_command |= command != COMMAND_MODE && is_sound(command);
    } else if (command & COMMAND_UNUSED_BITS) {
        report_bit_order(chip, command, chip->now_ns, findings);
    } else if (state->reversed_command == 0) {
        state->reversed_command = command;
        state->reversed_ns = chip->now_ns;
    }
}

static void conclude(struct chip *chip, uint64_t codes, struct findings *findings) {
    const struct state *state = state_of(chip);
    if ((codes & BIT64(FINDING_BIT_ORDER)) && state->reversed_command != 0 &&
        !state->saw_sound_command) {
        report_bit_order(chip, state->reversed_command, state->reversed_ns, findings);
    }
}

static void data_command(struct chip *chip, uint8_t command, struct findings *findings) {
    if (command & DATA_TEST_MODE) {
        et1616_report_test_mode(chip, command, findings);
    }
    if (command & DATA_DIRECTION_MASK) {
        et1616_report_data_command(chip, command, findings);
    } else {
        chip_store(chip, COMMAND_DATA, DATA_FIXED_ADDRESS, command);
    }
}

static void note_assumptions(struct chip *chip, uint8_t command, struct findings *findings) {
    const uint64_t up_ns = chip->now_ns - chip->power_on_ns;
    if (up_ns < START_UP_MS * NS_PER_MS && !chip->config.power_on_unseen && !chip->config.warm) {
        et1616_report_early_command(chip, up_ns, findings);
    }
    if ((command & COMMAND_UNUSED_BITS) && (command & COMMAND_MASK) != COMMAND_MODE) {
        et1616_report_unused_bits(chip, command, findings);
    }
}

static void run_command(struct chip *chip, uint8_t command, struct findings *findings) {
    struct state *state = state_of(chip);
    state->command = command;
    watch_bit_order(chip, command, findings);
    note_assumptions(chip, command, findings);
    switch (command & COMMAND_MASK) {
    case COMMAND_DATA:
        data_command(chip, command, findings);
        break;
    case COMMAND_DISPLAY:
        if (!is_running(chip)) {
            state->clock = 0;
            chip->oscillator.phase_beats = 0;
        }
        chip_store(chip, COMMAND_DISPLAY, 0x0F, command);
        break;
    case COMMAND_ADDRESS:
        chip->pointer = command & 0x0F;
        break;
    default:
        if (command != COMMAND_MODE) {
            et1616_report_mode(chip, command, findings);
        }
    }
}

static void write_data(struct chip *chip, uint8_t byte, struct findings *findings) {
    const uint32_t address = chip->pointer;
    if (is_ram_address(address)) {
        chip_store(chip, address, 0x7F, byte);
        state_of(chip)->undefined &= (uint8_t)~BIT(address / 2);
        if (chip->registers[address] != 0) {
            chip_note_wanted(chip, address / 2 * SEGMENTS + (uint32_t)__builtin_ctz(byte));
        }
    } else if (byte != 0) {
        et1616_report_no_digit(chip, address, byte, findings);
    }
    if (!(chip->registers[COMMAND_DATA] & DATA_FIXED_ADDRESS)) {
        chip->pointer = (uint16_t)min_u64(address + chip->config.address_step, UINT8_MAX);
    }
}

static void write_byte(struct chip *chip, uint32_t index, uint8_t byte, struct findings *findings) {
    const uint8_t command = state_of(chip)->command;
    if (index == 0) {
        run_command(chip, byte, findings);
    } else if ((command & COMMAND_MASK) == COMMAND_ADDRESS) {
        write_data(chip, byte, findings);
    } else if (!is_reversed(command)) {
        et1616_report_extra_byte(chip, command, byte, findings);
    } else if (index == 1) {
        report_bit_order(chip, command, chip->now_ns, findings);
    }
    et1616_show(chip, chip->now_ns, findings);
}

static void power_on(struct chip *chip) {
    for (uint32_t address = 0; address < 2 * GRIDS; address += 2) {
        chip->registers[address] = chip_garbage(chip, address) & 0x7F;
    }
    state_of(chip)->undefined = chip->config.ram_zero ? 0 : BIT(GRIDS) - 1;
}

static void warm_up(struct chip *chip) {
    chip->registers[COMMAND_DISPLAY] = DISPLAY_ON | 7;
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    (void)model;
    // Sent MSB first it is still meant for this chip, and earns `bit-order`.
    const uint8_t command = is_reversed(bytes[0]) ? reverse_bits(bytes[0]) : bytes[0];
    const uint32_t kind = command & COMMAND_MASK;
    if (!is_sound(command) || (kind != COMMAND_ADDRESS && count > 1)) {
        return (struct traffic){.kind = TRAFFIC_FOREIGN};
    }
    if (kind == COMMAND_DATA) {
        return (struct traffic){.kind = TRAFFIC_NEUTRAL};
    }
    return (struct traffic){.kind = kind == COMMAND_ADDRESS ? TRAFFIC_PICTURE : TRAFFIC_SETUP};
}

const struct chip_for_bus et1616_for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,
    .judge_write = judge_write,
    .conclude = conclude,
    .write = write_byte,
};

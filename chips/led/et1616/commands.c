// The ET1616's commands.
#include "chips/led/et1616/framing_faults.h"
#include "chips/led/et1616/messages.h"
#include "chips/led/et1616/scan.h"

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

static bool is_too_early(struct chip *chip, struct findings *findings) {
    const uint64_t up_ns = chip->device.now_ns - chip->power_on_ns;
    if (up_ns >= START_UP_MS * NS_PER_MS || chip->config.power_on_unseen || chip->config.warm) {
        return false;
    }
    chip_assume(chip, findings, READING_EARLY_COMMANDS, chip->device.now_ns,
                "wait 200 ms first, as the datasheet's flow chart shows",
                "A command came %s after power-on", time_format(up_ns).text);
    return chip_reads_otherwise(chip, READING_EARLY_COMMANDS);
}

static void run_command(struct chip *chip, uint8_t command, struct findings *findings) {
    struct state *state = state_of(chip);
    et1616_watch_command(chip, command, findings);
    state->command = command;
    state->data_count = 0;
    if ((command & COMMAND_UNUSED_BITS) && (command & COMMAND_MASK) != COMMAND_MODE) {
        et1616_report_unused_bits(chip, command, findings);
    }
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

// A second value may be meant to replace the first, but a filler or a longer run is not. A run is
// harmless if every later digit already has its value.
static void watch_overwriting(const struct chip *chip, uint8_t byte, struct findings *findings) {
    bool matters = (byte & 0x7F) != chip_registers(chip)[chip->pointer];
    for (uint32_t grid = chip->pointer / 2U + 1; grid < GRIDS && state_of(chip)->data_count > 1;
         grid++) {
        matters |= segments_of(chip, grid) != (byte & 0x7F);
    }
    et1616_report_overwriting(chip, byte,
                              !matters || (state_of(chip)->data_count == 1 && byte != 0), findings);
}

static void write_data(struct chip *chip, uint8_t byte, struct findings *findings) {
    struct state *state = state_of(chip);
    if (state->data_count > 0 && !is_address_fixed(chip)) {
        chip_touch(chip, READING_ADDRESS_STEP);
    } else if (state->data_count > 0 && is_ram_address(chip->pointer)) {
        watch_overwriting(chip, byte, findings);
    }
    if (chip->pointer >= ADDRESS_SPACE && chip_touch(chip, READING_ADDRESS_END)) {
        chip->pointer %= ADDRESS_SPACE;
    }
    const uint32_t address = chip->pointer;
    state->data_count = (uint8_t)min_u64(state->data_count + 1U, UINT8_MAX);
    const uint32_t digit = address / 2;
    if (digit < GRIDS && is_ram_address(address)) {
        chip_store_light(chip, &chip_model(chip)->registers.rows[0], address, byte,
                         digit * SEGMENTS + (uint32_t)__builtin_ctz(byte | 0x80), findings);
        state->undefined &= (uint8_t)~BIT(digit);
    } else if (byte != 0) {
        et1616_report_no_digit(chip, address, byte, findings);
    }
    if (!is_address_fixed(chip)) {
        chip->pointer = (uint16_t)min_u64(address + address_step(chip), UINT8_MAX);
    }
}

void et1616_write(struct device *device, uint32_t index, uint8_t byte, struct findings *findings) {
    struct chip *chip = chip_of(device);
    struct state *state = state_of(chip);
    if (index == 0) {
        state->ignores_frame = is_too_early(chip, findings);
    }
    if (state->ignores_frame) {
        return;
    }
    if (index == 0) {
        run_command(chip, byte, findings);
    } else if ((state->command & COMMAND_MASK) == COMMAND_ADDRESS) {
        write_data(chip, byte, findings);
    } else {
        et1616_watch_extra_byte(chip, index, byte, findings);
        if (chip_touch(chip, READING_EXTRA_BYTES)) {
            run_command(chip, byte, findings);
        }
    }
    et1616_show(chip, chip->device.now_ns, findings);
}

static void power_on(struct chip *chip) {
    for (uint32_t address = 0; address < 2 * GRIDS; address += 2) {
        chip_registers(chip)[address] = chip_garbage(chip, address) & 0x7F;
    }
    state_of(chip)->undefined = chip->config.ram_zero ? 0 : BIT(GRIDS) - 1;
}

static void warm_up(struct chip *chip) {
    chip_registers(chip)[COMMAND_DISPLAY] = DISPLAY_ON | 7;
}

// Drivers for the larger chips of this family also read keys, choose other modes and write past
// the last digit.
static bool is_of_the_family(uint8_t command) {
    return command <= 3 || (command & 0xF1) == COMMAND_DATA || (command & 0xF0) == COMMAND_ADDRESS;
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    (void)model;
    // Sent MSB first it is still meant for this chip, and earns `bit-order`. Reversed, a data
    // command is an address with no data.
    const bool is_msb_first =
        is_reversed(bytes[0]) && (reverse_bits(bytes[0]) >= COMMAND_ADDRESS) == (count > 1);
    const uint8_t command = is_msb_first ? reverse_bits(bytes[0]) : bytes[0];
    const uint32_t kind = command & COMMAND_MASK;
    if (count > 1 + ADDRESS_SPACE + 2 || !(is_sound(command) || is_of_the_family(command))) {
        return (struct traffic){.kind = TRAFFIC_FOREIGN};
    }
    if (kind == COMMAND_ADDRESS) {
        struct traffic traffic = {.kind = is_sound(command) && count > 1 ? TRAFFIC_PICTURE
                                                                         : TRAFFIC_NEUTRAL};
        for (size_t i = 1; i < count; i++) {
            traffic.strays += bytes[i] != 0 && !is_ram_address((command & 0x0FU) + (uint32_t)i - 1);
        }
        return traffic;
    }
    if (count > 1) {
        const bool has_next_command = is_sound(command) && bytes[1] != COMMAND_MODE &&
                                      is_sound(bytes[1]) && (bytes[1] & COMMAND_MASK) != kind &&
                                      count > 2;
        const uint32_t plain = command & ~(uint32_t)DATA_FIXED_ADDRESS;
        const bool reads_keys = plain == (COMMAND_DATA | 2);
        // Some drivers send the address alone, and then the data command with one digit.
        const bool has_one_digit = plain == COMMAND_DATA && count == 2;
        if (has_next_command) {
            return (struct traffic){.kind = TRAFFIC_PICTURE};
        }
        return (struct traffic){.kind = reads_keys || has_one_digit ? TRAFFIC_NEUTRAL
                                                                    : TRAFFIC_FOREIGN};
    }
    return (struct traffic){.kind = kind == COMMAND_DISPLAY                     ? TRAFFIC_SETUP
                                    : kind == COMMAND_DATA && is_sound(command) ? TRAFFIC_PREPARING
                                                                                : TRAFFIC_NEUTRAL};
}

const struct chip_for_bus et1616_for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,
    .judge_write = judge_write,

    .conclude = et1616_conclude,

};

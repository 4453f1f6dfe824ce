// ET1616: 4 x 7 driver for 7-segment digits, on the 3-wire bus.
//
// Pins: STB, CLK, DIN; GRID1..4 (cathodes, low when selected); SEG1..7 (anodes, high when driving).
// Not modelled: test mode, and the SEG current, which the LEDs and supply set (the board's
// `segment_ma`). The datasheet's 500 kHz does not divide a 500 us slot into 16 equal steps, so the
// model counts 512 kHz.
#include "chips/chip.h"

enum {
    GRIDS = 4,
    SEGMENTS = 7,
    STEP_CLOCKS = 16,
    SLOT_CLOCKS = 16 * STEP_CLOCKS,
    // "1 Frame = Tdisplay x (n+1)": one slot is empty.
    FRAME_CLOCKS = (GRIDS + 1) * SLOT_CLOCKS,

    // The top two bits of a command. The settings are kept in the register table at these
    // addresses.
    COMMAND_MASK = 0xC0,
    COMMAND_MODE = 0x00,
    COMMAND_DATA = 0x40,
    COMMAND_DISPLAY = 0x80,
    COMMAND_ADDRESS = 0xC0,
    COMMAND_UNUSED_BITS = 0x30,

    DATA_DIRECTION_MASK = 0x03,
    DATA_FIXED_ADDRESS = 0x04,
    DATA_TEST_MODE = 0x08,
    DISPLAY_ON = 0x08,
    START_UP_MS = 200,
};

enum rule { RULE_MODE, RULE_DATA_COMMAND, RULE_EARLY, RULE_UNUSED_BITS, RULE_EXTRA_BYTES };

struct state {
    uint16_t clock;    // in the frame
    uint8_t undefined; // a bit for each grid whose garbage has been neither replaced nor reported
    uint8_t command;   // of this frame
    // The first command that makes sense only with its bits reversed, and whether any made sense as
    // sent.
    uint8_t reversed_command;
    bool saw_sound_command;
    uint64_t reversed_ns;
};

static const uint8_t duty_steps[] = {1, 2, 4, 10, 11, 12, 13, 14};

static struct state *state_of(const struct chip *chip) {
    return (struct state *)chip->state;
}

static bool is_running(const struct chip *chip) {
    return chip->registers[COMMAND_DISPLAY] & DISPLAY_ON;
}

static uint32_t on_clocks(const struct chip *chip) {
    return duty_steps[chip->registers[COMMAND_DISPLAY] & 7] * (uint32_t)STEP_CLOCKS;
}

static uint32_t segments_of(const struct chip *chip, uint32_t grid) {
    return grid < GRIDS ? chip->registers[2 * (size_t)grid] : 0;
}

static uint64_t segment_pa(const struct chip *chip) {
    return chip->config.segment_ua * PA_PER_UA;
}

// The scan

static uint32_t slot_now(const struct chip *chip) {
    return state_of(chip)->clock / SLOT_CLOCKS;
}

static bool grid_is_selected(const struct chip *chip) {
    return is_running(chip) && slot_now(chip) < GRIDS &&
           state_of(chip)->clock % (uint32_t)SLOT_CLOCKS < on_clocks(chip);
}

static uint32_t lit_segments(const struct chip *chip) {
    return grid_is_selected(chip) ? segments_of(chip, slot_now(chip)) : 0;
}

// Called whenever what is lit may have changed.
static void show(struct chip *chip, uint64_t t_ns, struct findings *findings) {
    struct state *state = state_of(chip);
    const uint32_t grid = slot_now(chip);
    chip_note_peak(chip, (uint32_t)__builtin_popcount(lit_segments(chip)) * segment_pa(chip));
    if (grid_is_selected(chip) && (state->undefined & BIT(grid))) {
        state->undefined &= (uint8_t)~BIT(grid);
        chip_report_at(
            chip, findings, t_ns, FINDING_UNINITIALISED_RAM, 0,
            "GRID%u is shown, but address %02X was never written, and display RAM is undefined at "
            "power-on. Write addresses 00, 02, 04 and 06 before turning the display on.",
            grid + 1, 2 * grid);
    }
}

static void count_clocks(struct chip *chip, uint32_t clocks, struct findings *findings) {
    struct state *state = state_of(chip);
    chip->oscillator.clocks += clocks;
    state->clock = (uint16_t)(state->clock + clocks);
    if (state->clock % SLOT_CLOCKS == 0) {
        state->clock %= FRAME_CLOCKS;
        show(chip, oscillator_ns_of_clock(&chip->oscillator, chip->oscillator.clocks), findings);
    }
}

static void tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    const size_t first = (size_t)slot_now(chip) * SEGMENTS;
    const uint64_t current_pa = segment_pa(chip);
    for (uint32_t rest = lit_segments(chip); rest != 0; rest &= rest - 1) {
        pa_clocks[first + (uint32_t)__builtin_ctz(rest)] += current_pa;
    }
    count_clocks(chip, 1, findings);
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    const uint32_t clock = state_of(chip)->clock % SLOT_CLOCKS;
    return (clock < on_clocks(chip) ? on_clocks(chip) : SLOT_CLOCKS) - clock;
}

static void add_grid_charge(struct chip *chip, uint32_t grid, uint32_t segments, uint64_t clocks) {
    for (; segments != 0; segments &= segments - 1) {
        chip_add_charge(chip, grid * SEGMENTS + (uint32_t)__builtin_ctz(segments), segment_pa(chip),
                        clocks);
    }
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    // One frame is walked, so that every grid is seen to start; further whole frames are alike.
    const uint64_t frames = clocks >= FRAME_CLOCKS ? clocks / FRAME_CLOCKS - 1 : 0;
    for (clocks -= frames * FRAME_CLOCKS; clocks > 0;) {
        const uint64_t span = min_u64(clocks, clocks_to_pin_change(chip));
        add_grid_charge(chip, slot_now(chip), lit_segments(chip), span);
        count_clocks(chip, (uint32_t)span, findings);
        clocks -= span;
    }
    for (uint32_t grid = 0; frames > 0 && grid < GRIDS; grid++) {
        add_grid_charge(chip, grid, segments_of(chip, grid), frames * on_clocks(chip));
    }
    chip->oscillator.clocks += frames * FRAME_CLOCKS;
}

static size_t outputs(const struct chip *chip, struct led_output *lit) {
    size_t count = 0;
    for (uint32_t rest = lit_segments(chip); rest != 0; rest &= rest - 1) {
        lit[count++] = (struct led_output){segment_pa(chip), slot_now(chip) * SEGMENTS +
                                                                 (uint32_t)__builtin_ctz(rest)};
    }
    return count;
}

// As in the display timing figure, the SEGs carry a digit for its whole slot.
static uint64_t pin_levels(const struct chip *chip) {
    const uint32_t grids = (BIT(GRIDS) - 1) & ~(grid_is_selected(chip) ? BIT(slot_now(chip)) : 0);
    return grids | (is_running(chip) ? segments_of(chip, slot_now(chip)) : 0) << GRIDS;
}

// The commands

static bool is_ram_address(uint32_t address) {
    return address < 2 * GRIDS && address % 2 == 0;
}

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
    chip_report_at(chip, findings, t_ns, FINDING_BIT_ORDER, 0,
                   "Command %02X is %02X with its bits reversed: the firmware seems to send the "
                   "MSB first. The ET1616 "
                   "takes the LSB first (LSBFIRST for shiftOut or SPI).",
                   command, reverse_bits(command));
    state_of(chip)->reversed_command = 0;
}

// 01, 02 and 03 are also the display modes of larger chips in this family, so alone they prove
// little.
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

static void conclude(struct chip *chip, uint32_t codes, struct findings *findings) {
    const struct state *state = state_of(chip);
    if ((codes & BIT(FINDING_BIT_ORDER)) && state->reversed_command != 0 &&
        !state->saw_sound_command) {
        report_bit_order(chip, state->reversed_command, state->reversed_ns, findings);
    }
}

static void data_command(struct chip *chip, uint8_t command, struct findings *findings) {
    if (command & DATA_TEST_MODE) {
        chip_report(chip, findings, FINDING_TEST_MODE, 0,
                    "Data command %02X sets bit 3, the factory test mode, in which the real chip's "
                    "behaviour is not "
                    "documented. Use 40 (auto-increment) or 44 (fixed address).",
                    command);
    }
    if (command & DATA_DIRECTION_MASK) {
        chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_DATA_COMMAND,
                    "Data command %02X was ignored: bits 1:0 must be 00, as this chip has no keys "
                    "to read. Use 40 "
                    "(auto-increment) or 44 (fixed address).",
                    command);
    } else {
        chip_store(chip, COMMAND_DATA, DATA_FIXED_ADDRESS, command);
    }
}

static void note_assumptions(struct chip *chip, uint8_t command, struct findings *findings) {
    const uint64_t up_ns = chip->now_ns - chip->power_on_ns;
    if (up_ns < START_UP_MS * NS_PER_MS && !chip->config.power_on_unseen && !chip->config.warm) {
        chip_report(chip, findings, FINDING_ASSUMED_BEHAVIOUR, RULE_EARLY,
                    "A command came %s after power-on; the datasheet's flow chart waits 200 ms. "
                    "etsim assumes that "
                    "it works. To be sure, wait 200 ms first.",
                    time_format(up_ns).text);
    }
    if ((command & COMMAND_UNUSED_BITS) && (command & COMMAND_MASK) != COMMAND_MODE) {
        chip_report(chip, findings, FINDING_ASSUMED_BEHAVIOUR, RULE_UNUSED_BITS,
                    "Command %02X sets bits 5:4, which the datasheet wants 0. etsim assumes that "
                    "they are ignored.",
                    command);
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
            chip_report(chip, findings, FINDING_INVALID_VALUE, RULE_MODE,
                        "Display mode command %02X was ignored: the only mode is 00 (4 grids of 7 "
                        "segments). Drivers "
                        "for larger chips send other modes; send 00.",
                        command);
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
        chip_report(
            chip, findings, FINDING_INVALID_ADDRESS, 0,
            "Data %02X for address %02X was dropped: the digits are at 00, 02, 04 and 06. %s", byte,
            address,
            address < 2 * GRIDS && chip->config.address_step == 1
                ? "Auto-increment steps by one, so send a 00 filler after each digit."
                : "Check the address command and the length of the frame.");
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
        chip_report(chip, findings, FINDING_ASSUMED_BEHAVIOUR, RULE_EXTRA_BYTES,
                    "Byte %02X followed command %02X in one STB frame. Only an address command "
                    "takes data, so etsim "
                    "assumes that it is ignored. Raise STB between commands.",
                    byte, command);
    } else if (index == 1) {
        report_bit_order(chip, command, chip->now_ns, findings);
    }
    show(chip, chip->now_ns, findings);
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

// Explanations

static uint32_t row_clocks(const struct chip *chip) {
    (void)chip;
    return SLOT_CLOCKS;
}

static uint32_t frame_clocks(const struct chip *chip) {
    (void)chip;
    return FRAME_CLOCKS;
}

// The datasheet gives only this maximum.
static uint64_t own_current_pa(const struct chip *chip) {
    (void)chip;
    return PA_PER_MA;
}

static double full_scale_ma(const struct chip *chip) {
    return chip->config.segment_ua / 1000.0 * 14 * STEP_CLOCKS / FRAME_CLOCKS;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint32_t address = led / SEGMENTS * 2;
    text_format(story->pins, sizeof story->pins, "GRID%u, SEG%u", led / SEGMENTS + 1,
                led % SEGMENTS + 1);
    text_format(story->source, sizeof story->source, "bit %u of address %02X = %02X",
                led % SEGMENTS, address, chip->registers[address]);
    story->written_ns = chip->written_ns[address];
    if (!is_running(chip)) {
        story->darkness = DARK_BLOCKED;
        story->why_dark = "the display is off (send a command from 88 to 8F)";
    } else if (!(chip->registers[address] & BIT(led % SEGMENTS))) {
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
            address +=
                chip->registers[COMMAND_DATA] & DATA_FIXED_ADDRESS ? 0U : chip->config.address_step;
        }
    }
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
    {"display RAM",
     0x00,
     GRIDS,
     2,
     0x00,
     0x7F,
     REGISTER_PICTURE,
     {{"segments", 0, 7, NULL, say_segments}}},
    {"data command",
     COMMAND_DATA,
     1,
     1,
     0x00,
     DATA_FIXED_ADDRESS,
     REGISTER_SETUP,
     {{"direction", 0, 2, "write data|invalid direction", NULL},
      {"address_mode", 2, 1, "auto-increment|fixed address", NULL},
      {"test", 3, 1, "|test mode", NULL}}},
    {"display command",
     COMMAND_DISPLAY,
     1,
     1,
     0x00,
     0x0F,
     REGISTER_SETUP,
     {{"display", 3, 1, "display off|display on", NULL}, {"duty", 0, 3, NULL, say_duty}}},
};

const struct chip_model et1616_model = {
    .type = "et1616",
    .summary = "4 digits of 7 segments, 8 duty steps",
    .bus = BUS_THREE_WIRE,
    .options = OPTION_SEGMENT_CURRENT | OPTION_ADDRESS_STEP,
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
    .first_steps =
        "    {\"wait\": \"200ms\", \"note\": \"the datasheet's start-up delay\"},\n"
        "    {\"write\": \"00\", \"note\": \"4 grids of 7 segments\"},\n"
        "    {\"write\": \"40\", \"note\": \"auto-increment\"},\n"
        "    {\"write\": \"C0 06 00 5B 00 4F 00 66\", \"note\": \"four digits, with fillers\"},\n"
        "    {\"write\": \"8F\", \"note\": \"display on, duty 14/16\"},\n"
        "    {\"wait\": \"1s\"},\n"
        "    {\"expect\": {\"text\": \"1234\", \"no_findings\": true}}\n",
    .power_on = power_on,
    .warm_up = warm_up,
    .write = write_byte,
    .is_running = is_running,
    .tick = tick,
    .advance = advance,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .say_write = say_write,
    .judge_write = judge_write,
    .conclude = conclude,
};

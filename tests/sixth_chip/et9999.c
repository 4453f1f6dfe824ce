// ET9999: an invented chip, the worked example of docs/adding-a-chip.md. It differs from the real
// ones on purpose: it has 192 LEDs, registers up to F0, 40 readings and timing limits of its own,
// and it answers on DIN.
//
// Pins: STB, CLK, DIN; ROW0..11 (high while scanned); COL0..15 (low while they sink 12 mA).
// A frame begins with a command. 21 writes: an address follows, then values for that register and
// the next ones. 22 reads, from the register after the last that was written or read.
// A row lasts 256 clocks, and an LED is on for as many of them as its level says.
#include "chips/led/writing.h"

enum {
    ROWS = 12,
    COLUMNS = 16,
    LEDS = ROWS * COLUMNS,
    ROW_CLOCKS = 256,
    FRAME_CLOCKS = ROWS * ROW_CLOCKS
};
enum { COMMAND_WRITE = 0x21, COMMAND_READ = 0x22 };
enum { REG_LEVEL = 0x00, REG_ENABLE = 0xE0, REG_ID = 0xF0 };
enum { READING_READ_STEP = 39 };
#define LED_PA (12 * PA_PER_MA)

struct state {
    uint8_t command;
};

// The bus

static void write_value(struct chip *chip, uint8_t byte, struct findings *findings) {
    const uint32_t address = chip->pointer++;
    const struct register_row *row = register_find(&chip_model(chip)->registers, address);
    if (row == NULL) {
        chip_report(chip, findings, FINDING_INVALID_ADDRESS, 0, "There is no register at %02X.",
                    address);
    } else if (row->role == REGISTER_LED) {
        chip_store_light(chip, row, address, byte, address - REG_LEVEL, findings);
    } else {
        chip_store(chip, address, row->mask, byte);
    }
}

static void write_byte(struct device *device, uint32_t index, uint8_t byte,
                       struct findings *findings) {
    struct state *state = device_state(device);
    if (index == 0) {
        state->command = byte;
    }
    if (state->command == COMMAND_READ) {
        device_answer(device);
    } else if (state->command == COMMAND_WRITE && index == 1) {
        chip_of(device)->pointer = byte;
    } else if (state->command == COMMAND_WRITE && index > 1) {
        write_value(chip_of(device), byte, findings);
    }
}

static uint8_t read_byte(struct device *device, struct findings *findings) {
    struct chip *chip = chip_of(device);
    const uint8_t byte =
        chip->pointer < chip->register_span ? chip_registers(chip)[chip->pointer] : 0xFF;
    (void)findings;
    if (!chip_touch(chip, READING_READ_STEP)) {
        chip->pointer++;
    }
    return byte;
}

static void power_on(struct chip *chip) {
    (void)chip;
}

static void warm_up(struct chip *chip) {
    chip_registers(chip)[REG_ENABLE] = 1;
}

static struct traffic judge_write(const struct chip_model *model, const uint8_t *bytes,
                                  size_t count) {
    if (count > 1 && bytes[0] == COMMAND_WRITE) {
        return chip_model_judge_registers(model, bytes + 1, count - 1);
    }
    return (struct traffic){
        count > 0 && bytes[0] == COMMAND_READ ? TRAFFIC_NEUTRAL : TRAFFIC_FOREIGN, 0};
}

// Time

static bool is_running(const struct chip *chip) {
    return chip_registers(chip)[REG_ENABLE] != 0;
}

static uint32_t scanned_row(const struct chip *chip) {
    return (uint32_t)(chip->oscillator.clocks / ROW_CLOCKS % ROWS);
}

static size_t outputs(const struct chip *chip, struct led_output *lit) {
    size_t count = 0;
    for (uint32_t column = 0; column < COLUMNS && is_running(chip); column++) {
        const uint32_t led = scanned_row(chip) * COLUMNS + column;
        if (chip->oscillator.clocks % ROW_CLOCKS < chip_registers(chip)[REG_LEVEL + led]) {
            lit[count++] = (struct led_output){LED_PA, led};
        }
    }
    return count;
}

static void tick(struct chip *chip, uint64_t *pa_clocks, struct findings *findings) {
    struct led_output lit[COLUMNS];
    (void)findings;
    for (size_t i = outputs(chip, lit); i-- > 0;) {
        pa_clocks[lit[i].led] += lit[i].current_pa;
    }
    chip->oscillator.clocks++;
}

// Of the first `clocks` of the scan, with its level as it is.
static uint64_t clocks_on(const struct chip *chip, uint32_t led, uint64_t clocks) {
    const uint64_t level = chip_registers(chip)[REG_LEVEL + led];
    const uint64_t row_start = (uint64_t)(led / COLUMNS) * ROW_CLOCKS;
    const uint64_t into_row = max_u64(clocks % FRAME_CLOCKS, row_start) - row_start;
    return clocks / FRAME_CLOCKS * level + min_u64(into_row, level);
}

static void advance(struct chip *chip, uint64_t clocks, struct findings *findings) {
    const uint64_t from = chip->oscillator.clocks;
    (void)findings;
    for (uint32_t led = 0; led < LEDS; led++) {
        chip_add_charge(chip, led, LED_PA,
                        clocks_on(chip, led, from + clocks) - clocks_on(chip, led, from));
    }
    chip->oscillator.clocks += clocks;
}

static uint64_t pin_levels(const struct chip *chip) {
    struct led_output lit[COLUMNS];
    uint64_t columns = BIT(COLUMNS) - 1;
    for (size_t i = outputs(chip, lit); i-- > 0;) {
        columns ^= BIT(lit[i].led % COLUMNS);
    }
    return (is_running(chip) ? BIT(scanned_row(chip)) : 0) | columns << ROWS;
}

static uint64_t clocks_to_pin_change(const struct chip *chip) {
    return is_running(chip) ? 1 : CLOCKS_NEVER;
}

static uint32_t row_clocks(const struct chip *chip) {
    (void)chip;
    return ROW_CLOCKS;
}

static uint32_t frame_clocks(const struct chip *chip) {
    (void)chip;
    return FRAME_CLOCKS;
}

static uint64_t own_current_pa(const struct chip *chip) {
    return is_running(chip) ? PA_PER_MA : 0;
}

// People

static double full_scale_ma(const struct chip *chip) {
    (void)chip;
    return (double)LED_PA / (double)PA_PER_MA / ROWS;
}

static void explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    const uint8_t level = chip_registers(chip)[REG_LEVEL + led];
    text_format(story->pins, sizeof story->pins, "ROW%u, COL%u", led / COLUMNS, led % COLUMNS);
    text_format(story->source, sizeof story->source, "register %02X = %02X", REG_LEVEL + led,
                level);
    story->written_ns = chip_written_ns(chip)[REG_LEVEL + led];
    story->wanted = level > 0;
    if (is_running(chip)) {
        story->darkness = level == 0 ? DARK_BY_DATA : DARK_NOT;
        story->why_dark = "its level is 0";
    } else {
        story->darkness = DARK_BLOCKED;
        story->why_dark = "the display is off (write 01 to register E0)";
    }
}

static void say_write(const struct chip *chip, struct text *text, const uint8_t *bytes,
                      size_t count) {
    if (count > 1 && bytes[0] == COMMAND_WRITE) {
        registers_say(text, &chip_model(chip)->registers, 0, bytes[1], bytes + 2, count - 2);
    } else {
        text_add(text, "%s", count > 0 && bytes[0] == COMMAND_READ ? "read" : "no command");
    }
}

// The tables

static const struct register_row registers[] = {
    {.name = "LEVEL",
     .address = REG_LEVEL,
     .count = LEDS,
     .mask = 0xFF,
     .role = REGISTER_LED,
     .fields = {{.name = "level", .width = 8}}},
    {.name = "ENABLE",
     .address = REG_ENABLE,
     .mask = 0x01,
     .fields = {{.name = "enable", .width = 1, .words = "display off|display on"}}},
    {.name = "ID", .address = REG_ID, .reset = 0x99, .fields = {{.name = "id", .width = 8}}},
};

// All but the last only fill the list.
#define SPARE(name)                                                                                \
    {                                                                                              \
        .key = "spare_" name, .values = {"a", "b"}, .meanings = { "nothing", "nothing" }           \
    }
#define THREE_SPARE(key) SPARE(key "1"), SPARE(key "2"), SPARE(key "3")
#define THIRTEEN_SPARE(key)                                                                        \
    SPARE(key), THREE_SPARE(key "1"), THREE_SPARE(key "2"), THREE_SPARE(key "3"),                  \
        THREE_SPARE(key "4")

static const struct reading readings[] = {
    THIRTEEN_SPARE("a"),
    THIRTEEN_SPARE("b"),
    THIRTEEN_SPARE("c"),
    [READING_READ_STEP] = {.key = "read_step",
                           .values = {"steps", "stays"},
                           .meanings = {"a read goes on to the next register",
                                        "a read repeats one register"}},
};

static const struct chip_for_bus for_bus = {
    .power_on = power_on,
    .warm_up = warm_up,
    .judge_write = judge_write,
};

static const struct chip_for_time for_time = {
    .is_running = is_running,
    .tick = tick,
    .advance = advance,
    .outputs = outputs,
    .pin_levels = pin_levels,
    .clocks_to_pin_change = clocks_to_pin_change,
    .row_clocks = row_clocks,
    .frame_clocks = frame_clocks,
    .own_current_pa = own_current_pa,
};

static const struct chip_for_people for_people = {
    .full_scale_ma = full_scale_ma,
    .explain = explain,
    .say_write = say_write,
};

const struct chip_model et9999_model = {
    .device = {.type = "et9999",
               .summary = "12 x 16 matrix, 256 steps",
               .bus = BUS_THREE_WIRE,
               .timing = {{[TIMING_CLK_PULSE] = 2000, [TIMING_STB_PULSE] = 1000}},
               .state_size = sizeof(struct state),
               .write = write_byte,
               .read = read_byte},
    .readings = {readings, COUNT_OF(readings)},
    .ratings = {.least_mv = 3000, .most_mv = 5500, .absolute_mv = 7000, .high_pct = 70},
    .clock_hz = 1000000,
    .led_count = LEDS,
    .leds_per_row = COLUMNS,
    .rgb_stride = 1,
    .look = LOOK_MATRIX,
    .color = 0x30FF60,
    .registers = {registers, COUNT_OF(registers)},
    .pin_groups = {{"ROW", 0, ROWS}, {"COL", 0, COLUMNS}},
    .for_bus = &for_bus,
    .for_time = &for_time,
    .for_people = &for_people,
};

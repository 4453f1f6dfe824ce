#include "chips/led/writing.h"

// A shorter gap is lost in the scan, and a longer one is a blink.
enum { DIP_LEAST_MS = 1, DIP_MOST_MS = 50, DIPS_FOR_FLICKER = 3 };

void chip_store(struct chip *chip, uint32_t address, uint8_t mask, uint8_t byte) {
    const uint8_t value = (uint8_t)((chip_registers(chip)[address] & ~mask) | (byte & mask));
    chip_written_ns(chip)[address] = chip->device.now_ns;
    if (value != chip_registers(chip)[address]) {
        chip_changed_ns(chip)[address] = chip->device.now_ns;
        chip_registers(chip)[address] = value;
    }
}

void chip_reset_registers(struct chip *chip, uint32_t first) {
    const struct register_map *map = &chip_model(chip)->registers;
    for (const struct register_row *row = map->rows; row < map->rows + map->count; row++) {
        for (uint32_t place = 0; place < register_count(row); place++) {
            if (register_address(row, place) >= first) {
                chip_store(chip, register_address(row, place), 0xFF, row->reset);
            }
        }
    }
}

void chip_note_wanted(struct chip *chip, uint32_t led) {
    chip->latest_wanted_led = (int32_t)led;
    if (chip->wanted_led == NO_LED) {
        chip->wanted_led = (int32_t)led;
        chip->wanted_ns = chip->device.now_ns;
    }
}

// Counts a time without the picture that has just ended, if the eye would see it as flicker.
static void note_dip(struct chip *chip, uint64_t since_ns, const char *cause,
                     struct findings *findings) {
    const uint64_t dark_ns = chip->device.now_ns - since_ns;
    if (dark_ns < DIP_LEAST_MS * NS_PER_MS || dark_ns > DIP_MOST_MS * NS_PER_MS) {
        return;
    }
    chip->dips = (uint8_t)min_u64(chip->dips + 1U, DIPS_FOR_FLICKER);
    if (chip->dips == DIPS_FOR_FLICKER) {
        chip_report(chip, findings, FINDING_FLICKER, 0,
                    "The picture is repeatedly %s, this time for %s. That shows as flicker. "
                    "Write the new picture directly over the old one.",
                    cause, time_format_short(dark_ns).text);
    }
}

void chip_note_unused_bits(const struct chip *chip, const struct register_row *row,
                           uint32_t address, uint8_t byte, struct findings *findings) {
    if (byte & ~row->mask) {
        chip_report(chip, findings, FINDING_UNUSED_BITS, row->address,
                    "%02X was written to %02X (%s), which has only %d bits and stores it as %02X. "
                    "Keep the value at %02X or less.",
                    byte, address, row->name, __builtin_popcount(row->mask), byte & row->mask,
                    row->mask);
    }
}

static bool is_blank(const struct chip *chip, const struct register_row *row) {
    uint32_t place = register_count(row);
    while (place > 0 && chip_registers(chip)[register_address(row, place - 1)] == 0) {
        place--;
    }
    return place == 0;
}

void chip_store_light(struct chip *chip, const struct register_row *row, uint32_t address,
                      uint8_t byte, uint32_t led, struct findings *findings) {
    const bool was_lit = chip_registers(chip)[address] != 0;
    const bool lights = (byte & row->mask) != 0;
    chip_note_unused_bits(chip, row, address, byte, findings);
    if (lights) {
        chip_note_wanted(chip, led);
    }
    if (lights && !was_lit && chip_changed_ns(chip)[address] <= chip->cleared_ns &&
        chip_is_running(chip)) {
        note_dip(chip, chip_changed_ns(chip)[address], "cleared before it is redrawn", findings);
        chip->cleared_ns = 0;
    }
    chip_store(chip, address, row->mask, byte);
    if (was_lit && !lights && is_blank(chip, row)) {
        chip->cleared_ns = chip->device.now_ns;
    }
}

void chip_assume(struct chip *chip, struct findings *findings, uint32_t reading, uint64_t t_ns,
                 const char *advice, const char *format, ...) {
    const struct reading *form = &chip_model(chip)->readings.items[reading];
    const uint8_t value = chip_readings(chip)[reading].value;
    char event[FINDING_MESSAGE_SIZE];
    struct text text = TEXT_IN(event);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    chip_touch(chip, reading);
    if (!chip_readings(chip)[reading].settled) {
        chip_report_at(chip, findings, t_ns, FINDING_ASSUMED_BEHAVIOUR, reading,
                       "%s. The datasheet does not say what happens then; etsim assumes that %s "
                       "(%s=%s). To be sure, %s.",
                       event, form->meanings[value], form->key, form->values[value], advice);
    }
}

uint16_t chip_garbage(const struct chip *chip, uint32_t address) {
    uint64_t seed = (uint64_t)chip->device.index << 32 | address;
    return chip->config.ram_zero ? 0 : (uint16_t)random_next(&seed);
}

void chip_finish_write(struct chip *chip, struct findings *findings) {
    if (chip_is_running(chip) != chip->was_running) {
        chip->was_running = !chip->was_running;
        if (chip->was_running && chip->switched_ns != 0) {
            note_dip(chip, chip->switched_ns, "hidden by turning the display off and on", findings);
        }
        chip->switched_ns = chip->device.now_ns;
    }
    if (chip->was_awake && !chip_is_awake(chip)) {
        chip->wanted_led = NO_LED;
    }
    chip->was_awake = chip_is_awake(chip);
    chip->latest_wanted_led = NO_LED;
}

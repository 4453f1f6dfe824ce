#include "chips/registers.h"

#include <string.h>

const struct register_row *register_find(const struct register_map *map, uint32_t address) {
    // From the end, where the LEDs' registers are.
    for (size_t i = map->count; i-- > 0;) {
        const struct register_row *row = &map->rows[i];
        const uint32_t offset = address - row->address;
        if (offset < register_count(row) * register_stride(row) &&
            offset % register_stride(row) == 0) {
            return row;
        }
    }
    return NULL;
}

uint32_t registers_span(const struct register_map *map) {
    uint64_t span = 0;
    for (const struct register_row *row = map->rows; row < map->rows + map->count; row++) {
        span = max_u64(span, register_address(row, register_count(row) - 1) + 1);
    }
    return (uint32_t)span;
}

void registers_reset(const struct register_map *map, uint8_t *values) {
    memset(values, 0, registers_span(map));
    for (size_t i = 0; i < map->count; i++) {
        for (uint32_t place = 0; place < register_count(&map->rows[i]); place++) {
            values[register_address(&map->rows[i], place)] = map->rows[i].reset;
        }
    }
}

void field_say(struct text *text, const struct field *field, uint8_t byte, uint32_t place) {
    const uint32_t value = field_value(field, byte);
    if (field->say != NULL) {
        field->say(text, value, place);
    } else if (field->words == NULL) {
        text_add(text, "%s %u", field->name, value);
    } else {
        const char *word = field->words;
        for (uint32_t i = 0; i < value && strchr(word, '|') != NULL; i++) {
            word = strchr(word, '|') + 1;
        }
        text_add(text, "%.*s", (int)strcspn(word, "|"), word);
    }
}

void register_say(struct text *text, const struct register_row *row, uint32_t address,
                  uint8_t byte) {
    const char *separator = "";
    for (size_t i = 0; i < REGISTER_FIELDS_MAX && row->fields[i].name != NULL; i++) {
        char words[160];
        struct text field_text = TEXT_IN(words);
        field_say(&field_text, &row->fields[i], byte,
                  (address - row->address) / register_stride(row));
        if (field_text.length > 0) {
            text_add(text, "%s%s", separator, words);
            separator = ", ";
        }
    }
}

static void say_leds(struct text *text, const struct register_row *row, uint32_t led,
                     const uint8_t *bytes, size_t count) {
    text_add(text, "LED %u to %zu %s:", led, led + count - 1, row->fields[0].name);
    for (size_t i = 0; i < count;) {
        size_t same = 1;
        while (i + same < count && bytes[i + same] == bytes[i]) {
            same++;
        }
        if (same < 4) {
            same = 1;
        }
        text_add(text, " %u", field_value(&row->fields[0], bytes[i]));
        if (same > 1) {
            text_add(text, " (x%zu)", same);
        }
        i += same;
    }
}

// Says what it can of the bytes at one row of the table, and returns how many that was.
static size_t say_row(struct text *text, const struct register_row *row, uint32_t first_led,
                      uint32_t address, const uint8_t *bytes, size_t count) {
    const uint32_t place = address - row->address;
    count = min_u64(count, register_count(row) - place);
    if (row->role == REGISTER_LED && count > 1) {
        say_leds(text, row, first_led + place, bytes, count);
        return count;
    }
    if (row->role == REGISTER_LED) {
        text_add(text, "LED %u ", first_led + place);
    } else {
        text_add(text, "%s: ", row->name);
    }
    register_say(text, row, address, bytes[0]);
    return 1;
}

void registers_say(struct text *text, const struct register_map *map, uint32_t first_led,
                   uint32_t address, const uint8_t *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        const uint32_t at = address + (uint32_t)done;
        const struct register_row *row = register_find(map, at);
        text_add(text, "%s", done > 0 ? "; " : "");
        if (row != NULL) {
            done += say_row(text, row, first_led, at, bytes + done, count - done);
            continue;
        }
        text_add(text, "no register at %02X", at);
        while (done < count && register_find(map, address + (uint32_t)done) == NULL) {
            done++;
        }
    }
}

// Register maps as tables. Reset, decoding into words, the inspector and `etsim chips`
// all read them.
#ifndef ETSIM_CHIPS_REGISTERS_H
#define ETSIM_CHIPS_REGISTERS_H

#include "bus/base/text.h"

enum { REGISTER_FIELDS_MAX = 4 };

struct field {
    const char *name; // as in the datasheet
    uint8_t shift;
    uint8_t width;
    uint8_t least, most; // the valid values; left out if all are
    // What the values mean: "off|on", in which the last stands for all higher values too and an
    // empty one is not worth saying; or a function, also given the place in a run of registers.
    const char *words;
    void (*say)(struct text *text, uint32_t value, uint32_t place);
};

enum register_role {
    REGISTER_SETUP,   // written at start-up
    REGISTER_PICTURE, // written as the picture changes
    REGISTER_LED,     // the same, and there is one for each LED, in LED order
};

// One register, or a run of `count` like ones.
struct register_row {
    const char *name;
    uint16_t address;
    uint16_t count; // left out for one register
    uint8_t stride; // left out if they are next to each other
    uint8_t reset;
    uint8_t mask; // the bits that a write stores
    enum register_role role;
    struct field fields[REGISTER_FIELDS_MAX]; // unused ones have no name
};

struct register_map {
    const struct register_row *rows;
    size_t count;
};

// NULL where there is no register.
const struct register_row *register_find(const struct register_map *map, uint32_t address);
// One more than its highest address.
uint32_t registers_span(const struct register_map *map);
// `values` has registers_span() bytes.
void registers_reset(const struct register_map *map, uint8_t *values);

static inline uint32_t register_count(const struct register_row *row) {
    return row->count > 0 ? row->count : 1;
}

static inline uint32_t register_stride(const struct register_row *row) {
    return row->stride > 0 ? row->stride : 1;
}

static inline uint32_t register_address(const struct register_row *row, uint32_t place) {
    return row->address + place * register_stride(row);
}

static inline uint32_t field_value(const struct field *field, uint8_t byte) {
    return (uint32_t)byte >> field->shift & (BIT(field->width) - 1);
}

void field_say(struct text *text, const struct field *field, uint8_t byte, uint32_t place);
// Every field worth saying, lowest first: "display on, 30 mA".
void register_say(struct text *text, const struct register_row *row, uint32_t address,
                  uint8_t byte);
// Consecutive registers from `address` on, with runs of LED values shortened.
void registers_say(struct text *text, const struct register_map *map, uint32_t first_led,
                   uint32_t address, const uint8_t *bytes, size_t count);

#endif

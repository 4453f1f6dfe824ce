#include "sim/firmware/symbols/frames.h"

enum stab_type {
    STAB_UNIT = 0,
    STAB_FUNCTION = 0x24,
    STAB_LINE = 0x44,
    STAB_FILE = 0x64,
    STAB_INCLUDED_FILE = 0x84
};

struct stab {
    uint32_t name;
    uint8_t type, other;
    uint16_t line;
    uint32_t value;
};

// A line's address counts from its function's.
void stabs_find(const struct image *image, uint32_t address, uint32_t start,
                struct frames *frames) {
    struct elf_section table;
    struct elf_section strings;
    if (start == 0 || !image_section_named(image, ".stab", &table) ||
        !image_section_named(image, ".stabstr", &strings)) {
        return;
    }
    uint64_t base = 0;
    uint64_t next_base = 0;
    const char *file = NULL;
    bool inside = false;
    for (struct stab stab; table.size >= sizeof stab;
         table.size -= (uint32_t)sizeof stab, table.offset += (uint32_t)sizeof stab) {
        image_take(image, table.offset, &stab, sizeof stab);
        if (stab.type == STAB_UNIT) {
            base = next_base;
            next_base += stab.value;
        } else if (stab.type == STAB_FILE || stab.type == STAB_INCLUDED_FILE) {
            file = image_string(image, &strings, base + stab.name);
        } else if (stab.type == STAB_FUNCTION) {
            inside =
                stab.value == start && image_string(image, &strings, base + stab.name)[0] != '\0';
        } else if (stab.type == STAB_LINE && inside && stab.value <= address - start) {
            *frames = (struct frames){1, {{NULL, file, stab.line}}};
        }
    }
}

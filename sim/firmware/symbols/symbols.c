#include "sim/firmware/symbols/symbols.h"

#include "bus/base/number.h"
#include "sim/firmware/symbols/frames.h"

#include <stdlib.h>
#include <string.h>

// Functions in assembly often have no size, or no type, so failing one that holds the address it is
// the last label before it.
static const char *find_symbol(const struct image *image, uint32_t address, uint32_t *start) {
    struct elf_section table;
    struct elf_section names;
    struct elf_section code;
    const char *found = NULL;
    if (!image_section_named(image, ".symtab", &table) ||
        !image_section_at(image, table.link, &names)) {
        return NULL;
    }
    for (struct elf_symbol symbol; table.size >= sizeof symbol;
         table.size -= (uint32_t)sizeof symbol, table.offset += (uint32_t)sizeof symbol) {
        image_take(image, table.offset, &symbol, sizeof symbol);
        const uint32_t value = symbol.value & ~1U;
        const uint32_t type = symbol.info & 15U;
        const bool holds = type == ELF_FUNCTION && address - value < symbol.size;
        if (!holds && (value > address || value < *start || symbol.size > 0 ||
                       (type != ELF_FUNCTION && type != 0))) {
            continue;
        }
        const char *name = image_string(image, &names, symbol.name);
        if (strchr("$.", name[0]) == NULL && image_section_at(image, symbol.section, &code) &&
            (code.flags & ELF_CODE) && address - code.address < code.size) {
            found = name;
            *start = value;
            if (holds) {
                break;
            }
        }
    }
    return found;
}

// Only the names in a C++ symbol: "_ZN6TM16384sendEh" is "TM1638::send". What the compiler adds
// after a point goes too.
static void add_plain_name(struct text *text, const char *name) {
    const bool nested = strncmp(name, "_ZN", 3) == 0;
    const char *at = strncmp(name, "_Z", 2) == 0 ? name + 2 + strspn(name + 2, "NKL") : "";
    if (!is_digit(*at)) {
        text_add(text, "%.*s", (int)min_u64(120, strcspn(name, ".\t\n")), name);
    }
    for (const char *separator = ""; is_digit(*at); separator = "::") {
        char *end = NULL;
        const uint64_t stated = strtoull(at, &end, 10);
        const size_t length = min_u64(stated, strcspn(end, "\t\n"));
        text_add(text, "%s%.*s", separator, (int)length, end);
        at = nested ? end + length : "";
    }
}

void symbols_add_frames(struct symbols *symbols, uint32_t address, struct text *source) {
    struct frames frames = {0};
    uint32_t start = 0;
    const char *symbol = find_symbol(symbols->image, address, &start);
    if (!symbols->dwarf_tried) {
        symbols->dwarf_tried = true;
        symbols->dwarf = dwarf_open(symbols->image);
    }
    if (symbols->dwarf != NULL) {
        dwarf_find(symbols->dwarf, address, start, &frames);
    }
    if (frames.count == 0) {
        stabs_find(symbols->image, address, start, &frames);
    }
    if (symbol != NULL) {
        frames.items[0].function = symbol;
    }
    for (size_t i = max_u64(1, frames.count); i-- > 0;) {
        const struct frame *frame = &frames.items[i];
        if (frame->function != NULL && frame->function[0] != '\0') {
            add_plain_name(source, frame->function);
        } else {
            text_add(source, "0x%08X", address & ~1U);
        }
        if (frame->file != NULL && frame->line != 0) {
            text_add(source, "\t%.*s\t%u", (int)strcspn(frame->file, "\t\n"), frame->file,
                     frame->line);
        }
        text_add(source, "\n");
    }
}

void symbols_close(struct symbols *symbols) {
    dwarf_close(symbols->dwarf);
    symbols->dwarf = NULL;
}

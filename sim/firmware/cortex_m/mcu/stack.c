#include "sim/firmware/cortex_m/mcu/stack.h"

// Keil's and IAR's start-up files reserve the stack and the heap as variables. A stack that grows
// into a heap that is not used does no harm. Keil's library starts with its stack in __libspace.
static bool is_reserved_space(const char *name) {
    return text_matches("*heap_mem*", name) || text_equal_nocase(name, "heap") ||
           text_matches("__heap*", name) || text_matches("__libspace*", name);
}

struct stack_limit stack_find_limit(const struct part *part, const struct image *image,
                                    uint32_t top) {
    const bool is_in_more_ram = top - 1 - part->more_ram.base < part->more_ram.size;
    struct stack_limit limit = {top, is_in_more_ram ? part->more_ram.base : part->ram.base, NULL};
    struct elf_section table;
    struct elf_section names;
    struct elf_symbol symbol;
    if (!image_section_named(image, ".symtab", &table) ||
        !image_section_at(image, table.link, &names)) {
        return limit;
    }
    for (uint64_t at = 0; at + sizeof symbol <= table.size &&
                          image_take(image, table.offset + at, &symbol, sizeof symbol);
         at += sizeof symbol) {
        const uint64_t end = (uint64_t)symbol.value + symbol.size;
        const char *name = image_string(image, &names, symbol.name);
        // One that ends at the top, or just below it, is the stack itself.
        if ((symbol.info & 15) == ELF_OBJECT && symbol.size > 0 && end > limit.floor &&
            end + 8 <= top && !is_reserved_space(name)) {
            limit.floor = (uint32_t)end;
            limit.variable = name;
        }
    }
    return limit;
}

void stack_report_overflow(struct machine *machine, const struct stack_limit *limit) {
    const uint32_t sp = machine->core.r[SP];
    machine_report(
        machine, FINDING_STACK_OVERFLOW, 0, false,
        "The stack has overflowed: it needs %u bytes and has %u, so at 0x%08X it is %s%.60s. "
        "Use smaller local variables or less recursion, or give the stack more room.",
        limit->top - sp, limit->top - limit->floor, sp,
        limit->variable != NULL ? "overwriting variables, beginning with " : "below the RAM",
        limit->variable != NULL ? limit->variable : "");
}

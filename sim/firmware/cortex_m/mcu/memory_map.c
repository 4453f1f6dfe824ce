#include "sim/firmware/cortex_m/mcu/memory_map.h"

#include "sim/firmware/cortex_m/core/memory.h"
#include "sim/firmware/cortex_m/mcu/polling.h"

#include <stdlib.h>
#include <string.h>

enum { STORED_KEPT = STORED_MAX / 4 * 3, ABSENT_SIZE = 1024, LONGEST_PUSH = 128 };
#define ITM_PORT 0xE0000000U
#define EXTERNAL_MEMORY 0x60000000U
#define EXTERNAL_CONTROLLER 0xA0000000U

static bool is_factory_data(uint32_t address) {
    return address >> 20 == 0x1FF;
}

// The factory's data, the peripherals, an external bus, and the core's own.
bool memory_map_is_register(uint32_t address) {
    return is_factory_data(address) || address >> 20 == 0x001 || address >> 29 == 2 ||
           address >> 28 == 0xA || address >> 28 == 0xE;
}

struct stored *memory_map_stored(struct machine *machine, uint32_t address) {
    address &= ~3U;
    uint32_t slot = address * 0x9E3779B1U >> 18;
    while (machine->stored[slot].address != address && machine->stored[slot].address != 0) {
        slot = (slot + 1) % STORED_MAX;
    }
    if (machine->stored[slot].address == 0) {
        if (machine->stored_count >= STORED_KEPT) {
            return NULL;
        }
        machine->stored_count++;
        machine->stored[slot].address = address;
    }
    return &machine->stored[slot];
}

// Where in its registers the address is, or NO_REGISTER.
static int32_t offset_in(const struct peripheral *peripheral, uint32_t address) {
    const uint32_t offset = (address - peripheral->unit->base) & ~3U;
    if (peripheral->unit->kind->find_register != NULL) {
        return peripheral->unit->kind->find_register(peripheral->unit, offset);
    }
    return offset < sizeof peripheral->registers ? (int32_t)offset : NO_REGISTER;
}

struct peripheral *memory_map_peripheral_at(struct machine *machine, uint32_t address) {
    struct peripheral **last = &machine->lookup[(address >> 10 ^ address >> 22) % LOOKUP_SLOTS];
    if (*last != NULL && offset_in(*last, address) != NO_REGISTER) {
        return *last;
    }
    for (uint32_t i = 0; i < machine->part.unit_count; i++) {
        if (offset_in(&machine->peripherals[i], address) != NO_REGISTER) {
            return *last = &machine->peripherals[i];
        }
    }
    return NULL;
}

// The second RAM, or what the processor boots from, which also shows at address 0.
static uint8_t *memory_at(struct machine *machine, uint32_t address, uint32_t size) {
    const struct peripheral *syscfg = machine->by_role[ROLE_SYSCFG];
    const struct part *part = &machine->part;
    struct memory more = {machine->more_ram, part->more_ram.base, part->more_ram.size};
    if (part->more_ram_is_alias && more.size <= part->ram.size) {
        more.bytes = machine->core.ram.bytes + (part->ram.size - more.size);
    }
    const bool ram_boots = syscfg != NULL && syscfg->unit->kind->maps_ram_at_zero != NULL &&
                           syscfg->unit->kind->maps_ram_at_zero(syscfg);
    struct memory boot = ram_boots ? machine->core.ram : machine->core.flash;
    boot.base = 0;
    if (memory_holds(&more, address, size)) {
        return more.bytes + (address - more.base);
    }
    return memory_holds(&boot, address, size) ? boot.bytes + address : NULL;
}

// A write is buffered, and a read waits for the slower bus.
static void begin_access(struct machine *machine, const struct peripheral *peripheral,
                         uint32_t size, uint32_t bus_cycles) {
    if (!machine->in_dma) {
        if (peripheral->unit->bus != ON_AHB) {
            machine->core.cycles += bus_cycles * peripheral_divider(peripheral);
        }
        machine_catch_up(machine);
    }
    machine->access_size = size;
    machine->core.held.until = 0;
}

// Once its controller has been set up, an external memory, or an LCD, is taken to keep
// what is written.
static bool is_external(const struct machine *machine, uint32_t address) {
    return machine->has_external_bus && address >= EXTERNAL_MEMORY && address < EXTERNAL_CONTROLLER;
}

// NULL for a page that was never written, or that there is no room for.
static uint8_t *external_at(struct machine *machine, uint32_t address, bool writes) {
    uint8_t **page = &machine->external[(address - EXTERNAL_MEMORY) / EXTERNAL_PAGE_SIZE];
    if (*page == NULL && writes && machine->external_count < EXTERNAL_PAGES_KEPT) {
        // An unaligned access may reach past its end.
        *page = calloc(1, EXTERNAL_PAGE_SIZE + sizeof(uint32_t));
        machine->external_count++;
    }
    if (*page == NULL && writes) {
        machine_report(machine, FINDING_NOT_MODELLED, RULE_EXTERNAL_FULL, false,
                       "etsim keeps %d MB of external memory. The write to 0x%08X was lost, "
                       "and it will read 0.",
                       EXTERNAL_PAGES_KEPT, address);
    }
    return *page != NULL ? *page + address % EXTERNAL_PAGE_SIZE : NULL;
}

static uint32_t read_stored(struct machine *machine, uint32_t address) {
    const struct stored *stored = memory_map_stored(machine, address);
    if (stored == NULL || stored->rule == NULL) {
        return stored != NULL ? stored->value | stored->ones : 0;
    }
    const struct register_rule *rule = stored->rule;
    const struct stored *source =
        rule->followed != 0 ? memory_map_stored(machine, rule->source) : NULL;
    const uint32_t followed = source != NULL ? source->value & rule->followed : 0;
    return (stored->value & ~rule->zeros & ~rule->followed) | followed | rule->ones | stored->ones;
}

static void note_absent(struct machine *machine, uint32_t address) {
    const struct part *part = &machine->part;
    for (uint32_t i = 0; i < part->absent_count; i++) {
        if (address - part->absent[i].base < ABSENT_SIZE) {
            machine_report(machine, FINDING_NOT_MODELLED, RULE_FIRST_ABSENT + i, false,
                           "The firmware uses %s, which etsim does not model. "
                           "Its registers keep what is written, "
                           "but it does nothing and raises no interrupt.",
                           part->absent[i].name);
        }
    }
}

// `placed` has the written bytes at their place in the word, and `kept` has the others.
static bool write_stored(struct machine *machine, uint32_t address, uint32_t placed,
                         uint32_t kept) {
    const struct core *core = &machine->core;
    // The factory's data lies just below the RAM, where a stack that overflows would write.
    const uint32_t lowest_pushed = core->r[SP] - LONGEST_PUSH;
    if (is_factory_data(address) && is_factory_data(lowest_pushed)) {
        return false;
    }
    struct stored *stored = memory_map_stored(machine, address);
    if (stored == NULL) {
        machine_report(machine, FINDING_NOT_MODELLED, RULE_STORED_FULL, false,
                       "etsim keeps the values of %d registers that it does not model. "
                       "The write to 0x%08X was lost, and it will read 0.",
                       STORED_KEPT, address);
    } else if (!stored->fixed) {
        stored->value = (stored->value & kept) | placed;
    }
    if (placed != 0) {
        note_absent(machine, address);
    }
    return true;
}

static uint32_t read_peripheral(struct peripheral *peripheral, uint32_t address, uint32_t size) {
    struct machine *machine = peripheral->machine;
    struct held_read *held = &machine->core.held;
    const uint32_t offset = (uint32_t)offset_in(peripheral, address);
    const uint64_t start = machine->core.cycles;
    begin_access(machine, peripheral, size, 2);
    const uint32_t value = peripheral->unit->kind->read != NULL
                               ? peripheral->unit->kind->read(peripheral, offset)
                               : REGISTER(peripheral, offset);
    held->address = address & ~3U;
    held->value = value;
    held->cycles = (uint32_t)(machine->core.cycles - start);
    machine_serve_dma(machine);
    return value;
}

static bool read_bus(void *context, uint32_t address, uint32_t size, uint32_t *value) {
    struct machine *machine = context;
    const uint8_t *bytes = memory_at(machine, address, size);
    if (bytes != NULL) {
        memcpy(value, bytes, size);
        return true;
    }
    struct peripheral *peripheral = memory_map_peripheral_at(machine, address);
    if (peripheral != NULL && peripheral_is_clocked(peripheral)) {
        *value = read_peripheral(peripheral, address, size);
    } else if (peripheral != NULL || memory_map_is_register(address)) {
        *value = peripheral == NULL ? read_stored(machine, address) : 0;
        machine_catch_up(machine);
        polling_note_read(machine, address & ~3U, peripheral);
    } else if (is_external(machine, address)) {
        bytes = external_at(machine, address, false);
        if (bytes != NULL) {
            memcpy(value, bytes, size);
        }
        return true;
    } else {
        return false;
    }
    *value = *value >> 8 * (address % 4) & low_bits(8 * size);
    return true;
}

static void write_peripheral(struct peripheral *peripheral, uint32_t offset, uint32_t value) {
    struct machine *machine = peripheral->machine;
    if (!peripheral_is_clocked(peripheral)) {
        if (value != 0) {
            machine_report(machine, FINDING_CLOCK_OFF, peripheral_index(peripheral),
                           peripheral->unit->kind->role == ROLE_SYSCFG,
                           "%s was written while its clock was off, so the write was lost. "
                           "Set bit %u of 0x%08X first.",
                           peripheral->unit->name, peripheral->unit->clock_bit,
                           peripheral->unit->clock_register);
        }
        return;
    }
    machine->written |= BIT64(peripheral_index(peripheral));
    if (peripheral->unit->kind->write != NULL) {
        peripheral->unit->kind->write(peripheral, offset, value);
        machine_serve_dma(machine);
    } else {
        REGISTER(peripheral, offset) = value;
    }
}

static bool write_bus(void *context, uint32_t address, uint32_t size, uint32_t value) {
    struct machine *machine = context;
    struct peripheral *peripheral = memory_map_peripheral_at(machine, address);
    const struct memory *flash = &machine->core.flash;
    const uint32_t kept = ~(low_bits(8 * size) << 8 * (address % 4));
    const uint32_t placed = value << 8 * (address % 4);
    if (peripheral != NULL) {
        const uint32_t offset = (uint32_t)offset_in(peripheral, address);
        begin_access(machine, peripheral, size, 1);
        // Firmware that is stuck may still feed its watchdog.
        if (machine->poll.address != 0 && !machine->in_dma &&
            !peripheral->unit->kind->is_watchdog) {
            polling_end(machine);
        }
        write_peripheral(peripheral, offset, (REGISTER(peripheral, offset) & kept) | placed);
        return true;
    }
    uint8_t *bytes = memory_holds(flash, address, size) ? flash->bytes + (address - flash->base)
                                                        : memory_at(machine, address, size);
    if (bytes != NULL && (uintptr_t)bytes - (uintptr_t)flash->bytes < flash->size) {
        struct peripheral *interface = machine->by_role[ROLE_FLASH];
        return interface == NULL || interface->unit->kind->program(
                                        interface, (uint32_t)(bytes - flash->bytes), size, value);
    }
    machine->has_external_bus |= address >> 12 == EXTERNAL_CONTROLLER >> 12;
    if (bytes == NULL && is_external(machine, address)) {
        bytes = external_at(machine, address, true);
    }
    if (bytes != NULL) {
        memcpy(bytes, &value, size);
    } else if (address == ITM_PORT) {
        console_print(&machine->output, (uint8_t)value);
    } else if (!is_external(machine, address)) {
        return memory_map_is_register(address) && write_stored(machine, address, placed, kept);
    }
    return true;
}

struct core_bus memory_map_bus(struct machine *machine) {
    return (struct core_bus){read_bus, write_bus, machine};
}

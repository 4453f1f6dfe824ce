#include "sim/firmware/cortex_m/mcu/memory_map.h"

#include "sim/firmware/cortex_m/core/memory.h"

#include <string.h>

enum { POLLING_SAID_MS = 50 };

#define ITM_PORT 0xE0000000U
#define EXTERNAL_MEMORY 0x60000000U
#define EXTERNAL_CONTROLLER 0xA0000000U

// The factory's data, the peripherals, an external bus, and the core's own.
bool memory_map_is_register(uint32_t address) {
    return address >> 20 == 0x1FF || address >> 20 == 0x001 || address >> 29 == 2 ||
           address >> 28 == 0xA || address >> 28 == 0xE;
}

struct stored *memory_map_stored(struct machine *machine, uint32_t address) {
    address &= ~3U;
    uint32_t slot = address * 0x9E3779B1U >> 18;
    while (machine->stored[slot].address != address && machine->stored[slot].address != 0) {
        slot = (slot + 1) % STORED_MAX;
    }
    if (machine->stored[slot].address == 0) {
        if (machine->stored_count >= STORED_MAX / 4 * (memory_map_is_register(address) ? 3U : 2U)) {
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

static void report_polling(struct machine *machine, bool gave_up) {
    const uint32_t address = machine->poll.address;
    const struct peripheral *peripheral = memory_map_peripheral_at(machine, address);
    char function[96];
    char cause[200];
    origins_function(machine->origins, machine->poll.path.addresses[0], function, sizeof function);
    if (peripheral != NULL) {
        text_format(cause, sizeof cause,
                    "The clock of %s is off, so it reads 0. Turn the clock on first",
                    peripheral->unit->name);
    } else {
        text_format(cause, sizeof cause,
                    "etsim does not model that register, so it never changes. "
                    "Give it the value that the firmware waits for, with --set 0x%08X=VALUE",
                    address);
    }
    origins_report(machine->origins,
                   (struct finding_key){FINDING_STUCK_POLLING, OF_FIRMWARE,
                                        (uint8_t)(address >> 2 ^ address >> 10), gave_up},
                   machine->poll.since_ns, machine->poll.path,
                   "The firmware %s polling 0x%08X for %s, in %s. %s.",
                   gave_up ? "was" : "is stuck: it has been", address,
                   time_format_short(machine->poll.last_ns - machine->poll.since_ns).text, function,
                   cause);
}

// For a read of a register that will never change.
static void watch_polling(struct machine *machine, uint32_t address) {
    struct poll *poll = &machine->poll;
    const uint64_t now_ns = machine_ns(machine, machine->now);
    if (poll->address != address || now_ns - poll->last_ns > NS_PER_S) {
        *poll = (struct poll){
            .address = address, .exception = machine->core.exception, .since_ns = now_ns};
    }
    poll->last_ns = now_ns;
    poll->path = machine_path(machine);
    poll->reads++;
}

static bool is_long(const struct poll *poll) {
    return poll->address != 0 && poll->reads > 3 &&
           poll->last_ns - poll->since_ns >= POLLING_SAID_MS * NS_PER_MS;
}

static void end_polling(struct machine *machine) {
    if (machine->poll.exception == machine->core.exception) {
        if (is_long(&machine->poll)) {
            report_polling(machine, true);
        }
        machine->poll.address = 0;
    }
}

// Loops are skipped, so the last read may be as old as the last event.
void memory_map_conclude(struct machine *machine) {
    struct poll *poll = &machine->poll;
    bool still = false;
    for (uint32_t i = 0; i < 256 && poll->address != 0 && !still &&
                         machine->core.stop == STOP_NONE && !machine->core.sleeping;
         i++) {
        const uint64_t reads = poll->reads;
        machine_run(machine, machine->core.cycles + 1);
        still = poll->reads != reads;
    }
    if (is_long(poll) || (still && poll->last_ns - poll->since_ns >= NS_PER_MS)) {
        report_polling(machine, !still);
    }
}

// The second RAM, or what the processor boots from, which also shows at address 0.
static uint8_t *memory_at(struct machine *machine, uint32_t address, uint32_t size) {
    const struct peripheral *syscfg = machine->by_role[ROLE_SYSCFG];
    const struct memory more = {machine->more_ram, machine->part.more_ram.base,
                                machine->part.more_ram.size};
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
}

// Once its controller has been set up, an external memory, or an LCD, is taken to keep
// what is written.
static bool is_external(const struct machine *machine, uint32_t address) {
    return machine->has_external_bus && address >= EXTERNAL_MEMORY && address < EXTERNAL_CONTROLLER;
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
        const uint32_t offset = (uint32_t)offset_in(peripheral, address);
        begin_access(machine, peripheral, size, 2);
        *value = peripheral->unit->kind->read != NULL
                     ? peripheral->unit->kind->read(peripheral, offset)
                     : REGISTER(peripheral, offset);
        machine_serve_dma(machine);
    } else if (peripheral != NULL || memory_map_is_register(address)) {
        const struct stored *stored = memory_map_stored(machine, address);
        *value = stored != NULL ? stored->value | stored->ones : 0;
        machine_catch_up(machine);
        watch_polling(machine, address & ~3U);
    } else if (is_external(machine, address)) {
        const struct stored *stored = memory_map_stored(machine, address);
        *value = stored != NULL ? stored->value : 0;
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
    } else if (peripheral->unit->kind->write != NULL) {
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
            end_polling(machine);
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
    const bool is_kept = memory_map_is_register(address) || is_external(machine, address);
    machine->has_external_bus |= address >> 12 == EXTERNAL_CONTROLLER >> 12;
    struct stored *stored = bytes == NULL && is_kept ? memory_map_stored(machine, address) : NULL;
    if (bytes != NULL) {
        memcpy(bytes, &value, size);
    } else if (address == ITM_PORT) {
        firmware_print(machine->output, (uint8_t)value);
    } else if (stored != NULL && !stored->fixed) {
        stored->value = (stored->value & kept) | placed;
    }
    return bytes != NULL || is_kept;
}

struct core_bus memory_map_bus(struct machine *machine) {
    return (struct core_bus){read_bus, write_bus, machine};
}

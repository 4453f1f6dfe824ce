#include "sim/firmware/cortex_m/mcu/lifetime.h"

#include "sim/firmware/cortex_m/mcu/memory_map.h"

#include <stdlib.h>
#include <string.h>

void machine_reset(struct machine *machine, enum reset_cause cause) {
    machine->now = machine->core.cycles;
    machine->reset_due = RESET_NONE;
    machine->poll.address = 0;
    machine->ended_poll.address = 0;
    machine->runs_on_crystal = false;
    machine->wait_states = 0;
    machine->dividers[ON_AHB] = machine->dividers[ON_APB1] = machine->dividers[ON_APB2] = 1;
    machine_set_hz(machine, machine->by_role[ROLE_RCC] == NULL && machine->crystal_hz != 0
                                ? machine->crystal_hz
                                : machine->part.hz);
    for (uint32_t i = 0; i < machine->part.unit_count; i++) {
        struct peripheral *peripheral = &machine->peripherals[i];
        if (cause == RESET_POWER || !peripheral->unit->kind->outlasts_reset) {
            peripheral_reset(peripheral);
        }
    }
    if (machine->by_role[ROLE_RCC] != NULL) {
        machine->by_role[ROLE_RCC]->unit->kind->after_reset(machine->by_role[ROLE_RCC], cause);
    }
    machine_refresh_ports(machine);
    core_reset(&machine->core, machine->vector_table);
}

static void watch_irq_line(struct peripheral *self) {
    struct machine *machine = self->machine;
    board_advance(machine->pins.board, machine_ns(machine, machine->now));
    machine_sense(machine);
    peripheral_schedule(
        self, max_u64(machine->now + 1,
                      machine_cycle_at(machine, board_next_animation_step(machine->pins.board))));
}

static void place_peripherals(struct machine *machine) {
    static const struct peripheral_kind watcher = {.has_own_clock = true, .on_due = watch_irq_line};
    static const struct unit irq_line = {.kind = &watcher};
    const struct part *part = &machine->part;
    machine->peripherals[UNITS_MAX] = (struct peripheral){.machine = machine, .unit = &irq_line};
    for (uint32_t i = 0; i < part->unit_count; i++) {
        const struct unit *unit = &part->units[i];
        machine->peripherals[i] = (struct peripheral){
            .machine = machine, .unit = unit, .pins = {NO_PIN, NO_PIN, NO_PIN, NO_PIN, NO_PIN}};
        machine->by_role[unit->kind->role] = &machine->peripherals[i];
        if (unit->kind->role == ROLE_PORT) {
            machine->ports[unit->port] = &machine->peripherals[i];
        }
    }
    for (uint32_t i = 0; i < part->unit_count; i++) {
        const uint32_t address = part->units[i].clock_register;
        const struct peripheral *owner = memory_map_peripheral_at(machine, address);
        if (address != 0) {
            machine->peripherals[i].clock =
                owner != NULL && owner->unit->kind->find_register == NULL
                    ? &REGISTER(owner, address - owner->unit->base)
                    : &memory_map_stored(machine, address)->value;
        }
    }
}

bool machine_open(struct machine *machine, struct error *error) {
    // As a debugger leaves them: the ITM's first port is ready and enabled.
    static const uint32_t itm_registers[] = {0xE0000000, 0xE0000E00, 0xE0000E80};
    const struct part *part = &machine->part;
    struct core *core = &machine->core;
    core->kind = part->core;
    core->has_mpu = part->has_mpu;
    core->flash = (struct memory){malloc(part->flash.size), part->flash.base, part->flash.size};
    core->ram = (struct memory){calloc(1, part->ram.size), part->ram.base, part->ram.size};
    core->bus = memory_map_bus(machine);
    machine->more_ram = calloc(1, part->more_ram.size + 1);
    machine->hz = part->hz;
    machine->next_due = CYCLES_NEVER;
    if (core->flash.bytes == NULL || core->ram.bytes == NULL || machine->more_ram == NULL ||
        !core_open(core)) {
        return fail(error, "out of memory");
    }
    place_peripherals(machine);
    const struct peripheral *flash = machine->by_role[ROLE_FLASH];
    memset(core->flash.bytes, flash != NULL && flash->unit->kind->erases_to_zero ? 0 : 0xFF,
           part->flash.size);
    for (uint32_t i = 0; i < part->rule_count; i++) {
        memory_map_stored(machine, part->rules[i].address)->rule = &part->rules[i];
    }
    for (size_t i = 0; i < COUNT_OF(itm_registers); i++) {
        memory_map_stored(machine, itm_registers[i])->ones = 1;
    }
    // An STM32F4 has it in the upper half.
    memory_map_stored(machine, part->size_register)->ones = part->flash.size / 1024 * 0x10001;
    return true;
}

void machine_close(struct machine *machine) {
    core_close(&machine->core);
    free(machine->core.flash.bytes);
    free(machine->core.ram.bytes);
    free(machine->more_ram);
    for (size_t i = 0; i < EXTERNAL_PAGES; i++) {
        free(machine->external[i]);
    }
}

#include "sim/firmware/cortex_m/mcu/machine.h"

#include "sim/firmware/cortex_m/mcu/memory_map.h"

#include <stdlib.h>
#include <string.h>

// Time

uint64_t machine_ns(const struct machine *machine, uint64_t cycle) {
    const uint64_t cycles = cycle - min_u64(cycle, machine->epoch_cycle);
    return machine->epoch_ns + (cycles < UINT64_MAX / NS_PER_S
                                    ? cycles * NS_PER_S / machine->hz
                                    : (uint64_t)((uint128)cycles * NS_PER_S / machine->hz));
}

uint64_t machine_cycle_at(const struct machine *machine, uint64_t t_ns) {
    if (t_ns == TIME_NEVER) {
        return CYCLES_NEVER;
    }
    return machine->epoch_cycle +
           (uint64_t)(((uint128)(t_ns - min_u64(t_ns, machine->epoch_ns)) * machine->hz + NS_PER_S -
                       1) /
                      NS_PER_S);
}

// Whoever runs the core asked for a time, which is now another cycle. So are the events of
// peripherals with clocks of their own, which are called to look again.
void machine_set_hz(struct machine *machine, uint64_t hz) {
    if (hz == machine->hz) {
        return;
    }
    machine->epoch_ns = machine_ns(machine, machine->core.cycles);
    machine->epoch_cycle = machine->core.cycles;
    machine->hz = hz;
    machine->fastest_hz = max_u64(machine->fastest_hz, hz);
    core_stop_by(&machine->core, 0);
    for (uint64_t rest = machine->scheduled; rest != 0; rest &= rest - 1) {
        struct peripheral *peripheral = &machine->peripherals[__builtin_ctzll(rest)];
        if (peripheral->unit->kind->has_own_clock) {
            peripheral_schedule(peripheral, machine->core.cycles);
        }
    }
}

void peripheral_schedule(struct peripheral *self, uint64_t cycle) {
    struct machine *machine = self->machine;
    const uint64_t bit = BIT64(peripheral_index(self));
    self->due = cycle;
    machine->scheduled =
        cycle != CYCLES_NEVER ? machine->scheduled | bit : machine->scheduled & ~bit;
    machine->next_due = min_u64(machine->next_due, cycle);
    core_stop_by(&machine->core, cycle);
}

void machine_catch_up(struct machine *machine) {
    while (machine->next_due <= machine->core.cycles && !machine->in_dma) {
        struct peripheral *first = NULL;
        for (uint64_t rest = machine->scheduled; rest != 0; rest &= rest - 1) {
            struct peripheral *other = &machine->peripherals[__builtin_ctzll(rest)];
            first = first == NULL || other->due < first->due ? other : first;
        }
        machine->next_due = first != NULL ? first->due : CYCLES_NEVER;
        if (first != NULL && first->due <= machine->core.cycles) {
            machine->now = first->due;
            machine->core.unsteady = true;
            peripheral_schedule(first, CYCLES_NEVER);
            first->unit->kind->on_due(first);
            dma_serve(machine);
        }
    }
    machine->now = machine->in_dma ? machine->now : machine->core.cycles;
}

void machine_run(struct machine *machine, uint64_t cycle) {
    core_run(&machine->core, min_u64(cycle, machine->next_due));
    machine_catch_up(machine);
}

// Pins

struct call_path machine_path(const struct machine *machine) {
    return calls_path(&machine->core.calls, machine->core.r[PC]);
}

void machine_sense(struct machine *machine) {
    if (machine->by_role[ROLE_EXTI] != NULL) {
        exti_sense(machine->by_role[ROLE_EXTI]);
    }
}

static void watch_irq_line(struct peripheral *self) {
    struct machine *machine = self->machine;
    board_advance(machine->pins.board, machine_ns(machine, machine->now));
    machine_sense(machine);
    peripheral_schedule(
        self, max_u64(machine->now + 1,
                      machine_cycle_at(machine, board_next_animation_step(machine->pins.board))));
}

void machine_drive(struct machine *machine, const struct call_path *origin, uint8_t tolerance_pct) {
    struct board *board = machine->pins.board;
    const uint64_t now_ns = machine_ns(machine, machine->now);
    if (origins_are_known(machine->origins) && pins_would_move(&machine->pins)) {
        const struct call_path path = origin != NULL ? *origin : machine_path(machine);
        origins_note(machine->origins, now_ns, &path);
    }
    if (board->tolerance_pct != tolerance_pct) {
        board_tell(board, INPUT_TOLERANCE, tolerance_pct);
    }
    pins_drive(&machine->pins, now_ns);
    origins_follow(machine->origins);
    if (board->changes != machine->changes_seen && machine->pins.wiring.pins[WIRE_IRQ] != NO_PIN) {
        machine->changes_seen = board->changes;
        peripheral_schedule(&machine->peripherals[UNITS_MAX], machine->now);
    }
    machine_sense(machine);
}

void peripheral_signal(struct peripheral *self, enum signal signal, bool level,
                       uint8_t tolerance_pct) {
    struct machine *machine = self->machine;
    const int32_t pin = self->pins[signal];
    if (level == bit_of(self->low_signals, signal)) {
        self->low_signals ^= BIT(signal);
        if (pin != NO_PIN) {
            machine->pins.pins[pin].peripheral_level = level;
            pins_changed(&machine->pins, pin, machine_ns(machine, machine->now));
            machine_drive(machine, &self->origin, tolerance_pct);
        }
    }
}

// Peripherals

void peripheral_interrupt(struct peripheral *self, uint32_t output, bool level) {
    const struct unit *unit = self->unit;
    if (unit->irq_count > 0 && level != bit_of(self->irq_levels, output)) {
        const uint32_t irq = unit->irqs[min_u64(output, unit->irq_count - 1)];
        uint8_t *sources = &self->machine->irq_sources[irq];
        self->irq_levels ^= BIT(output);
        *sources = (uint8_t)(level ? *sources + 1 : *sources - 1);
        core_set_irq(&self->machine->core, irq, *sources > 0);
    }
}

void peripheral_want_dma(struct peripheral *self, enum dma_way way, uint32_t offset, bool wants) {
    self->wants_dma[way] = wants;
    self->dma_offsets[way] = offset;
    self->machine->dma_wanted |= wants ? BIT64(peripheral_index(self)) : 0;
}

void peripheral_not_modelled(const struct peripheral *self, const char *what) {
    machine_report(self->machine, FINDING_NOT_MODELLED, peripheral_index(self), false,
                   "%s: etsim does not model %s, "
                   "so firmware that relies on it will not behave as on a board.",
                   self->unit->name, what);
}

void peripheral_reset(struct peripheral *self) {
    for (uint32_t output = 0; self->irq_levels != 0; output++) {
        peripheral_interrupt(self, output, false);
    }
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        peripheral_signal(self, signal, true, 0);
    }
    memset(&self->due, 0, sizeof *self - offsetof(struct peripheral, due));
    peripheral_schedule(self, CYCLES_NEVER);
    if (self->unit->kind->reset != NULL) {
        self->unit->kind->reset(self);
    }
}

// The whole

void machine_reset(struct machine *machine, enum reset_cause cause) {
    machine->now = machine->core.cycles;
    machine->reset_due = 0;
    machine->poll.address = 0;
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
        rcc_note_reset(machine->by_role[ROLE_RCC], cause);
    }
    gpio_refresh_all(machine);
    core_reset(&machine->core, machine->vector_table);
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
        const struct peripheral *owner = bus_peripheral_at(machine, address);
        if (address != 0) {
            machine->peripherals[i].clock = owner != NULL && owner->unit->kind != &gpio_named
                                                ? &REGISTER(owner, address - owner->unit->base)
                                                : &bus_stored(machine, address)->value;
        }
    }
}

bool machine_open(struct machine *machine, struct error *error) {
    // As a debugger leaves them: the ITM's first port is ready and enabled.
    static const uint32_t itm_registers[] = {0xE0000000, 0xE0000E00, 0xE0000E80};
    const struct part *part = &machine->part;
    struct core *core = &machine->core;
    core->kind = part->core;
    core->flash = (struct memory){malloc(part->flash.size), part->flash.base, part->flash.size};
    core->ram = (struct memory){calloc(1, part->ram.size), part->ram.base, part->ram.size};
    core->bus = bus_of(machine);
    machine->more_ram = calloc(1, part->more_ram.size + 1);
    machine->hz = part->hz;
    machine->next_due = CYCLES_NEVER;
    if (core->flash.bytes == NULL || core->ram.bytes == NULL || machine->more_ram == NULL ||
        !core_open(core)) {
        return fail(error, "out of memory");
    }
    memset(core->flash.bytes, 0xFF, part->flash.size);
    place_peripherals(machine);
    for (uint32_t i = 0; i < part->ones_count; i++) {
        bus_stored(machine, part->ones[i].address)->ones = part->ones[i].bits;
    }
    for (size_t i = 0; i < COUNT_OF(itm_registers); i++) {
        bus_stored(machine, itm_registers[i])->ones = 1;
    }
    // An STM32F4 has it in the upper half.
    bus_stored(machine, part->size_register)->ones = part->flash.size / 1024 * 0x10001;
    return true;
}

void machine_close(struct machine *machine) {
    core_close(&machine->core);
    free(machine->core.flash.bytes);
    free(machine->core.ram.bytes);
    free(machine->more_ram);
}

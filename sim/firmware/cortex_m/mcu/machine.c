#include "sim/firmware/cortex_m/mcu/machine.h"

#include "sim/firmware/cortex_m/core/exceptions.h"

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
            if (first == NULL || other->due < first->due) {
                first = other;
            }
        }
        machine->next_due = first != NULL ? first->due : CYCLES_NEVER;
        if (first != NULL && first->due <= machine->core.cycles) {
            machine->now = first->due;
            machine->core.unsteady = true;
            peripheral_schedule(first, CYCLES_NEVER);
            first->unit->kind->on_due(first);
            machine_serve_dma(machine);
        }
    }
    if (!machine->in_dma) {
        machine->now = machine->core.cycles;
    }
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
    struct peripheral *exti = machine->by_role[ROLE_EXTI];
    if (exti != NULL) {
        exti->unit->kind->sense(exti);
    }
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

void machine_refresh_ports(struct machine *machine) {
    for (size_t i = 0; i < PORTS_MAX; i++) {
        if (machine->ports[i] != NULL) {
            machine->ports[i]->unit->kind->refresh(machine->ports[i]);
        }
    }
    machine_drive(machine, NULL, CORE_TOLERANCE_PCT);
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
    if (wants) {
        self->machine->dma_wanted |= BIT64(peripheral_index(self));
    }
}

void peripheral_hold_value(struct peripheral *self, uint64_t until) {
    struct core *core = &self->machine->core;
    if (core->skips && !self->machine->in_dma) {
        core->held.until = until;
    }
    if (core->trace != NULL) {
        core->limit = min_u64(core->limit, until);
    }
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

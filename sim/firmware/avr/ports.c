#include "sim/firmware/avr/ports.h"

#include <avr_ioport.h>
#include <sim_cycle_timers.h>

static struct port *port_of(struct machine *machine, int32_t pin) {
    return &machine->ports[(pin - FIRST_PORT_PIN) / PINS_PER_PORT];
}

static uint8_t mask_of(int32_t pin) {
    return (uint8_t)BIT(pin % PINS_PER_PORT);
}

// Unless simavr is told that the level comes from outside, a pull-up erases it.
static void tell_outside_levels(struct machine *machine, const struct port *port) {
    const uint32_t letter = 'A' + (uint32_t)(port - machine->ports);
    avr_ioport_external_t external = {letter & 0x7F, port->input_mask, port->input_levels};
    avr_ioctl(machine->avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(letter), &external);
}

// The level that the pin has as an input. False if it had that already.
static bool hold(struct machine *machine, int32_t pin, bool level) {
    struct port *port = port_of(machine, pin);
    if ((port->input_mask & mask_of(pin)) && level == ((port->input_levels & mask_of(pin)) != 0)) {
        return false;
    }
    port->input_mask |= mask_of(pin);
    port->input_levels =
        (uint8_t)((port->input_levels & ~mask_of(pin)) | (level ? mask_of(pin) : 0));
    tell_outside_levels(machine, port);
    return true;
}

static void note_low_interrupts(struct machine *machine) {
    machine->low_interrupts = 0;
    for (uint32_t i = 0; machine->external != NULL && i < EXTINT_COUNT; i++) {
        const uint32_t letter = (machine->external->eint[i].port_ioctl & 0xFF) - 'A';
        const struct port *port = &machine->ports[letter < PORTS_MAX ? letter : 0];
        if (letter < PORTS_MAX &&
            (port->input_mask & ~port->input_levels & BIT(machine->external->eint[i].port_pin))) {
            machine->low_interrupts |= BIT(i);
        }
    }
    if (machine->low_interrupts != 0) {
        machine->pause_cycle = 0;
    }
}

// simavr either sees only the edge, or polls every such pin in every cycle.
void ports_raise_low_interrupts(struct machine *machine) {
    avr_t *avr = machine->avr;
    for (uint32_t bits = machine->low_interrupts; bits != 0 && avr->sreg[S_I]; bits &= bits - 1) {
        __typeof__(&machine->external->eint[0]) pin = &machine->external->eint[__builtin_ctz(bits)];
        if (pin->isc[1].reg != 0 && avr_regbit_get_array(avr, pin->isc, 2) == 0 &&
            avr_regbit_get(avr, pin->vector.enable)) {
            avr_raise_interrupt(avr, &pin->vector);
        }
    }
}

static void feed(struct machine *machine, int32_t pin, bool level) {
    if (pin != NO_PIN && hold(machine, pin, level)) {
        avr_raise_irq(port_of(machine, pin)->signals + pin % PINS_PER_PORT, level);
    }
}

static void feed_from_outside(struct machine *machine, int32_t pin) {
    struct port *port = port_of(machine, pin);
    if (machine->pins.outside[pin] != DRIVE_NONE) {
        feed(machine, pin, machine->pins.outside[pin] == DRIVE_HIGH);
        note_low_interrupts(machine);
        return;
    }
    port->input_mask &= (uint8_t)~mask_of(pin);
    tell_outside_levels(machine, port);
    avr_raise_irq(port->signals + pin % PINS_PER_PORT, machine->pins.pins[pin].latch);
    note_low_interrupts(machine);
}

uint64_t ports_follow_irq(struct machine *machine) {
    const int32_t pin = machine->pins.wiring.pins[WIRE_IRQ];
    if (pin == NO_PIN) {
        return TIME_NEVER;
    }
    feed(machine, pin, pins_read(&machine->pins, pin, machine_now_ns(machine)));
    note_low_interrupts(machine);
    return board_next_animation_step(machine->board);
}

static avr_cycle_count_t on_irq_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)when;
    const uint64_t next_ns = ports_follow_irq(context);
    return next_ns != TIME_NEVER ? max_u64(avr->cycle + 1, machine_cycle_of(context, next_ns)) : 0;
}

// Gives the pins the levels of the nets that a device may pull.
static void feed_answers(struct machine *machine) {
    const struct board *board = machine->board;
    const struct wiring *wiring = &machine->pins.wiring;
    for (uint64_t rest = wiring->connected & ALL_NETS; rest != 0; rest &= rest - 1) {
        const uint32_t net = (uint32_t)__builtin_ctzll(rest);
        // The pins of a 3-wire bus are read only as inputs, and their own edges need not come back.
        const uint64_t levels = net_line(net) <= LINE_SDA ? board->nets : ~board->pulled;
        feed(machine, wiring->pins[net], levels & BIT64(net));
    }
}

static avr_cycle_count_t on_answer_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    (void)when;
    struct machine *machine = context;
    board_wait(machine->board, machine_now_ns(machine));
    feed_answers(machine);
    return 0;
}

void ports_refresh(struct machine *machine) {
    struct board *board = machine->board;
    if (origins_are_known(&machine->origins) && pins_would_move(&machine->pins)) {
        const struct call_path path =
            machine->edge_origin != NULL ? *machine->edge_origin : machine_call_path(machine);
        origins_note(&machine->origins, machine_now_ns(machine), &path);
    }
    pins_drive(&machine->pins, machine_now_ns(machine));
    origins_follow(&machine->origins);
    feed_answers(machine);
    if (board->pull_due_ns != TIME_NEVER && machine->edge_cycle == 0) {
        const uint64_t due = machine_cycle_of(machine, board->pull_due_ns);
        avr_cycle_timer_register(machine->avr, due - min_u64(due, machine->avr->cycle),
                                 on_answer_due, machine);
    }
    if (board->changes != machine->changes_seen && machine->pins.wiring.pins[WIRE_IRQ] != NO_PIN) {
        machine->changes_seen = board->changes;
        avr_cycle_timer_register(machine->avr, 1, on_irq_due, machine);
    }
}

static void follow_port(const struct port *port, uint32_t bits) {
    struct machine *machine = port->machine;
    const bool has_usi = port->override != NULL;
    for (; bits != 0; bits &= bits - 1) {
        const int32_t number =
            PIN_OF_PORT('A' + (int32_t)(port - machine->ports), __builtin_ctz(bits));
        struct pin *pin = &machine->pins.pins[number];
        pin->latch = port->output & mask_of(number);
        pin->pull = pin->latch ? PULL_UP : PULL_NONE;
        pin->open_drain =
            !has_usi && pin->taken && wiring_find(&machine->native, number) <= LINE_SDA;
        pin->direction =
            pin->open_drain || (port->direction & mask_of(number)) ? PIN_OUTPUT : PIN_INPUT;
        if (has_usi) {
            port->override(machine, number, pin);
        }
        pins_changed(&machine->pins, number, machine_now_ns(machine));
        // It may be an open-drain line, which would wait for its pull-up.
        if (machine->is_probe && pin->direction == PIN_OUTPUT &&
            machine->pins.outside[number] == DRIVE_NONE &&
            wiring_find(&machine->pins.wiring, number) == WIRE_COUNT) {
            hold(machine, number, true);
        }
    }
    ports_refresh(machine);
    if (has_usi) {
        port->after_change(machine);
    }
}

void ports_follow(struct machine *machine, int32_t pin) {
    follow_port(port_of(machine, pin), mask_of(pin));
}

void ports_take(struct machine *machine, int32_t pin, bool taken, bool level) {
    if (pin != NO_PIN) {
        machine->pins.pins[pin].taken = taken;
        machine->pins.pins[pin].peripheral_level = level;
        ports_follow(machine, pin);
    }
}

// The signal for DDR comes before the register changes, so the values are taken from the signals.
static void on_port_write(avr_irq_t *signal, uint32_t value, void *context) {
    struct port *port = context;
    uint8_t *bits =
        signal == port->signals + IOPORT_IRQ_DIRECTION_ALL ? &port->direction : &port->output;
    const uint8_t changed = (uint8_t)(*bits ^ value);
    *bits = (uint8_t)value;
    follow_port(port, changed);
}

void ports_reset(struct machine *machine) {
    for (struct port *port = machine->ports; port < machine->ports + PORTS_MAX; port++) {
        port->machine = machine;
        port->direction = port->output = port->input_mask = port->input_levels = 0;
        // A signal drops a value that it has had already, even one from before the reset.
        for (size_t i = 0; port->signals != NULL && i < IOPORT_IRQ_COUNT; i++) {
            port->signals[i].flags |= IRQ_FLAG_INIT;
        }
    }
    for (uint32_t number = 0; number < EXTINT_COUNT; number++) {
        avr_extint_set_strict_lvl_trig(machine->avr, (uint8_t)number, 0);
    }
    pins_reset(&machine->pins, (struct pin){.direction = PIN_INPUT});
    for (int32_t pin = FIRST_PORT_PIN; pin < PIN_COUNT; pin++) {
        pins_changed(&machine->pins, pin, machine_now_ns(machine));
        if (machine->pins.outside[pin] != DRIVE_NONE) {
            feed_from_outside(machine, pin);
        }
    }
    note_low_interrupts(machine);
    machine->changes_seen = UINT64_MAX;
    ports_refresh(machine);
}

// An Uno numbers port D from 0, B from 8 and C from 14.
static int32_t uno_pin(int32_t number) {
    if (number < 8) {
        return PIN_OF_PORT('D', number);
    }
    return number < 14 ? PIN_OF_PORT('B', number - 8) : PIN_OF_PORT('C', number - 14);
}

static bool resolve_pin(struct machine *machine, int32_t *pin, struct error *error) {
    if (*pin == NO_PIN) {
        return true;
    }
    if (*pin < FIRST_PORT_PIN && (!machine->part->is_uno || *pin >= 20)) {
        return fail(
            error,
            "plain pin numbers are those of an Uno, 0 to 19; name the port and bit, as in PB2");
    }
    if (*pin < FIRST_PORT_PIN) {
        *pin = uno_pin(*pin);
    }
    return (port_of(machine, *pin)->signals != NULL && *pin % PINS_PER_PORT < 8) ||
           fail(error, "the %s has no pin %s", machine->mcu, wiring_pin_name(*pin).text);
}

static void take_native_pin(struct machine *machine, uint32_t wire) {
    struct wiring *wiring = &machine->pins.wiring;
    if (wiring->pins[wire] == NO_PIN &&
        wiring_find(wiring, machine->native.pins[wire]) == WIRE_COUNT) {
        wiring_connect(wiring, wire, machine->native.pins[wire]);
    }
}

bool ports_set(struct machine *machine, const struct setting *setting, struct error *error) {
    struct setting resolved = *setting;
    int32_t pin = setting->kind == SETTING_PIN ? (int32_t)setting->which : NO_PIN;
    if (!resolve_pin(machine, &pin, error)) {
        return false;
    }
    resolved.which = pin != NO_PIN ? pin : setting->which;
    if (!setting_apply_to_pins(&resolved, &machine->pins, error)) {
        return false;
    }
    if (pin != NO_PIN) {
        feed_from_outside(machine, pin);
    } else if (!machine->is_probe) {
        take_native_pin(machine, LINE_SCL);
        take_native_pin(machine, LINE_SDA);
    }
    return true;
}

bool ports_connect(struct machine *machine, const char *wires, struct error *error) {
    int32_t *pins = machine->pins.wiring.pins;
    pins_init(&machine->pins, machine->board, (struct pin){.direction = PIN_INPUT});
    machine->native = wiring_none();
    machine->external = (avr_extint_t *)machine_module(machine, "extint");
    for (uint32_t letter = 'A'; letter < 'A' + PORTS_MAX; letter++) {
        struct port *port = &machine->ports[letter - 'A'];
        port->signals = avr_io_getirq(machine->avr, AVR_IOCTL_IOPORT_GETIRQ(letter), 0);
        if (port->signals != NULL) {
            avr_irq_register_notify(port->signals + IOPORT_IRQ_DIRECTION_ALL, on_port_write, port);
            avr_irq_register_notify(port->signals + IOPORT_IRQ_REG_PORT, on_port_write, port);
        }
    }
    if (!wiring_parse(&machine->native, machine->part->wires, error) ||
        !wiring_parse(&machine->pins.wiring, wires, error)) {
        return false;
    }
    for (size_t wire = 0; wire < WIRE_COUNT; wire++) {
        if (!resolve_pin(machine, &pins[wire], error)) {
            error_prefix(error, "wire");
            return false;
        }
    }
    for (uint64_t rest = board_used_nets(machine->board); rest != 0; rest &= rest - 1) {
        const uint32_t net = (uint32_t)__builtin_ctzll(rest);
        take_native_pin(machine, net);
        if (pins[net] == NO_PIN) {
            return fail(error, "say which pin %s is on, with --wire, as in %s=PB0",
                        net_name(net).text, net_name(net).text);
        }
    }
    return true;
}

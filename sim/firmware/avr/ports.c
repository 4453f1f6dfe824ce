// Port pins to lines, and SCL, SDA and IRQ back to pins.
#include "sim/firmware/avr/machine.h"

#include <avr_ioport.h>
#include <sim_cycle_timers.h>
#include <string.h>

static const struct family {
    const char *numbers; // after "atmega"
    const char *wires;
} families[] = {
    {" 8 48 88 168 328 ", "scl=PC5,sda=PC4,clk=PB5,din=PB3,stb=PB2"},
    {" 16 32 164 324 644 1284 ", "scl=PC0,sda=PC1,clk=PB7,din=PB5,stb=PB4"},
    {" 32u4 128 1280 1281 2560 ", "scl=PD0,sda=PD1,clk=PB1,din=PB2,stb=PB0"},
};

uint64_t machine_now_ns(const struct machine *machine) {
    return time_of_index(machine->edge_cycle != 0 ? machine->edge_cycle : machine->avr->cycle,
                         machine->avr->frequency);
}

uint64_t machine_cycle_at(const struct machine *machine, uint64_t t_ns) {
    return (uint64_t)(((uint128)t_ns * machine->avr->frequency + NS_PER_S - 1) / NS_PER_S);
}

static struct port *port_of(struct machine *machine, int32_t pin) {
    return &machine->ports[(pin - FIRST_PORT_PIN) / PINS_PER_PORT];
}

static uint8_t bit_of(int32_t pin) {
    return (uint8_t)BIT(pin % PINS_PER_PORT);
}

// Unless simavr is told that the level comes from outside, a pull-up erases it.
static void feed(struct machine *machine, int32_t pin, bool level) {
    struct port *port = pin != NO_PIN ? port_of(machine, pin) : NULL;
    if (port == NULL ||
        ((port->input_mask & bit_of(pin)) && level == ((port->input_levels & bit_of(pin)) != 0))) {
        return;
    }
    port->input_mask |= bit_of(pin);
    port->input_levels = (uint8_t)((port->input_levels & ~bit_of(pin)) | (level ? bit_of(pin) : 0));
    const uint32_t letter = 'A' + (uint32_t)(port - machine->ports);
    avr_ioport_external_t external = {letter & 0x7F, port->input_mask, port->input_levels};
    avr_ioctl(machine->avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(letter), &external);
    avr_raise_irq(port->signals + pin % PINS_PER_PORT, level);
}

static avr_cycle_count_t on_irq_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)when;
    struct machine *machine = context;
    struct board *board = machine->board;
    feed(machine, machine->pins.wiring.pins[WIRE_IRQ],
         pins_read(&machine->pins, machine->pins.wiring.pins[WIRE_IRQ], machine_now_ns(machine)));
    const uint64_t next_ns = board_next_animation_step(board);
    return next_ns != TIME_NEVER ? max_u64(avr->cycle + 1, machine_cycle_at(machine, next_ns)) : 0;
}

static avr_cycle_count_t on_answer_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    (void)when;
    struct machine *machine = context;
    feed(machine, machine->pins.wiring.pins[LINE_SDA],
         board_drive(machine->board, machine_now_ns(machine), 0, 0) & SDA_BIT);
    return 0;
}

void ports_refresh(struct machine *machine) {
    struct board *board = machine->board;
    pins_drive(&machine->pins, machine_now_ns(machine));
    const uint32_t lines = board->lines;
    feed(machine, machine->pins.wiring.pins[LINE_SCL], lines & SCL_BIT);
    feed(machine, machine->pins.wiring.pins[LINE_SDA], lines & SDA_BIT);
    if (board->pull_due_ns != TIME_NEVER && machine->edge_cycle == 0) {
        avr_cycle_timer_register(machine->avr, machine_cycle_at(machine, I2C_TARGET_DELAY_NS),
                                 on_answer_due, machine);
    }
    if (board->changes != machine->changes_seen && machine->pins.wiring.pins[WIRE_IRQ] != NO_PIN) {
        machine->changes_seen = board->changes;
        avr_cycle_timer_register(machine->avr, 1, on_irq_due, machine);
    }
}

static void follow_port(const struct port *port, uint32_t bits) {
    struct machine *machine = port->machine;
    for (; bits != 0; bits &= bits - 1) {
        const int32_t number =
            PIN_OF_PORT('A' + (int32_t)(port - machine->ports), __builtin_ctz(bits));
        struct pin *pin = &machine->pins.pins[number];
        pin->latch = port->output & bit_of(number);
        pin->pull = pin->latch ? PULL_UP : PULL_NONE;
        pin->open_drain = pin->taken && wiring_find(&machine->native, number) <= LINE_SDA;
        pin->direction =
            pin->open_drain || (port->direction & bit_of(number)) ? PIN_OUTPUT : PIN_INPUT;
    }
    ports_refresh(machine);
}

void ports_take(struct machine *machine, int32_t pin, bool taken, bool level) {
    if (pin != NO_PIN) {
        machine->pins.pins[pin].taken = taken;
        machine->pins.pins[pin].peripheral_level = level;
        follow_port(port_of(machine, pin), bit_of(pin));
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
        *port = (struct port){.machine = machine, .signals = port->signals};
    }
    pins_reset(&machine->pins, (struct pin){.direction = PIN_INPUT});
    machine->changes_seen = UINT64_MAX;
    ports_refresh(machine);
}

static const struct family *family_of(const char *mcu) {
    const char *number = text_after_prefix(mcu, "atmega");
    char word[24];
    text_format(word, sizeof word, " %.*s ",
                number != NULL ? (int)strspn(number, "0123456789u") : 0,
                number != NULL ? number : "");
    for (const struct family *family = families; family < families + COUNT_OF(families); family++) {
        if (strstr(family->numbers, word) != NULL) {
            return family;
        }
    }
    return NULL;
}

// An Uno numbers port D from 0, B from 8 and C from 14.
static int32_t uno_pin(int32_t number) {
    if (number < 8) {
        return PIN_OF_PORT('D', number);
    }
    return number < 14 ? PIN_OF_PORT('B', number - 8) : PIN_OF_PORT('C', number - 14);
}

bool ports_connect(struct machine *machine, const char *mcu, const char *wires,
                   struct error *error) {
    const struct family *family = family_of(mcu);
    int32_t *pins = machine->pins.wiring.pins;
    pins_init(&machine->pins, machine->board, (struct pin){.direction = PIN_INPUT});
    machine->native = wiring_none();
    if (!wiring_parse(&machine->native, family != NULL ? family->wires : NULL, error) ||
        !wiring_parse(&machine->pins.wiring, wires, error)) {
        return false;
    }
    for (size_t wire = 0; wire < WIRE_COUNT; wire++) {
        if (pins[wire] != NO_PIN && pins[wire] < FIRST_PORT_PIN &&
            (family != families || pins[wire] >= 20)) {
            return fail(
                error,
                "wire: plain pin numbers are those of an Uno, 0 to 19; name the port and bit, "
                "as in PB2");
        }
        pins[wire] =
            pins[wire] != NO_PIN && pins[wire] < FIRST_PORT_PIN ? uno_pin(pins[wire]) : pins[wire];
    }
    for (uint32_t wire = 0; wire < WIRE_COUNT; wire++) {
        const bool is_used = wire <= LINE_SDA ? machine->board->i2c_chips != 0
                                              : machine->board->three_wire_chips != 0;
        if (pins[wire] == NO_PIN && is_used &&
            wiring_find(&machine->pins.wiring, machine->native.pins[wire]) == WIRE_COUNT) {
            pins[wire] = machine->native.pins[wire];
        }
        if (pins[wire] == NO_PIN) {
            if (is_used && wire < LINE_STB + board_strobe_count(machine->board)) {
                return fail(error, "say which pin %s is on, with --wire, as in %s=PB0",
                            line_name(wire).text, line_name(wire).text);
            }
            continue;
        }
        struct port *port = port_of(machine, pins[wire]);
        const uint32_t letter = 'A' + (uint32_t)(port - machine->ports);
        port->signals = avr_io_getirq(machine->avr, AVR_IOCTL_IOPORT_GETIRQ(letter), 0);
        if (port->signals == NULL || pins[wire] % PINS_PER_PORT >= 8) {
            return fail(error, "wire: the %s has no pin P%c%d", mcu, (char)letter,
                        pins[wire] % PINS_PER_PORT);
        }
        avr_irq_register_notify(port->signals + IOPORT_IRQ_DIRECTION_ALL, on_port_write, port);
        avr_irq_register_notify(port->signals + IOPORT_IRQ_REG_PORT, on_port_write, port);
    }
    return true;
}

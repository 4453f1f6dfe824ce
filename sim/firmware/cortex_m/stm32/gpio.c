// The ports, in the STM32F1's layout, the later one, and any that a part description names; and
// what routes peripherals to their pins.
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum { CRL, F1_IDR = 0x08, F1_ODR = 0x0C, F1_BSRR = 0x10, F1_BRR = 0x14 };
enum {
    MODER,
    OTYPER = 0x04,
    PUPDR = 0x0C,
    IDR = 0x10,
    ODR = 0x14,
    BSRR = 0x18,
    AFRL = 0x20,
    BRR = 0x28
};
enum { AFIO_MAPR = 0x04, ALL_PINS = 0xFFFF };
enum mode { MODE_INPUT, MODE_OUTPUT, MODE_ALTERNATE, MODE_ANALOG };

// A named port keeps its registers in the order of enum port_register.
#define NAMED(self, which) REGISTER(self, 4 * (which))

static int32_t pin_of(const struct peripheral *port, uint32_t bit) {
    return PIN_OF_PORT('A' + (int32_t)port->unit->port, (int32_t)bit);
}

static uint32_t *latches(struct peripheral *port) {
    return port->unit->kind == &gpio_named
               ? &NAMED(port, PORT_OUTPUT)
               : &REGISTER(port, port->unit->kind == &gpio_f1 ? F1_ODR : ODR);
}

static uint32_t remaps(const struct machine *machine) {
    return machine->by_role[ROLE_SYSCFG] != NULL
               ? REGISTER(machine->by_role[ROLE_SYSCFG], AFIO_MAPR)
               : 0;
}

// Gives the pin to the peripheral that is routed to it, if any; else it is left high.
static void route(const struct peripheral *port, uint32_t bit, struct pin *pin) {
    struct machine *machine = port->machine;
    const int32_t number = pin_of(port, bit);
    pin->peripheral_level = true;
    for (struct peripheral *other = machine->peripherals;
         other < machine->peripherals + machine->part.unit_count; other++) {
        const struct unit *unit = other->unit;
        const uint32_t selector = port->unit->kind == &gpio_f1
                                      ? (remaps(machine) & unit->remap_mask) != 0
                                      : REGISTER(port, AFRL + bit / 8 * 4) >> bit % 8 * 4 & 15;
        for (const struct route *way = unit->routes; way < unit->routes + unit->route_count;
             way++) {
            if (way->pin == number && pin->taken && way->selector == selector &&
                peripheral_is_clocked(other)) {
                other->pins[way->signal] = number;
                pin->peripheral_level = !bit_of(other->low_signals, way->signal);
            } else if (way->pin == number && other->pins[way->signal] == number) {
                other->pins[way->signal] = NO_PIN;
            }
        }
    }
}

// On an STM32F1 these belong to the debugger until SWJ_CFG frees them, each from this value on.
static bool is_debug_pin(const struct machine *machine, int32_t pin) {
    static const struct {
        int32_t pin;
        uint32_t freed_by;
    } held[] = {{PIN_OF_PORT('B', 4), 1},
                {PIN_OF_PORT('B', 3), 2},
                {PIN_OF_PORT('A', 15), 2},
                {PIN_OF_PORT('A', 13), 4},
                {PIN_OF_PORT('A', 14), 4}};
    for (size_t i = 0; i < COUNT_OF(held); i++) {
        if (held[i].pin == pin) {
            return bits_of(remaps(machine), 26, 24) < held[i].freed_by;
        }
    }
    return false;
}

static struct pin configuration(struct peripheral *port, uint32_t bit) {
    const bool latch = bit_of(*latches(port), bit);
    if (port->unit->kind == &gpio_named) {
        return (struct pin){.direction =
                                bit_of(NAMED(port, PORT_DIRECTION), bit) == port->unit->output_is
                                    ? PIN_OUTPUT
                                    : PIN_INPUT,
                            .latch = latch,
                            .open_drain = bit_of(NAMED(port, PORT_OPEN_DRAIN), bit),
                            .pull = bit_of(NAMED(port, PORT_PULL_UP), bit)     ? PULL_UP
                                    : bit_of(NAMED(port, PORT_PULL_DOWN), bit) ? PULL_DOWN
                                                                               : PULL_NONE};
    }
    if (port->unit->kind == &gpio_f1) {
        const uint32_t mode = REGISTER(port, CRL + bit / 8 * 4) >> bit % 8 * 4 & 15;
        const bool drives = (mode & 3) != 0 && !is_debug_pin(port->machine, pin_of(port, bit));
        return (struct pin){.direction = drives ? PIN_OUTPUT : PIN_INPUT,
                            .latch = latch,
                            .open_drain = mode & 4,
                            .taken = drives && (mode & 8),
                            .pull = mode != 8 ? PULL_NONE
                                    : latch   ? PULL_UP
                                              : PULL_DOWN};
    }
    const enum mode mode = REGISTER(port, MODER) >> 2 * bit & 3;
    return (struct pin){.direction =
                            mode == MODE_OUTPUT || mode == MODE_ALTERNATE ? PIN_OUTPUT : PIN_INPUT,
                        .latch = latch,
                        .open_drain = bit_of(REGISTER(port, OTYPER), bit),
                        .taken = mode == MODE_ALTERNATE,
                        .pull = (REGISTER(port, PUPDR) >> 2 * bit & 3) % 3};
}

static void refresh(struct peripheral *port, uint32_t bits, bool reroutes) {
    struct machine *machine = port->machine;
    const uint64_t now_ns = machine_ns(machine, machine->now);
    for (; bits != 0; bits &= bits - 1) {
        const uint32_t bit = (uint32_t)__builtin_ctz(bits);
        struct pin *pin = &machine->pins.pins[pin_of(port, bit)];
        const struct pin before = *pin;
        *pin = configuration(port, bit);
        pin->peripheral_level = before.peripheral_level;
        if (reroutes && (pin->taken || before.taken)) {
            route(port, bit, pin);
        }
        pins_changed(&machine->pins, pin_of(port, bit), now_ns);
    }
}

void gpio_refresh_all(struct machine *machine) {
    for (size_t i = 0; i < PORTS_MAX; i++) {
        if (machine->ports[i] != NULL) {
            refresh(machine->ports[i], ALL_PINS, true);
        }
    }
    machine_drive(machine, NULL, CORE_TOLERANCE_PCT);
}

// Firmware that frees them does so as it starts, so a few writes prove nothing.
static void mind_debug_pins(struct peripheral *port, uint32_t bits) {
    enum { CANDIDATES = 0xE018, WRITES_SAID = 16 };
    struct machine *machine = port->machine;
    for (bits &= CANDIDATES; bits != 0; bits &= bits - 1) {
        const int32_t pin = pin_of(port, (uint32_t)__builtin_ctz(bits));
        if (is_debug_pin(machine, pin) && machine->pins.history[pin].idle_writes == WRITES_SAID) {
            machine_report(machine, FINDING_DEBUG_PIN, pin, false,
                           "%s is written, but on an STM32F1 it belongs to the debug port, "
                           "and drives nothing. Turn on the AFIO's clock, "
                           "and free the pin with SWJ_CFG in AFIO_MAPR.",
                           wiring_pin_name(pin).text);
        }
    }
}

static void set_latches(struct peripheral *port, uint32_t value) {
    const uint32_t changed = (*latches(port) ^ value) & ALL_PINS;
    *latches(port) = value & ALL_PINS;
    if (changed != 0) {
        refresh(port, changed, false);
        machine_drive(port->machine, NULL, CORE_TOLERANCE_PCT);
        if (port->unit->kind == &gpio_f1) {
            mind_debug_pins(port, changed);
        }
    }
}

static void configure(struct peripheral *port, uint32_t offset, uint32_t value) {
    if (REGISTER(port, offset) != value) {
        REGISTER(port, offset) = value;
        refresh(port, ALL_PINS, true);
        machine_drive(port->machine, NULL, CORE_TOLERANCE_PCT);
    }
}

static uint32_t levels(const struct peripheral *port) {
    struct machine *machine = port->machine;
    const uint32_t value =
        pins_read_port(&machine->pins, pin_of(port, 0), machine_ns(machine, machine->now));
    machine->core.unsteady |= machine->pins.board->pull_due_ns != TIME_NEVER;
    return value;
}

static uint32_t read_port(struct peripheral *self, uint32_t offset) {
    const uint32_t input = self->unit->kind == &gpio_named ? 4 * PORT_INPUT
                           : self->unit->kind == &gpio_f1  ? F1_IDR
                                                           : IDR;
    return offset == input ? levels(self) : REGISTER(self, offset);
}

static void write_stm32(struct peripheral *self, uint32_t offset, uint32_t value) {
    const bool is_f1 = self->unit->kind == &gpio_f1;
    if (offset == (is_f1 ? F1_BSRR : BSRR)) {
        set_latches(self, (*latches(self) & ~(value >> 16)) | value);
    } else if (offset == (is_f1 ? F1_BRR : BRR)) {
        set_latches(self, *latches(self) & ~value);
    } else if (offset == (is_f1 ? F1_ODR : ODR)) {
        set_latches(self, value);
    } else {
        configure(self, offset, value);
    }
}

int32_t gpio_named_offset(const struct unit *unit, uint32_t offset) {
    for (int32_t i = 0; i < PORT_REGISTER_COUNT; i++) {
        if (unit->port_registers[i] != NO_REGISTER && (uint32_t)unit->port_registers[i] == offset) {
            return 4 * i;
        }
    }
    return NO_REGISTER;
}

static void write_named(struct peripheral *self, uint32_t offset, uint32_t value) {
    const uint32_t old = *latches(self);
    const uint32_t results[] = {[PORT_OUTPUT] = value,
                                [PORT_INPUT] = old,
                                [PORT_SET] = old | value,
                                [PORT_CLEAR] = old & ~value,
                                [PORT_TOGGLE] = old ^ value};
    if (offset / 4 >= PORT_OUTPUT && offset / 4 <= PORT_TOGGLE) {
        set_latches(self, results[offset / 4]);
    } else {
        configure(self, offset, value);
    }
}

static void reset_named(struct peripheral *self) {
    NAMED(self, PORT_DIRECTION) = self->unit->output_is == 0 ? UINT32_MAX : 0;
}

static void reset_f1(struct peripheral *self) {
    REGISTER(self, CRL) = REGISTER(self, CRL + 4) = 0x44444444;
}

// Firmware that only sets or clears bits of MODER depends on these.
static void reset_later(struct peripheral *self) {
    static const uint32_t modes[][2] = {[FAMILY_F0] = {0x28000000, 0},
                                        [FAMILY_F4] = {0xA8000000, 0x280},
                                        [FAMILY_G0] = {0xEBFFFFFF, UINT32_MAX}};
    const enum family family = peripheral_family(self);
    REGISTER(self, MODER) = self->unit->port < 2  ? modes[family][self->unit->port]
                            : family == FAMILY_G0 ? UINT32_MAX
                                                  : 0;
}

// SWJ_CFG cannot be read back. It is kept here all the same, which spares firmware that reads,
// changes and writes MAPR.
static void write_afio(struct peripheral *self, uint32_t offset, uint32_t value) {
    const bool no_setting = bits_of(value, 26, 24) == 7 && offset == AFIO_MAPR;
    REGISTER(self, offset) =
        no_setting ? (value & ~(7U << 24)) | (REGISTER(self, offset) & 7U << 24) : value;
    gpio_refresh_all(self->machine);
}

const struct peripheral_kind gpio_named = {.name = "gpio",
                                           .role = ROLE_PORT,
                                           .reset = reset_named,
                                           .read = read_port,
                                           .write = write_named};
const struct peripheral_kind gpio_f1 = {.name = "gpio-f1",
                                        .role = ROLE_PORT,
                                        .family = FAMILY_F1,
                                        .reset = reset_f1,
                                        .read = read_port,
                                        .write = write_stm32};
const struct peripheral_kind gpio_f0 = {.name = "gpio-f0",
                                        .role = ROLE_PORT,
                                        .family = FAMILY_F0,
                                        .reset = reset_later,
                                        .read = read_port,
                                        .write = write_stm32};
const struct peripheral_kind gpio_f4 = {.name = "gpio-f4",
                                        .role = ROLE_PORT,
                                        .family = FAMILY_F4,
                                        .reset = reset_later,
                                        .read = read_port,
                                        .write = write_stm32};
const struct peripheral_kind gpio_g0 = {.name = "gpio-g0",
                                        .role = ROLE_PORT,
                                        .family = FAMILY_G0,
                                        .reset = reset_later,
                                        .read = read_port,
                                        .write = write_stm32};
const struct peripheral_kind afio = {
    .name = "afio", .role = ROLE_SYSCFG, .family = FAMILY_F1, .write = write_afio};
const struct peripheral_kind syscfg = {.name = "syscfg", .role = ROLE_SYSCFG, .family = FAMILY_F0};

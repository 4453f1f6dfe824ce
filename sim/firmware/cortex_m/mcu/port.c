#include "sim/firmware/cortex_m/mcu/port.h"

// A named port keeps its registers in the order of enum port_register.
#define NAMED(self, which) REGISTER(self, 4 * (which))

uint32_t port_levels(const struct peripheral *port) {
    struct machine *machine = port->machine;
    const uint32_t value =
        pins_read_port(&machine->pins, port_pin(port, 0), machine_ns(machine, machine->now));
    machine->core.unsteady |= machine->pins.board->pull_due_ns != TIME_NEVER;
    return value;
}

static void refresh_pins(struct peripheral *self, uint32_t bits) {
    struct machine *machine = self->machine;
    for (bits &= PORT_ALL_PINS; bits != 0; bits &= bits - 1) {
        const uint32_t bit = (uint32_t)__builtin_ctz(bits);
        const bool is_output = bit_of(NAMED(self, PORT_DIRECTION), bit) == self->unit->output_is;
        struct pin pin = {.direction = is_output ? PIN_OUTPUT : PIN_INPUT,
                          .latch = bit_of(NAMED(self, PORT_OUTPUT), bit),
                          .open_drain = bit_of(NAMED(self, PORT_OPEN_DRAIN), bit)};
        if (bit_of(NAMED(self, PORT_PULL_UP), bit)) {
            pin.pull = PULL_UP;
        } else if (bit_of(NAMED(self, PORT_PULL_DOWN), bit)) {
            pin.pull = PULL_DOWN;
        }
        machine->pins.pins[port_pin(self, bit)] = pin;
        pins_changed(&machine->pins, port_pin(self, bit), machine_ns(machine, machine->now));
    }
}

static void refresh_named(struct peripheral *self) {
    refresh_pins(self, PORT_ALL_PINS);
}

static int32_t find_register(const struct unit *unit, uint32_t offset) {
    for (int32_t i = 0; i < PORT_REGISTER_COUNT; i++) {
        if (unit->port_registers[i] != NO_REGISTER && (uint32_t)unit->port_registers[i] == offset) {
            return 4 * i;
        }
    }
    return NO_REGISTER;
}

static uint32_t read_named(struct peripheral *self, uint32_t offset) {
    return offset / 4 == PORT_INPUT ? port_levels(self) : REGISTER(self, offset);
}

static void write_named(struct peripheral *self, uint32_t offset, uint32_t value) {
    const uint32_t latches = NAMED(self, PORT_OUTPUT);
    const uint32_t results[] = {[PORT_OUTPUT] = value,
                                [PORT_INPUT] = latches,
                                [PORT_SET] = latches | value,
                                [PORT_CLEAR] = latches & ~value,
                                [PORT_TOGGLE] = latches ^ value};
    if (offset / 4 >= PORT_OUTPUT && offset / 4 <= PORT_TOGGLE) {
        value = results[offset / 4] & PORT_ALL_PINS;
        offset = 4 * PORT_OUTPUT;
    }
    const uint32_t changed = REGISTER(self, offset) ^ value;
    REGISTER(self, offset) = value;
    if (changed != 0) {
        refresh_pins(self, changed);
        machine_drive(self->machine, NULL, CORE_TOLERANCE_PCT);
    }
}

static void reset_named(struct peripheral *self) {
    NAMED(self, PORT_DIRECTION) = self->unit->output_is == 0 ? UINT32_MAX : 0;
}

const struct peripheral_kind named_port = {.name = "gpio",
                                           .role = ROLE_PORT,
                                           .reset = reset_named,
                                           .read = read_named,
                                           .write = write_named,
                                           .find_register = find_register,
                                           .refresh = refresh_named};

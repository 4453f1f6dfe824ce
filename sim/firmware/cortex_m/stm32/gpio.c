// The ports, in the STM32F1's layout and the later one, and what routes peripherals to their pins.
#include "sim/firmware/cortex_m/core/tested_bits.h"
#include "sim/firmware/cortex_m/mcu/port.h"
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
enum { AFIO_MAPR = 0x04, SYSCFG_MEMORY_MODE = 0x03, MODE_RAM_AT_ZERO = 3 };
enum mode { MODE_INPUT, MODE_OUTPUT, MODE_ALTERNATE, MODE_ANALOG };

struct port {
    uint32_t analog; // a bit for each pin
};

static uint32_t *latches(struct peripheral *port) {
    return &REGISTER(port, port->unit->kind == &gpio_f1 ? F1_ODR : ODR);
}

static uint32_t remaps(const struct machine *machine) {
    return machine->by_role[ROLE_SYSCFG] != NULL
               ? REGISTER(machine->by_role[ROLE_SYSCFG], AFIO_MAPR)
               : 0;
}

// On a small STM32F0, I2C1 and SPI1 have the pins that I2C2 and SPI2 have on a larger one. So where
// two peripherals list a pin with the same alternate function, it is the later one's.
static bool is_claimed_later(const struct peripheral *peripheral, const struct route *way) {
    const struct part *part = &peripheral->machine->part;
    for (const struct unit *unit = peripheral->unit + 1;
         unit < part->units + part->unit_count && peripheral->unit->remap_mask == 0; unit++) {
        for (const struct route *other = unit->routes; other < unit->routes + unit->route_count;
             other++) {
            if (other->pin == way->pin && other->selector == way->selector &&
                unit->remap_mask == 0) {
                return true;
            }
        }
    }
    return false;
}

// Gives the pin to the peripheral that is routed to it, if any; else it is left high.
static void route(const struct peripheral *port, uint32_t bit, struct pin *pin) {
    struct machine *machine = port->machine;
    const int32_t number = port_pin(port, bit);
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
                peripheral_is_clocked(other) && !is_claimed_later(other, way)) {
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
    if (port->unit->kind == &gpio_f1) {
        const uint32_t mode = REGISTER(port, CRL + bit / 8 * 4) >> bit % 8 * 4 & 15;
        const bool drives = (mode & 3) != 0 && !is_debug_pin(port->machine, port_pin(port, bit));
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
        struct pin *pin = &machine->pins.pins[port_pin(port, bit)];
        const struct pin before = *pin;
        *pin = configuration(port, bit);
        pin->peripheral_level = before.peripheral_level;
        if (reroutes && (pin->taken || before.taken)) {
            route(port, bit, pin);
        }
        pins_changed(&machine->pins, port_pin(port, bit), now_ns);
    }
}

static uint32_t analog_pins(const struct peripheral *port) {
    uint32_t analog = 0;
    for (uint32_t bit = 0; bit < PINS_PER_PORT; bit++) {
        const bool is_analog = port->unit->kind == &gpio_f1
                                   ? (REGISTER(port, CRL + bit / 8 * 4) >> bit % 8 * 4 & 15) == 0
                                   : (REGISTER(port, MODER) >> 2 * bit & 3) == MODE_ANALOG;
        analog |= (uint32_t)is_analog << bit;
    }
    return analog;
}

static void refresh_all(struct peripheral *port) {
    ((struct port *)port->state)->analog = analog_pins(port);
    refresh(port, PORT_ALL_PINS, true);
}

// Firmware that frees them does so as it starts, so a few writes prove nothing.
static void mind_debug_pins(struct peripheral *port, uint32_t bits) {
    enum { CANDIDATES = 0xE018, WRITES_SAID = 16 };
    struct machine *machine = port->machine;
    for (bits &= CANDIDATES; bits != 0; bits &= bits - 1) {
        const int32_t pin = port_pin(port, (uint32_t)__builtin_ctz(bits));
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
    const uint32_t changed = (*latches(port) ^ value) & PORT_ALL_PINS;
    *latches(port) = value & PORT_ALL_PINS;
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
        refresh_all(port);
        machine_drive(port->machine, NULL, CORE_TOLERANCE_PCT);
    }
}

// The register has all pins, so it is a mistake only if the firmware goes on to test analog ones.
static void check_analog_read(const struct peripheral *port, uint32_t analog) {
    struct machine *machine = port->machine;
    const uint32_t tested = machine->in_dma ? 0 : core_tested_bits(&machine->core);
    if (tested != 0 && (tested & ~analog) == 0) {
        const int32_t pin = port_pin(port, (uint32_t)__builtin_ctz(tested));
        machine_report(
            machine, FINDING_ANALOG_PIN, pin, false,
            "%s is read, but it is in analog mode, so it always reads 0. Make it an input first%s.",
            wiring_pin_name(pin).text,
            peripheral_family(port) >= FAMILY_G0
                ? "; on this part the pins are analog after a reset"
                : "");
    }
}

static uint32_t read_port(struct peripheral *self, uint32_t offset) {
    const uint32_t analog = ((const struct port *)self->state)->analog;
    if (offset != (self->unit->kind == &gpio_f1 ? F1_IDR : IDR)) {
        return REGISTER(self, offset);
    }
    if (analog != 0) {
        check_analog_read(self, analog);
    }
    return port_levels(self) & ~analog;
}

static void write_port(struct peripheral *self, uint32_t offset, uint32_t value) {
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

static void reset_f1(struct peripheral *self) {
    REGISTER(self, CRL) = REGISTER(self, CRL + 4) = 0x44444444;
}

// Firmware that only sets or clears bits of MODER depends on these.
static void reset_later(struct peripheral *self) {
    static const uint32_t modes[][2] = {[FAMILY_F0] = {0x28000000, 0},
                                        [FAMILY_F4] = {0xA8000000, 0x280},
                                        [FAMILY_G0] = {0xEBFFFFFF, UINT32_MAX},
                                        [FAMILY_L0] = {0xEBFFFCFF, UINT32_MAX},
                                        [FAMILY_L4] = {0xABFFFFFF, 0xFFFFFEBF}};
    const enum family family = peripheral_family(self);
    REGISTER(self, MODER) = self->unit->port < 2  ? modes[family][self->unit->port]
                            : family >= FAMILY_G0 ? UINT32_MAX
                                                  : 0;
}

// SWJ_CFG cannot be read back. It is kept here all the same, which spares firmware that reads,
// changes and writes MAPR.
static void write_afio(struct peripheral *self, uint32_t offset, uint32_t value) {
    const bool no_setting = bits_of(value, 26, 24) == 7 && offset == AFIO_MAPR;
    REGISTER(self, offset) =
        no_setting ? (value & ~(7U << 24)) | (REGISTER(self, offset) & 7U << 24) : value;
    machine_refresh_ports(self->machine);
}

static bool maps_ram_at_zero(const struct peripheral *self) {
    return (REGISTER(self, 0) & SYSCFG_MEMORY_MODE) == MODE_RAM_AT_ZERO;
}

const struct peripheral_kind gpio_f1 = {.name = "gpio-f1",
                                        .role = ROLE_PORT,
                                        .family = FAMILY_F1,
                                        .reset = reset_f1,
                                        .read = read_port,
                                        .write = write_port,
                                        .refresh = refresh_all};

#define GPIO_KIND(kind_name, kind_family)                                                          \
    {                                                                                              \
        .name = (kind_name), .role = ROLE_PORT, .family = (kind_family), .reset = reset_later,     \
        .read = read_port, .write = write_port, .refresh = refresh_all                             \
    }

const struct peripheral_kind gpio_f0 = GPIO_KIND("gpio-f0", FAMILY_F0);
const struct peripheral_kind gpio_f4 = GPIO_KIND("gpio-f4", FAMILY_F4);
const struct peripheral_kind gpio_g0 = GPIO_KIND("gpio-g0", FAMILY_G0);
const struct peripheral_kind gpio_l0 = GPIO_KIND("gpio-l0", FAMILY_L0);
const struct peripheral_kind gpio_l4 = GPIO_KIND("gpio-l4", FAMILY_L4);
const struct peripheral_kind afio = {
    .name = "afio", .role = ROLE_SYSCFG, .family = FAMILY_F1, .write = write_afio};
const struct peripheral_kind syscfg = {.name = "syscfg",
                                       .role = ROLE_SYSCFG,
                                       .family = FAMILY_F0,
                                       .maps_ram_at_zero = maps_ram_at_zero};

// The L0's also says that the reference voltage is ready.
static uint32_t read_syscfg_l0(struct peripheral *self, uint32_t offset) {
    enum { CFGR3 = 0x20, VREFINT_READY = 1 << 30 };
    return REGISTER(self, offset) | (offset == CFGR3 ? VREFINT_READY : 0U);
}

const struct peripheral_kind syscfg_l0 = {.name = "syscfg-l0",
                                          .role = ROLE_SYSCFG,
                                          .family = FAMILY_F0,
                                          .read = read_syscfg_l0,
                                          .maps_ram_at_zero = maps_ram_at_zero};

// The universal serial interface, from the ATtiny85's datasheet. Firmware makes its clock.
#include "sim/firmware/avr/usi.h"

#include "sim/firmware/avr/ports.h"
#include "sim/firmware/avr/power.h"

enum { USICR = 0x2D, USISR = 0x2E, USIDR = 0x2F, USIBR = 0x30 };
enum {
    USISIE_BIT = 7,
    USIOIE_BIT = 6,
    USIWM1 = 0x20,
    USIWM0 = 0x10,
    USICS1 = 0x08,
    USICS0 = 0x04,
    USICLK = 0x02,
    USITC = 0x01,
};
enum { USISIF = 0x80, USIOIF = 0x40, USIPF = 0x20, USIDC = 0x10, USICNT = 0x0F };

static void usi_override(const struct machine *machine, int32_t number, struct pin *pin) {
    const struct avr_usi *pins = &machine->part->usi;
    const uint8_t *data = machine->avr->data;
    const bool two_wire = data[USICR] & USIWM1;
    pin->taken = pin->open_drain = false;
    if (two_wire && number == usi_pin(machine, pins->input)) {
        pin->taken = pin->open_drain = true;
        pin->peripheral_level = pin->latch && machine->usi.output;
    } else if (two_wire && number == usi_pin(machine, pins->clock)) {
        const bool overflow_holds = (data[USICR] & USIWM0) && (data[USISR] & USIOIF);
        pin->taken = pin->open_drain = true;
        pin->peripheral_level = pin->latch && !machine->usi.holds_clock && !overflow_holds;
    } else if (!two_wire && (data[USICR] & USIWM0) && number == usi_pin(machine, pins->output)) {
        pin->taken = true;
        pin->peripheral_level = machine->usi.output;
    }
}

static bool level_of(struct machine *machine, uint8_t bit) {
    return pins_read(&machine->pins, usi_pin(machine, bit), machine_now_ns(machine));
}

static void shift(struct machine *machine) {
    uint8_t *data = machine->avr->data;
    data[USIDR] = (uint8_t)(data[USIDR] << 1 | level_of(machine, machine->part->usi.input));
}

static void count(struct machine *machine) {
    uint8_t *data = machine->avr->data;
    data[USISR] = (uint8_t)((data[USISR] & ~USICNT) | ((data[USISR] + 1) & USICNT));
    if ((data[USISR] & USICNT) == 0) {
        data[USIBR] = data[USIDR];
        avr_raise_interrupt(machine->avr, &machine->usi.overflow);
    }
}

static void follow_edges(struct machine *machine) {
    struct usi *usi = &machine->usi;
    uint8_t *data = machine->avr->data;
    const bool clock = level_of(machine, machine->part->usi.clock);
    const bool input = level_of(machine, machine->part->usi.input);
    if (clock != usi->clock && (data[USICR] & USICS1)) {
        if (clock == !(data[USICR] & USICS0)) {
            shift(machine);
        }
        if (!(data[USICR] & USICLK)) {
            count(machine);
        }
    }
    if ((data[USICR] & USIWM1) && clock && usi->clock && input != usi->data) {
        if (input) {
            data[USISR] |= USIPF;
        } else {
            avr_raise_interrupt(machine->avr, &usi->start);
        }
    }
    usi->holds_clock = (data[USISR] & USISIF) && (usi->holds_clock || !clock);
    usi->clock = clock;
    usi->data = input;
}

static void usi_follow(struct machine *machine) {
    struct usi *usi = &machine->usi;
    const struct avr_usi *pins = &machine->part->usi;
    uint8_t *data = machine->avr->data;
    if (usi->is_following) {
        return;
    }
    usi->is_following = true;
    follow_edges(machine);
    // With a clock from the pin, the latch is open in the half before the edge that samples.
    if (!(data[USICR] & USICS1) || usi->clock == ((data[USICR] & USICS0) != 0)) {
        usi->output = data[USIDR] >> 7;
    }
    ports_follow(machine, usi_pin(machine, pins->input));
    ports_follow(machine, usi_pin(machine, pins->output));
    ports_follow(machine, usi_pin(machine, pins->clock));
    follow_edges(machine);
    data[USISR] = (uint8_t)((data[USISR] & ~USIDC) | (data[USIDR] >> 7 != usi->data ? USIDC : 0));
    usi->is_following = false;
}

static void toggle_clock(struct machine *machine) {
    avr_t *avr = machine->avr;
    const avr_io_addr_t port = machine->part->usi.port_address;
    avr->io[AVR_DATA_TO_IO(port)].w.c(avr, port,
                                      (uint8_t)(avr->data[port] ^ BIT(machine->part->usi.clock)),
                                      avr->io[AVR_DATA_TO_IO(port)].w.param);
}

static void write_control(struct machine *machine, uint8_t value) {
    machine->usi.clock = level_of(machine, machine->part->usi.clock);
    machine->usi.data = level_of(machine, machine->part->usi.input);
    machine->avr->data[USICR] = value & (uint8_t) ~(USITC | (value & USICS1 ? 0 : USICLK));
    if ((value & (USICS1 | USICS0)) == USICS0) {
        machine_raise(
            machine, FINDING_NOT_MODELLED, RULE_USI,
            "The USI is clocked by Timer 0, which etsim does not model, so the USI does not run.");
    }
    if ((value & (USICS1 | USICS0 | USICLK)) == USICLK) {
        shift(machine);
        count(machine);
    }
    if (value & USITC) {
        toggle_clock(machine);
        if ((value & USICS1) && (value & USICLK)) {
            count(machine);
        }
    }
}

static void write_status(struct machine *machine, uint8_t value) {
    uint8_t *status = &machine->avr->data[USISR];
    if (value & USISIF) {
        avr_clear_interrupt(machine->avr, &machine->usi.start);
    }
    if (value & USIOIF) {
        avr_clear_interrupt(machine->avr, &machine->usi.overflow);
    }
    *status = (uint8_t)((*status & ~value & (USISIF | USIOIF | USIPF)) | (value & USICNT));
}

static void on_write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    if (power_is_off(machine, RULE_USI)) {
        return;
    }
    if (address == USICR) {
        write_control(machine, value);
    } else if (address == USISR) {
        write_status(machine, value);
    } else {
        avr->data[USIDR] = value;
    }
    usi_follow(machine);
}

void usi_reset(struct machine *machine) {
    machine->usi.output = machine->usi.holds_clock = false;
}

static void add_vector(struct machine *machine, avr_int_vector_t *vector, uint32_t number,
                       uint32_t bit) {
    *vector = (avr_int_vector_t){.vector = (uint8_t)number,
                                 .enable = AVR_IO_REGBIT(USICR, bit & 7),
                                 .raised = AVR_IO_REGBIT(USISR, bit & 7),
                                 .raise_sticky = 1};
    avr_register_vector(machine->avr, vector);
}

void usi_connect(struct machine *machine) {
    if (machine->part->usi.port != 0) {
        struct port *port = &machine->ports[machine->part->usi.port - 'A'];
        port->override = usi_override;
        port->after_change = usi_follow;
        add_vector(machine, &machine->usi.start, machine->part->usi.start_vector, USISIE_BIT);
        add_vector(machine, &machine->usi.overflow, machine->part->usi.start_vector + 1U,
                   USIOIE_BIT);
        for (avr_io_addr_t address = USICR; address <= (avr_io_addr_t)USIDR; address++) {
            machine_take_writes(machine, address, on_write);
        }
    }
}

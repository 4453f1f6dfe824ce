// The TWI and the SPI as controllers, edge by edge, from the ATmega328P's datasheet.
#include "sim/firmware/avr/machine.h"

#include <sim_cycle_timers.h>

enum {
    TWINT = 0x80,
    TWEA = 0x40,
    TWSTA = 0x20,
    TWSTO = 0x10,
    TWEN = 0x04,
    STATUS_START = 0x08,
    STATUS_REPEATED_START = 0x10,
    STATUS_WRITE_ADDRESS = 0x18,
    STATUS_WRITTEN = 0x28,
    STATUS_READ_ADDRESS = 0x40,
    STATUS_READ = 0x50,
    STATUS_NONE = 0xF8,
    STATUS_NACK = 0x08, // added to the four above
    SPE = 0x40,
    DORD = 0x20,
    MSTR = 0x10,
    CPOL = 0x08,
    CPHA = 0x04,
    SPIF = 0x80,
    WCOL = 0x40,
    SPI2X = 0x01,
};

static void add(struct sequence *sequence, uint32_t cycles, int32_t pin, bool level, bool samples) {
    sequence->moves[sequence->count++] = (struct move){cycles, pin, level, samples};
}

static avr_cycle_count_t on_move_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    struct sequence *sequence = context;
    struct machine *machine = sequence->machine;
    machine->edge_cycle = when;
    machine->edge_origin = &sequence->origin;
    do {
        const struct move *move = &sequence->moves[sequence->next++];
        ports_take(machine, move->pin, true, move->level);
        sequence->sampled =
            move->samples ? sequence->sampled << 1 | ((machine->board->lines & SDA_BIT) != 0 ||
                                                      machine->pins.wiring.pins[LINE_SDA] !=
                                                          machine->native.pins[LINE_SDA])
                          : sequence->sampled;
    } while (sequence->next < sequence->count && sequence->moves[sequence->next].cycles == 0);
    machine->edge_cycle = 0;
    machine->edge_origin = NULL;
    if (sequence->next < sequence->count) {
        return when + sequence->moves[sequence->next].cycles;
    }
    sequence->count = 0;
    sequence->on_done(machine);
    return 0;
}

static void play(struct sequence *sequence) {
    sequence->next = sequence->sampled = 0;
    avr_cycle_timer_register(sequence->machine->avr, sequence->moves[0].cycles, on_move_due,
                             sequence);
}

static void cancel(struct sequence *sequence) {
    sequence->count = 0;
    avr_cycle_timer_cancel(sequence->machine->avr, on_move_due, sequence);
}

// TWI

static void set_status(const struct machine *machine, uint32_t status) {
    uint8_t *twsr = &machine->avr->data[machine->twi->r_twsr];
    *twsr = (uint8_t)((*twsr & 3U) | status);
}

// The datasheet gives the period, not its halves. These keep 400 kHz within I2C's limits.
static void twi_begin(struct machine *machine, uint8_t control) {
    const uint8_t *data = machine->avr->data;
    const uint32_t period =
        16 + (2U * data[machine->twi->r_twbr] << 2 * (data[machine->twi->r_twsr] & 3));
    const uint32_t low = (period * 52 + 99) / 100;
    const uint32_t hold = low / 4;
    const int32_t scl = machine->native.pins[LINE_SCL];
    const int32_t sda = machine->native.pins[LINE_SDA];
    struct sequence *moves = &machine->twi_moves;
    machine->twi_stopping = control & TWSTO;
    machine->twi_starting = control & TWSTA;
    if (machine->twi_starting && machine->twi_phase == TWI_IDLE) {
        moves->origin = machine_path(machine);
    }
    if (machine->twi_stopping || machine->twi_starting) {
        const bool stops = machine->twi_stopping;
        if (machine->twi_phase != TWI_IDLE) {
            add(moves, hold, sda, !stops, false);
            add(moves, low - hold, scl, true, false);
        }
        add(moves, low, sda, stops, false);
        add(moves, stops ? 1 : period - low, scl, stops, false);
    } else if (machine->twi_phase != TWI_IDLE) {
        const uint32_t bits = machine->twi_phase == TWI_READING
                                  ? 0x1FEU | !(control & TWEA)
                                  : (uint32_t)data[machine->twi->r_twdr] << 1 | 1;
        for (uint32_t mask = 0x100; mask != 0; mask >>= 1) {
            add(moves, hold, sda, bits & mask, false);
            add(moves, low - hold, scl, true, true);
            add(moves, period - low, scl, false, false);
        }
    }
    if (moves->count > 0) {
        set_status(machine, STATUS_NONE);
        play(moves);
    }
}

static void twi_done(struct machine *machine) {
    uint8_t *control = &machine->avr->data[machine->twi->r_twcr];
    const uint32_t sampled = machine->twi_moves.sampled;
    const uint32_t nack = sampled & 1 ? STATUS_NACK : 0;
    if (machine->twi_stopping) {
        machine->twi_phase = TWI_IDLE;
        *control &= (uint8_t)~TWSTO;
        twi_begin(machine, *control);
        return;
    }
    if (machine->twi_starting) {
        set_status(machine, machine->twi_phase == TWI_IDLE ? STATUS_START : STATUS_REPEATED_START);
        machine->twi_phase = TWI_STARTED;
    } else if (machine->twi_phase == TWI_STARTED) {
        machine->twi_phase =
            machine->avr->data[machine->twi->r_twdr] & 1 ? TWI_READING : TWI_WRITING;
        set_status(machine, (machine->twi_phase == TWI_READING ? STATUS_READ_ADDRESS
                                                               : STATUS_WRITE_ADDRESS) +
                                nack);
    } else if (machine->twi_phase == TWI_READING) {
        machine->avr->data[machine->twi->r_twdr] = (uint8_t)(sampled >> 1);
        set_status(machine, STATUS_READ + (*control & TWEA ? 0 : STATUS_NACK));
    } else {
        set_status(machine, STATUS_WRITTEN + nack);
    }
    *control |= TWINT;
    avr_raise_interrupt(machine->avr, &machine->twi->twi);
}

// Writing 1 to TWINT clears it, and starts the next phase.
static void on_twi_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    const uint8_t before = avr->data[address];
    if (power_is_off(machine, RULE_TWI)) {
        return;
    }
    if (value & TWINT) {
        avr_clear_interrupt(avr, &machine->twi->twi);
    }
    avr->data[address] = (uint8_t)((value & 0x7FU) | (value & TWINT ? 0U : before & TWINT) |
                                   (machine->twi_moves.count > 0 ? before & TWSTO : 0U));
    if ((before ^ value) & TWEN) {
        cancel(&machine->twi_moves);
        machine->twi_phase = TWI_IDLE;
        ports_take(machine, machine->native.pins[LINE_SCL], value & TWEN, true);
        ports_take(machine, machine->native.pins[LINE_SDA], value & TWEN, true);
    }
    if ((value & TWEN) && (value & TWINT) && machine->twi_moves.count == 0) {
        twi_begin(machine, value);
    } else if (avr->data[address] & TWINT) {
        avr_raise_interrupt(avr, &machine->twi->twi);
    }
}

// SPI

static bool is_spi_controller(uint8_t control) {
    return (control & SPE) && (control & MSTR);
}

static void on_spi_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    if (power_is_off(machine, RULE_SPI)) {
        return;
    }
    if (((avr->data[address] ^ value) & (SPE | MSTR | CPOL)) != 0) {
        cancel(&machine->spi_moves);
        ports_take(machine, machine->native.pins[LINE_CLK], is_spi_controller(value), value & CPOL);
        ports_take(machine, machine->native.pins[LINE_DIN], is_spi_controller(value), true);
    }
    avr->data[address] = value;
}

static void on_spi_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    static const uint32_t half_periods[] = {2, 8, 32, 64};
    struct machine *machine = context;
    struct sequence *moves = &machine->spi_moves;
    uint8_t *status = &avr->data[machine->spi->r_spsr];
    const uint8_t control = avr->data[machine->spi->r_spcr];
    const uint32_t half = half_periods[control & 3] >> (*status & SPI2X);
    const bool idle = control & CPOL;
    *status = (uint8_t)((*status & SPI2X) | (moves->count > 0 ? WCOL : 0));
    if (power_is_off(machine, RULE_SPI) || moves->count > 0 || !is_spi_controller(control)) {
        return;
    }
    avr->data[address] = value;
    moves->origin = machine_path(machine);
    value = control & DORD ? value : reverse_bits(value);
    // Data changes on one edge of the clock, and is sampled on the other.
    for (uint32_t bit = 0; bit < 8; bit++) {
        if (control & CPHA) {
            add(moves, half, machine->native.pins[LINE_CLK], !idle, false);
        }
        add(moves, bit == 0 && !(control & CPHA), machine->native.pins[LINE_DIN], value & BIT(bit),
            false);
        add(moves, half, machine->native.pins[LINE_CLK], control & CPHA ? idle : !idle, false);
        if (!(control & CPHA)) {
            add(moves, half, machine->native.pins[LINE_CLK], idle, false);
        }
    }
    play(moves);
}

static void spi_done(struct machine *machine) {
    machine->spi->input_data_register = 0xFF;
    machine->avr->data[machine->spi->r_spsr] |= SPIF;
    avr_raise_interrupt(machine->avr, &machine->spi->spi);
}

void peripherals_reset(struct machine *machine) {
    machine->twi_phase = TWI_IDLE;
    machine->twi_moves = (struct sequence){.machine = machine, .on_done = twi_done};
    machine->spi_moves = (struct sequence){.machine = machine, .on_done = spi_done};
}

void peripherals_connect(struct machine *machine) {
    machine->twi = (avr_twi_t *)machine_module(machine, "twi");
    machine->spi = (avr_spi_t *)machine_module(machine, "spi");
    if (machine->twi != NULL) {
        machine_take_writes(machine, machine->twi->r_twcr, on_twi_control);
        machine_take_writes(machine, machine->twi->r_twdr, NULL);
        machine->avr->io[AVR_DATA_TO_IO(machine->twi->r_twdr)].r.c = NULL;
    }
    if (machine->spi != NULL) {
        machine_take_writes(machine, machine->spi->r_spcr, on_spi_control);
        machine_take_writes(machine, machine->spi->r_spdr, on_spi_data);
    }
}

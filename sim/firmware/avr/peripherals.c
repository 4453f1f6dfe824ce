#include "sim/firmware/avr/peripherals.h"

#include "sim/firmware/avr/ports.h"
#include "sim/firmware/avr/power.h"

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

// For an edge that is made at cycle `when`, which may be just past.
static void make_edge(struct machine *machine, avr_cycle_count_t when,
                      const struct call_path *origin, int32_t pin, bool level) {
    machine->edge_cycle = when;
    machine->edge_origin = origin;
    ports_take(machine, pin, true, level);
    machine->edge_cycle = 0;
    machine->edge_origin = NULL;
}

// TWI

static void set_status(const struct machine *machine, uint32_t status) {
    uint8_t *twsr = &machine->avr->data[machine->twi->r_twsr];
    *twsr = (uint8_t)((*twsr & 3U) | status);
}

static avr_cycle_count_t on_twi_due(avr_t *avr, avr_cycle_count_t when, void *context);

static uint32_t twi_pause(const struct machine *machine) {
    return machine->twi_clock.pauses[i2c_sequence_move(&machine->twi_sequence)->pause];
}

// The datasheet gives the period, not its halves. These keep 400 kHz within I2C's limits.
static struct i2c_clock twi_clock(const struct machine *machine) {
    const uint8_t *data = machine->avr->data;
    const uint32_t period =
        16 + (2U * data[machine->twi->r_twbr] << 2 * (data[machine->twi->r_twsr] & 3));
    const uint32_t low = (period * I2C_LOW_PERCENT + 99) / 100;
    return i2c_clock_make(low, period - low, low / 4);
}

static void twi_begin(struct machine *machine, uint8_t control) {
    const bool is_idle = machine->twi_phase == TWI_IDLE;
    machine->twi_stopping = control & TWSTO;
    machine->twi_starting = control & TWSTA;
    if (machine->twi_stopping) {
        machine->twi_sequence = i2c_sequence_stop();
        // With no transfer open, the lines stay released.
        if (is_idle) {
            machine->twi_sequence.move = (uint8_t)(i2c_waveforms[I2C_SYMBOL_STOP].count - 1);
        }
    } else if (machine->twi_starting) {
        machine->twi_sequence = i2c_sequence_start(!is_idle);
    } else if (machine->twi_phase == TWI_READING) {
        machine->twi_sequence = i2c_sequence_byte(0xFF, control & TWEA);
    } else if (!is_idle) {
        machine->twi_sequence = i2c_sequence_byte(machine->avr->data[machine->twi->r_twdr], false);
    } else {
        return;
    }
    if (is_idle) {
        machine->twi_origin = machine_call_path(machine);
        pins_connect_spare_i2c(&machine->pins, machine->native.pins[LINE_SCL],
                               machine->native.pins[LINE_SDA], machine_now_ns(machine));
    }
    machine->twi_clock = twi_clock(machine);
    machine->twi_busy = true;
    set_status(machine, STATUS_NONE);
    avr_cycle_timer_register(machine->avr, twi_pause(machine), on_twi_due, machine);
}

static void twi_done(struct machine *machine) {
    uint8_t *control = &machine->avr->data[machine->twi->r_twcr];
    const uint32_t nack = i2c_sequence_was_acknowledged(&machine->twi_sequence) ? 0 : STATUS_NACK;
    machine->twi_busy = false;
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
        machine->avr->data[machine->twi->r_twdr] = i2c_sequence_byte_seen(&machine->twi_sequence);
        set_status(machine, STATUS_READ + (*control & TWEA ? 0 : STATUS_NACK));
    } else {
        set_status(machine, STATUS_WRITTEN + nack);
    }
    *control |= TWINT;
    avr_raise_interrupt(machine->avr, &machine->twi->twi);
}

static avr_cycle_count_t on_twi_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    (void)avr;
    struct machine *machine = context;
    const struct i2c_move *move = i2c_sequence_move(&machine->twi_sequence);
    make_edge(machine, when, &machine->twi_origin, machine->native.pins[move->line], move->level);
    // It is read at the board's time, which is that of the edge.
    i2c_sequence_advance(&machine->twi_sequence,
                         pins_read(&machine->pins, machine->native.pins[LINE_SDA], 0));
    if (i2c_sequence_move(&machine->twi_sequence) != NULL) {
        return when + twi_pause(machine);
    }
    twi_done(machine);
    return 0;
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
                                   (machine->twi_busy ? before & TWSTO : 0U));
    if ((before ^ value) & TWEN) {
        machine->twi_busy = false;
        avr_cycle_timer_cancel(avr, on_twi_due, machine);
        machine->twi_phase = TWI_IDLE;
        ports_take(machine, machine->native.pins[LINE_SCL], value & TWEN, true);
        ports_take(machine, machine->native.pins[LINE_SDA], value & TWEN, true);
    }
    if ((value & TWEN) && (value & TWINT) && !machine->twi_busy) {
        twi_begin(machine, value);
    } else if (avr->data[address] & TWINT) {
        avr_raise_interrupt(avr, &machine->twi->twi);
    }
}

// SPI

static void add(struct spi_transfer *transfer, uint32_t cycles, int32_t pin, bool level) {
    transfer->moves[transfer->count++] = (struct spi_move){cycles, pin, level};
}

static avr_cycle_count_t on_spi_due(avr_t *avr, avr_cycle_count_t when, void *context) {
    struct machine *machine = context;
    struct spi_transfer *transfer = &machine->spi_transfer;
    do {
        const struct spi_move *move = &transfer->moves[transfer->next++];
        make_edge(machine, when, &transfer->origin, move->pin, move->level);
    } while (transfer->next < transfer->count && transfer->moves[transfer->next].cycles == 0);
    if (transfer->next < transfer->count) {
        return when + transfer->moves[transfer->next].cycles;
    }
    transfer->count = 0;
    machine->spi->input_data_register = 0xFF;
    avr->data[machine->spi->r_spsr] |= SPIF;
    avr_raise_interrupt(avr, &machine->spi->spi);
    return 0;
}

static bool is_spi_controller(uint8_t control) {
    return (control & SPE) && (control & MSTR);
}

static void on_spi_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    struct machine *machine = context;
    if (power_is_off(machine, RULE_SPI)) {
        return;
    }
    if (((avr->data[address] ^ value) & (SPE | MSTR | CPOL)) != 0) {
        machine->spi_transfer.count = 0;
        avr_cycle_timer_cancel(avr, on_spi_due, machine);
        ports_take(machine, machine->native.pins[LINE_CLK], is_spi_controller(value), value & CPOL);
        ports_take(machine, machine->native.pins[LINE_DIN], is_spi_controller(value), true);
    }
    avr->data[address] = value;
}

static void on_spi_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    static const uint32_t half_periods[] = {2, 8, 32, 64};
    struct machine *machine = context;
    struct spi_transfer *moves = &machine->spi_transfer;
    uint8_t *status = &avr->data[machine->spi->r_spsr];
    const uint8_t control = avr->data[machine->spi->r_spcr];
    const uint32_t half = half_periods[control & 3] >> (*status & SPI2X);
    const bool idle = control & CPOL;
    *status = (uint8_t)((*status & SPI2X) | (moves->count > 0 ? WCOL : 0));
    if (power_is_off(machine, RULE_SPI) || moves->count > 0 || !is_spi_controller(control)) {
        return;
    }
    avr->data[address] = value;
    moves->origin = machine_call_path(machine);
    if (!(control & DORD)) {
        value = reverse_bits(value);
    }
    // Data changes on one edge of the clock, and is sampled on the other.
    for (uint32_t bit = 0; bit < 8; bit++) {
        if (control & CPHA) {
            add(moves, half, machine->native.pins[LINE_CLK], !idle);
        }
        add(moves, bit == 0 && !(control & CPHA), machine->native.pins[LINE_DIN], value & BIT(bit));
        add(moves, half, machine->native.pins[LINE_CLK], control & CPHA ? idle : !idle);
        if (!(control & CPHA)) {
            add(moves, half, machine->native.pins[LINE_CLK], idle);
        }
    }
    moves->next = 0;
    avr_cycle_timer_register(avr, moves->moves[0].cycles, on_spi_due, machine);
}

void peripherals_reset(struct machine *machine) {
    machine->twi_phase = TWI_IDLE;
    machine->twi_busy = false;
    machine->spi_transfer.count = 0;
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

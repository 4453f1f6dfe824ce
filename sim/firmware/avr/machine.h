// The simulated processor, and how its pins and serial peripherals reach the board.
#ifndef ETSIM_SIM_FIRMWARE_AVR_MACHINE_H
#define ETSIM_SIM_FIRMWARE_AVR_MACHINE_H

#include "bus/protocols/i2c/sequence.h"
#include "sim/firmware/avr/parts.h"
#include "sim/firmware/origins.h"
#include "sim/firmware/pins.h"

#include <avr_extint.h>
#include <avr_spi.h>
#include <avr_twi.h>
#include <sim_avr.h>

struct port {
    struct machine *machine;
    avr_irq_t *signals; // NULL if the processor has no such port
    uint8_t direction, output;

    uint8_t input_mask, input_levels;
    // For a port that has the USI's pins; otherwise NULL. The first changes a pin that the port has
    // set up, and the second is called after the pins may have moved.
    void (*override)(const struct machine *machine, int32_t number, struct pin *pin);
    void (*after_change)(struct machine *machine);
};

// One edge of an SPI byte, after a wait.
struct spi_move {
    uint32_t cycles;
    int32_t pin; // or NO_PIN
    bool level;
};

struct spi_transfer {
    size_t count, next;
    struct call_path origin;
    struct spi_move moves[32];
};

enum twi_phase { TWI_IDLE, TWI_STARTED, TWI_WRITING, TWI_READING };

struct usi {
    avr_int_vector_t start, overflow;
    bool clock, data;  // as the pins were last seen
    bool output;       // the latch after the shift register
    bool holds_clock;  // after a START
    bool is_following; // its own edges come back to it
};

struct machine {
    avr_io_t module; // first, so that simavr's reset finds the rest
    avr_t *avr;
    char mcu[32];
    const struct avr_part *part;
    struct board *board;
    struct pins pins;
    struct wiring native; // where the TWI and SPI come out
    struct port ports[PORTS_MAX];
    uint64_t edge_cycle;                 // of a peripheral's edge that is being made; otherwise 0
    const struct call_path *edge_origin; // likewise; otherwise NULL
    uint64_t changes_seen;
    bool is_probe;

    avr_twi_t *twi;
    enum twi_phase twi_phase;
    bool twi_stopping, twi_starting, twi_busy;
    struct i2c_clock twi_clock;
    struct i2c_sequence twi_sequence;
    struct call_path twi_origin;
    avr_spi_t *spi;
    struct spi_transfer spi_transfer;

    struct usi usi;
    avr_extint_t *external;
    uint32_t low_interrupts; // the INT pins that something holds low

    // In power-down the cycles stand still, and the origin moves.
    uint64_t origin_ns, origin_cycle;
    uint32_t hz; // before the prescaler
    uint64_t prescaler_open_until;
    bool is_powered_down, was_reset;
    uint64_t pause_cycle; // 0 makes the host look up from running
    uint8_t interrupts_running;
    struct calls calls;
    struct origins origins;
};

static inline struct call_path machine_call_path(const struct machine *machine) {
    return calls_path(&machine->calls, machine->avr->pc);
}

static inline int32_t usi_pin(const struct machine *machine, uint8_t bit) {
    return PIN_OF_PORT(machine->part->usi.port, bit);
}

uint64_t machine_now_ns(const struct machine *machine);
uint64_t machine_cycle_of(const struct machine *machine, uint64_t t_ns);
// The first of simavr's modules of this kind, or NULL.
avr_io_t *machine_module(const struct machine *machine, const char *kind);
void machine_take_writes(struct machine *machine, avr_io_addr_t address, avr_io_write_t writer);

enum machine_rule { RULE_SLEEP, RULE_POWER, RULE_TWI, RULE_SPI, RULE_USI };

void machine_raise(struct machine *machine, enum finding_code code, enum machine_rule rule,
                   const char *message);

#endif

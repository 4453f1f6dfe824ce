// The simulated processor, and how its pins and serial peripherals reach the board.
#ifndef ETSIM_SIM_FIRMWARE_AVR_MACHINE_H
#define ETSIM_SIM_FIRMWARE_AVR_MACHINE_H

#include "sim/firmware/origins.h"
#include "sim/firmware/pins.h"

#include <avr_spi.h>
#include <avr_twi.h>
#include <sim_avr.h>

struct port {
    struct machine *machine;
    avr_irq_t *signals; // NULL if the processor has no such port
    uint8_t direction, output;

    uint8_t input_mask, input_levels;
};

// One edge of a transfer in progress, after a wait.
struct move {
    uint32_t cycles;
    int32_t pin; // or NO_PIN
    bool level;
    bool samples;
};

struct sequence {
    struct machine *machine;
    void (*on_done)(struct machine *machine);
    size_t count, next;
    uint32_t sampled; // SDA at each move that samples, the last one lowest
    struct call_path origin;
    struct move moves[32];
};

enum twi_phase { TWI_IDLE, TWI_STARTED, TWI_WRITING, TWI_READING };

struct machine {
    avr_io_t module; // first, so that simavr's reset finds the rest
    avr_t *avr;
    char mcu[32];
    bool is_uno; // its pins have numbers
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
    bool twi_stopping, twi_starting;
    struct sequence twi_moves;
    avr_spi_t *spi;
    struct sequence spi_moves;

    uint64_t pause_cycle;
    uint8_t interrupts_running;
    struct calls calls;
    struct origins origins;
};

bool ports_connect(struct machine *machine, const char *wires, struct error *error);
// For a pin, or a device on the I2C bus.
bool ports_set(struct machine *machine, const struct setting *setting, struct error *error);
void ports_reset(struct machine *machine);
// Brings the lines into step with the pins, and the pins with the lines.
void ports_refresh(struct machine *machine);
// A peripheral takes a pin from its port, or gives it back. The TWI sets the direction too; the SPI
// leaves it to DDR.
void ports_take(struct machine *machine, int32_t pin, bool taken, bool level);
static inline struct call_path machine_path(const struct machine *machine) {
    return calls_path(&machine->calls, machine->avr->pc);
}

uint64_t machine_now_ns(const struct machine *machine);
uint64_t machine_cycle_of(const struct machine *machine, uint64_t t_ns);

// simavr's TWI and SPI pass whole bytes, at no true speed. These replace them with ones
// that make edges.
void peripherals_connect(struct machine *machine);
void peripherals_reset(struct machine *machine);

#endif

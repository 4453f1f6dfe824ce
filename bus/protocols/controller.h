// A controller turns bytes into timed edges. This is the clock and the port that
// both protocols use.
// Up to 400 kHz on I2C and 1.25 MHz on the 3-wire bus it keeps every limit of the datasheets. At a
// higher speed it breaks them, as real firmware would.
#ifndef ETSIM_BUS_PROTOCOLS_CONTROLLER_H
#define ETSIM_BUS_PROTOCOLS_CONTROLLER_H

#include "bus/lines.h"

enum { I2C_DEFAULT_HZ = 100000, THREE_WIRE_DEFAULT_HZ = 500000, CONTROLLER_MAX_HZ = 50000000 };

// Of a period at 400 kHz, 1.3 us of 2.5 must be low.
enum { I2C_LOW_PERCENT = 52 };

// Where a controller sends its edges. `drive` sets the lines in `mask` to `levels` at `t_ns`, which
// never goes back, and returns the levels that the lines then have. A 1 only releases a line.
struct wire_port {
    uint64_t (*drive)(const struct wire_port *port, uint64_t t_ns, uint32_t mask, uint32_t levels);
    void *context;
    uint32_t bus_number;
};

struct controller {
    struct wire_port port;
    uint64_t t_ns;
    uint32_t hz;
    uint32_t low_ns, high_ns; // of the clock, rounded down; `carry` keeps what that drops
    uint32_t period_rest, carry;
    uint32_t hold_ns;
    bool sda;
};

struct controller controller_make(struct wire_port port, enum bus_kind bus, uint32_t hz,
                                  uint64_t t_ns);

// Waits, then sets lines.
static inline uint32_t controller_drive(struct controller *controller, uint64_t after_ns,
                                        uint32_t mask, uint32_t levels) {
    controller->t_ns += after_ns;
    return (uint32_t)controller->port.drive(&controller->port, controller->t_ns, mask, levels);
}

// How long the clock is high this time. Call it once for each period.
static inline uint32_t controller_next_high_ns(struct controller *controller) {
    controller->carry += controller->period_rest;
    if (controller->carry < controller->hz) {
        return controller->high_ns;
    }
    controller->carry -= controller->hz;
    return controller->high_ns + 1;
}

#endif

// A processor's pins, whatever runs the firmware. Every host and adapter reaches the
// wires through these.
#ifndef ETSIM_SIM_FIRMWARE_PINS_H
#define ETSIM_SIM_FIRMWARE_PINS_H

#include "sim/board.h"
#include "sim/firmware/wiring.h"

enum { PIN_COUNT = FIRST_PORT_PIN + PORTS_MAX * PINS_PER_PORT };

enum pin_direction {
    PIN_INPUT,
    PIN_OUTPUT,
    PIN_UNSET, // set up, perhaps, by code that is not being run; it drives once it is written
};

enum pin_pull { PULL_NONE, PULL_UP, PULL_DOWN };

enum pin_drive { DRIVE_NONE, DRIVE_LOW, DRIVE_HIGH };

struct pin {
    enum pin_direction direction;
    enum pin_pull pull;
    bool latch;
    bool open_drain;
    bool taken; // by a peripheral, whose level then stands for the latch
    bool peripheral_level;
};

struct pins {
    struct board *board;
    struct wiring wiring;
    uint32_t low_lines; // those that the pins pull low
    struct pin pins[PIN_COUNT];
};

static inline enum pin_drive pin_drive(const struct pin *pin) {
    const bool level = pin->taken ? pin->peripheral_level : pin->latch;
    if (pin->direction == PIN_INPUT || (level && pin->open_drain)) {
        return DRIVE_NONE;
    }
    return level ? DRIVE_HIGH : DRIVE_LOW;
}

// Nothing is wired, and every pin is like `pin`.
void pins_init(struct pins *pins, struct board *board, struct pin pin);
void pins_reset(struct pins *pins, struct pin pin);
// After pins were changed: puts them on their wires, all at one moment. The board pulls every wire
// up, more strongly than a pin can pull it down.
void pins_drive(struct pins *pins, uint64_t t_ns);
// The same for one pin, even if something else has moved its wire since.
void pins_drive_one(struct pins *pins, int32_t pin, uint64_t t_ns);
// The level of its wire. One that has none reads what it drives, or else high unless it
// is pulled down.
bool pins_read(struct pins *pins, int32_t pin, uint64_t t_ns);

#endif

// A processor's pins, whatever runs the firmware. Every host and adapter reaches the
// wires through these.
#ifndef ETSIM_SIM_FIRMWARE_PINS_H
#define ETSIM_SIM_FIRMWARE_PINS_H

#include "sim/board/board.h"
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

// What a pin has done, for saying why a chip heard nothing.
struct pin_history {
    uint64_t edges;
    uint32_t idle_writes; // changes of its latch while it was an input
    bool latch, low;
};

// Hears of each edge of every pin, wired or not.
struct pin_recorder {
    void (*record)(void *context, int32_t pin, bool level, uint64_t t_ns);
    void *context;
};

struct pins {
    struct board *board;
    struct wiring wiring;
    uint64_t low_nets; // those that the pins pull low
    // The unwired pin that fell last, and the one that selects another device on CLK; or NO_PIN.
    int32_t fallen_pin, other_select;
    uint64_t fallen_ns;
    struct pin_recorder recorder;
    struct pin pins[PIN_COUNT];
    enum pin_drive outside[PIN_COUNT]; // what a button or the like does to it
    struct pin_history history[PIN_COUNT];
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
// For each pin that was changed.
void pins_changed(struct pins *pins, int32_t pin, uint64_t t_ns);
// Whether pins_drive() would move a wire.
bool pins_would_move(const struct pins *pins);
// After pins were changed: puts them on their wires, all at one moment. The board pulls every wire
// up, more strongly than a pin can pull it down.
void pins_drive(struct pins *pins, uint64_t t_ns);
// The same for one pin, even if something else has moved its wire since.
void pins_drive_one(struct pins *pins, int32_t pin, uint64_t t_ns);
// For an I2C peripheral that is about to use these pins. If they are not wired, but the board has a
// stand-in device, they get a bus that has no chip, on which that answers.
void pins_connect_spare_i2c(struct pins *pins, int32_t scl, int32_t sda, uint64_t t_ns);
// The level of its wire. One that has none reads what it drives, or what is put on it from outside,
// or else high unless it is pulled down.
bool pins_read(struct pins *pins, int32_t pin, uint64_t t_ns);
// The pins of a port, from its first.
uint32_t pins_read_port(struct pins *pins, int32_t first, uint64_t t_ns);

#endif

// Which of a processor's pins go to which nets: "stb=PB2,clk=PB1,din=PB0,irq=2".
#ifndef ETSIM_SIM_FIRMWARE_WIRING_H
#define ETSIM_SIM_FIRMWARE_WIRING_H

#include "bus/nets.h"

// A pin is a plain number, as on an Arduino, or PIN_OF_PORT(port, bit) for PB2 and the like.
enum {
    NO_PIN = -1,
    FIRST_PORT_PIN = 256,
    PINS_PER_PORT = 16,
    PORTS_MAX = 13,
    WIRE_IRQ = NET_COUNT,
    WIRE_COUNT
};

#define PIN_OF_PORT(letter, bit) (FIRST_PORT_PIN + ((letter) - 'A') * PINS_PER_PORT + (bit))

// For wiring_say().
enum { WIRES_SIZE = 512 };

// A wire is a net, or WIRE_IRQ.
struct wiring {
    uint64_t connected; // a bit for each wire that has a pin
    int32_t pins[WIRE_COUNT];
};

struct wiring wiring_none(void);
// Changes the wires that `text` names. It may be NULL.
bool wiring_parse(struct wiring *wiring, const char *text, struct error *error);
// With NO_PIN, disconnects it.
void wiring_connect(struct wiring *wiring, uint32_t wire, int32_t pin);

// The wire on this pin, or WIRE_COUNT.
static inline uint32_t wiring_find(const struct wiring *wiring, int32_t pin) {
    for (uint64_t rest = wiring->connected; rest != 0; rest &= rest - 1) {
        if (wiring->pins[__builtin_ctzll(rest)] == pin) {
            return (uint32_t)__builtin_ctzll(rest);
        }
    }
    return WIRE_COUNT;
}

// "SCL", "SDA2", "IRQ".
struct short_text wire_name(uint32_t wire);

// "PB2" or "10".
struct short_text wiring_pin_name(int32_t pin);
// NO_PIN if it names none.
int32_t wiring_read_pin(const char *text);
// As wiring_parse() reads it.
void wiring_say(const struct wiring *wiring, struct text *text);

#endif

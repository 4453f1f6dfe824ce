// Controllers: they turn bytes into timed edges. Up to 400 kHz on I2C and 1.25 MHz on the 3-wire
// bus they keep every limit of the datasheets; faster, they break them as real firmware would.
#ifndef ETSIM_BUS_PROTOCOLS_CONTROLLER_H
#define ETSIM_BUS_PROTOCOLS_CONTROLLER_H

#include "bus/lines.h"

enum { I2C_DEFAULT_HZ = 100000, THREE_WIRE_DEFAULT_HZ = 500000, CONTROLLER_MAX_HZ = 50000000 };

struct controller {
    struct wire_port port;
    uint64_t t_ns;
    uint32_t hz;
    uint32_t period_ns; // rounded down; `carry` keeps what that drops
    uint32_t period_rest;
    uint32_t carry;
    uint32_t low_ns;
    uint32_t hold_ns;
    bool sda;
};

struct controller controller_make(struct wire_port port, enum bus_kind bus, uint32_t hz,
                                  uint64_t t_ns);

// A START, or a repeated START if the bus is not idle. False if a target holds SDA low.
bool i2c_start(struct controller *controller);
// One clock with SDA pulled low or released. Returns what SDA was while SCL was high.
bool i2c_bit(struct controller *controller, bool level);
// Eight clocks, without the ACK. Returns what was on the wire; send FF to read.
uint8_t i2c_bits(struct controller *controller, uint8_t byte);
void i2c_stop(struct controller *controller);

struct i2c_part {
    uint8_t address;
    const uint8_t *write; // for a read, NULL and `read` set
    uint8_t *read;
    size_t count;
};

enum i2c_result { I2C_DONE, I2C_ADDRESS_REFUSED, I2C_DATA_REFUSED, I2C_BUS_STUCK };

// One part of a transfer, from its START on. End the transfer with i2c_stop().
enum i2c_result i2c_send_part(struct controller *controller, const struct i2c_part *part);
// The parts with repeated STARTs between them, until one fails; then a STOP.
enum i2c_result i2c_transfer(struct controller *controller, const struct i2c_part *parts,
                             size_t count);

void three_wire_select(struct controller *controller, enum line strobe);
void three_wire_byte(struct controller *controller, uint8_t byte);
void three_wire_release(struct controller *controller, enum line strobe);
void three_wire_frame(struct controller *controller, enum line strobe, const uint8_t *bytes,
                      size_t count);

#endif

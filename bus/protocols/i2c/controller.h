// I2C transfers that are made whole, with nothing else running meanwhile.
#ifndef ETSIM_BUS_PROTOCOLS_I2C_CONTROLLER_H
#define ETSIM_BUS_PROTOCOLS_I2C_CONTROLLER_H

#include "bus/protocols/controller.h"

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

#endif

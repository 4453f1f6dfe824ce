// A device's side of I2C: takes edges, says when to pull SDA low, and hands whole bytes on.
// It never stretches the clock and does not answer the general call.
#ifndef ETSIM_BUS_PROTOCOLS_I2C_TARGET_H
#define ETSIM_BUS_PROTOCOLS_I2C_TARGET_H

#include "bus/protocols/i2c/edge.h"

enum i2c_target_state {
    I2C_TARGET_IDLE,
    I2C_TARGET_ADDRESS,
    I2C_TARGET_WRITING,
    I2C_TARGET_READING,
    I2C_TARGET_REFUSING, // a read of a write-only chip
};

enum i2c_target_event {
    I2C_TARGET_NOTHING,
    I2C_TARGET_RECEIVED,     // `shift` is byte number `index` of a write
    I2C_TARGET_WANTS_BYTE,   // answer with i2c_target_send()
    I2C_TARGET_SENT,         // `sending` has gone out; `shift` is what the wire showed
    I2C_TARGET_ACKNOWLEDGED, // SCL rose on our ACK
    I2C_TARGET_REFUSED_READ, // SCL rose on our NACK
    I2C_TARGET_WRITE_ENDED,  // `stray_bits` of a further byte had come
};

struct i2c_target {
    uint128 addresses; // a bit for each that it answers
    enum i2c_target_state state;
    uint32_t index;
    uint8_t bits; // rising edges of SCL in this byte, up to 9
    uint8_t shift;
    uint8_t sending;
    uint8_t stray_bits;
    bool readable;
    bool pulls_sda;
};

enum i2c_target_event i2c_target_edge(struct i2c_target *target, enum i2c_edge edge, bool sda);
void i2c_target_send(struct i2c_target *target, uint8_t byte);

// Most edges lie within the first seven bits of a byte that is being written. This follows those
// without a call; for any other it does nothing, and is false.
static inline bool i2c_target_follows_quietly(struct i2c_target *target, bool rises, bool sda) {
    if (target->state != I2C_TARGET_WRITING || target->bits + rises >= 8) {
        return false;
    }
    target->bits += rises;
    target->shift = (uint8_t)(target->shift << rises | (sda & rises));
    return true;
}

#endif

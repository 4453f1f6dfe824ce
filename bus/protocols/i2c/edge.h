// What a change of SCL or SDA means.
#ifndef ETSIM_BUS_PROTOCOLS_I2C_EDGE_H
#define ETSIM_BUS_PROTOCOLS_I2C_EDGE_H

#include "bus/lines.h"

enum { I2C_ADDRESS_COUNT = 128 };

enum i2c_edge { I2C_CLOCK_RISE, I2C_CLOCK_FALL, I2C_DATA_CHANGE, I2C_START, I2C_STOP };

// Takes `lines` one edge towards `wanted`, which differs in SCL or SDA. When both change at once,
// SDA is taken to change while SCL is low.
static inline enum i2c_edge i2c_next_edge(uint32_t *lines, uint32_t wanted) {
    const uint32_t changed = *lines ^ wanted;
    if (*lines & SCL_BIT) {
        if (changed & SCL_BIT) {
            *lines ^= SCL_BIT;
            return I2C_CLOCK_FALL;
        }
        *lines ^= SDA_BIT;
        return wanted & SDA_BIT ? I2C_STOP : I2C_START;
    }
    if (changed & SDA_BIT) {
        *lines ^= SDA_BIT;
        return I2C_DATA_CHANGE;
    }
    *lines ^= SCL_BIT;
    return I2C_CLOCK_RISE;
}

#endif

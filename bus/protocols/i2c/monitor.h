// Follows I2C traffic for any address without taking part in it.
#ifndef ETSIM_BUS_PROTOCOLS_I2C_MONITOR_H
#define ETSIM_BUS_PROTOCOLS_I2C_MONITOR_H

#include "bus/protocols/i2c/edge.h"

enum i2c_monitor_event {
    I2C_MONITOR_NOTHING,
    I2C_MONITOR_ADDRESS, // the ninth clock of the first byte: `shift` is the byte, SDA its NACK
    I2C_MONITOR_DATA,    // the same for a later byte
    I2C_MONITOR_BOUNDARY // START or STOP
};

struct i2c_monitor {
    bool in_message;
    bool past_address;
    bool reading;
    uint8_t bits; // rising edges of SCL in this byte; the ninth makes it 0 again
    uint8_t shift;
    uint8_t stray_address_bits; // at a boundary that cut the address byte short
};

static inline enum i2c_monitor_event i2c_monitor_edge(struct i2c_monitor *monitor,
                                                      enum i2c_edge edge, bool sda) {
    if (edge == I2C_START || edge == I2C_STOP) {
        const bool cut = !monitor->past_address && monitor->bits >= 2;
        *monitor = (struct i2c_monitor){.in_message = edge == I2C_START,
                                        .stray_address_bits = cut ? monitor->bits - 1 : 0};
        return I2C_MONITOR_BOUNDARY;
    }
    if (edge != I2C_CLOCK_RISE || !monitor->in_message) {
        return I2C_MONITOR_NOTHING;
    }
    if (++monitor->bits <= 8) {
        monitor->shift = (uint8_t)(monitor->shift << 1 | sda);
        return I2C_MONITOR_NOTHING;
    }
    monitor->bits = 0;
    if (monitor->past_address) {
        return I2C_MONITOR_DATA;
    }
    monitor->past_address = true;
    monitor->reading = monitor->shift & 1;
    return I2C_MONITOR_ADDRESS;
}

// Follows the samples that lie within the eight bits of a byte, and returns the first that does
// not. It is i2c_monitor_edge() without branches, which on real data cannot be predicted.
static inline const struct sample *i2c_monitor_skim(struct i2c_monitor *monitor, uint32_t *lines,
                                                    const struct sample *sample,
                                                    const struct sample *end) {
    uint32_t before = *lines;
    uint32_t bits = monitor->bits;
    uint32_t shift = monitor->shift;
    for (; monitor->in_message && sample < end; sample++) {
        const uint32_t after = (uint32_t)sample->levels;
        const uint32_t rises = after & ~before & SCL_BIT;
        const uint32_t must_stay = THREE_WIRE_BITS | (before & after & SCL_BIT) << LINE_SDA;
        if (((before ^ after) & must_stay) != 0 || bits + rises > 8) {
            break;
        }
        shift = shift << rises | (after >> LINE_SDA & rises);
        bits += rises;
        before = after;
    }
    *lines = before & LINES_IDLE;
    monitor->bits = (uint8_t)bits;
    monitor->shift = (uint8_t)shift;
    return sample;
}

#endif

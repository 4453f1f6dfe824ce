// Other devices on the I2C bus, which acknowledge everything and send zeros.
#ifndef ETSIM_FIRMWARE_DEVICES_H
#define ETSIM_FIRMWARE_DEVICES_H

#include "bus/protocols/i2c/monitor.h"

struct devices {
    uint128 addresses; // a bit for each
    uint32_t low_lines;
    struct i2c_monitor monitor;
    bool addressed, pull_sda;
};

// Takes the lines that the controller pulls low. True while a device pulls SDA low.
static inline bool devices_follow(struct devices *devices, uint32_t low_lines) {
    struct i2c_monitor *monitor = &devices->monitor;
    for (uint32_t lines = ~devices->low_lines; (lines ^ ~low_lines) & I2C_BITS;) {
        const enum i2c_edge edge = i2c_next_edge(&lines, ~low_lines);
        const enum i2c_monitor_event event = i2c_monitor_edge(monitor, edge, lines & SDA_BIT);
        const bool read_ends = event == I2C_MONITOR_DATA && monitor->reading && (lines & SDA_BIT);
        devices->addressed &= event != I2C_MONITOR_BOUNDARY && !read_ends;
        if (edge == I2C_CLOCK_FALL && !monitor->past_address && monitor->bits == 8) {
            devices->addressed = devices->addresses >> (monitor->shift >> 1) & 1;
        }
        if (edge == I2C_CLOCK_FALL) {
            devices->pull_sda = devices->addressed && (monitor->bits == 8) != monitor->reading;
        }
    }
    devices->low_lines = low_lines;
    return devices->pull_sda;
}

#endif

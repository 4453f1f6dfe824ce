#include "sim/board/i2c_bus.h"

#include "sim/board/devices.h"
#include "sim/checks/i2c.h"
#include "sim/checks/i2c_timing.h"

OUT_OF_LINE static void on_event(struct board *board, const struct bus *bus, struct device *device,
                                 enum i2c_target_event event, bool sda) {
    struct i2c_target *target = &device->i2c;
    if (event == I2C_TARGET_RECEIVED) {
        devices_write(board, device, target->index, target->shift);
        return;
    }
    if (device_as_chip(device) != NULL) {
        check_i2c_target(CHECKER(board), bus, device_as_chip(device), event, sda);
    }
    if (event == I2C_TARGET_WANTS_BYTE) {
        i2c_target_send(target, devices_read(board, device));
    } else if (event == I2C_TARGET_WRITE_ENDED) {
        // After seven bits, the rising SCL of the START or STOP completes a byte.
        devices_end_write(board, device, target->index + (target->stray_bits == 7),
                          target->stray_bits);
    }
}

static inline void tell_targets(struct board *board, struct bus *bus, enum i2c_edge edge,
                                bool sda) {
    for (uint32_t rest = bus->listening; rest != 0; rest &= rest - 1) {
        struct device *device = board_device(board, (uint32_t)__builtin_ctz(rest));
        const enum i2c_target_event event = i2c_target_edge(&device->i2c, edge, sda);
        if (event != I2C_TARGET_NOTHING) {
            on_event(board, bus, device, event, sda);
        }
        if (device->i2c.state == I2C_TARGET_IDLE) {
            bus->listening &= ~BIT(device->index);
        }
        devices_note_pull(board, bus, device);
    }
}

OUT_OF_LINE static void on_boundary(struct board *board, struct bus *bus, enum i2c_edge edge) {
    check_i2c_boundary_timing(CHECKER(board), bus, edge);
    i2c_monitor_edge(&bus->monitor, edge, false);
    check_i2c_boundary(CHECKER(board), bus);
    for (uint32_t rest = bus->devices; rest != 0; rest &= rest - 1) {
        const struct device *device = board_device(board, (uint32_t)__builtin_ctz(rest));
        if (device->powered) {
            bus->listening |= BIT(device->index);
        }
    }
    tell_targets(board, bus, edge, false);
}

static ALWAYS_INLINE void time_edge(struct board *board, const struct bus *bus,
                                    enum i2c_edge edge) {
    struct i2c_check *check = &board->checks.i2c[bus->number];
    if (i2c_edge_may_be_early(check, edge, board->now_ns)) {
        check_i2c_edge_timing(CHECKER(board), bus, edge);
    }
    check_i2c_note_edge(check, edge, board->now_ns);
}

static inline void on_clock_rise(struct board *board, struct bus *bus, bool sda) {
    time_edge(board, bus, I2C_CLOCK_RISE);
    if (i2c_monitor_edge(&bus->monitor, I2C_CLOCK_RISE, sda) == I2C_MONITOR_ADDRESS) {
        check_i2c_address(CHECKER(board), bus, !sda);
    }
    if (bus->monitor.reading) {
        check_i2c_read_bit(CHECKER(board), bus);
    }
    tell_targets(board, bus, I2C_CLOCK_RISE, sda);
}

// Each kind of edge has its own branch, so that the checks are compiled for that kind alone.
void i2c_bus_follow(struct board *board, struct bus *bus, uint64_t nets_before) {
    const uint32_t after = (uint32_t)(board->nets >> bus->first_net);
    for (uint32_t lines = (uint32_t)(nets_before >> bus->first_net); (lines ^ after) & I2C_BITS;) {
        const enum i2c_edge edge = i2c_next_edge(&lines, after);
        if (edge == I2C_CLOCK_RISE) {
            on_clock_rise(board, bus, lines & SDA_BIT);
        } else if (edge == I2C_CLOCK_FALL) {
            time_edge(board, bus, I2C_CLOCK_FALL);
            tell_targets(board, bus, I2C_CLOCK_FALL, false);
        } else if (edge == I2C_DATA_CHANGE) {
            time_edge(board, bus, I2C_DATA_CHANGE);
        } else {
            on_boundary(board, bus, edge);
        }
    }
}

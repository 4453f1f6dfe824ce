// Measures the intervals on an I2C bus against the limits of each chip on it. Which chip a message
// is for shows only after its address, so breaches are held back until the message ends.
#ifndef ETSIM_SIM_CHECKS_I2C_TIMING_H
#define ETSIM_SIM_CHECKS_I2C_TIMING_H

#include "sim/checks/checker.h"

// After the chips' own `timing` was set up.
void check_i2c_restart_timing(const struct checker *checker, const struct bus *bus);
// For a START or STOP that the bus's monitor has not seen yet.
void check_i2c_boundary_timing(const struct checker *checker, const struct bus *bus,
                               enum i2c_edge edge);
// Reports the held breaches of the chip that the message is for, and forgets the others.
void check_i2c_report_timing(const struct checker *checker, const struct bus *bus, bool harmless);
// The chip that is blamed for a fault in the present message, or NULL.
const struct chip *check_i2c_concerned_chip(const struct checker *checker, const struct bus *bus);

void check_i2c_short_interval(struct checks *state, const struct board *board,
                              const struct bus *bus, enum timing_rule rule, uint64_t since_ns);

// The rest runs for every edge, so it is inline and takes no `struct checker`.

struct i2c_stopwatch {
    struct checks *state;
    const struct board *board;
    const struct bus *bus;
    struct i2c_check *check;
};

static ALWAYS_INLINE void check_i2c_interval(struct i2c_stopwatch watch, enum timing_rule rule,
                                             uint64_t since_ns) {
    if (__builtin_expect(watch.board->now_ns - since_ns < watch.check->strictest_ns[rule], false)) {
        check_i2c_short_interval(watch.state, watch.board, watch.bus, rule, since_ns);
    }
}

// For an edge that is no START or STOP, and that the bus's monitor has not seen yet. Setup and hold
// are checked on the controller's bits only, because a device makes the others.
static ALWAYS_INLINE void check_i2c_timing(struct checks *state, const struct board *board,
                                           uint32_t bus_number, enum i2c_edge edge) {
    const struct bus *bus = &board->buses[bus_index(BUS_I2C, bus_number)];
    const struct i2c_monitor *monitor = &bus->monitor;
    struct i2c_check *check = &state->i2c[bus_number];
    const struct i2c_stopwatch watch = {state, board, bus, check};
    if (edge == I2C_CLOCK_RISE) {
        if (monitor->in_message) {
            check_i2c_interval(watch, TIMING_SCL_LOW, check->scl_fall_ns);
            check_i2c_interval(watch, TIMING_SCL_PERIOD, check->scl_rise_ns);
            if (monitor->reading == (monitor->bits == 8)) {
                check_i2c_interval(watch, TIMING_SDA_SETUP, check->sda_change_ns);
            }
        }
        check->scl_rise_ns = board->now_ns;
    } else if (edge == I2C_CLOCK_FALL) {
        if (monitor->in_message) {
            check_i2c_interval(watch, TIMING_SCL_HIGH, check->scl_rise_ns);
            check_i2c_interval(watch, TIMING_START_HOLD, check->start_ns);
            check->start_ns = TIME_LONG_AGO;
        }
        check->scl_fall_ns = board->now_ns;
    } else {
        if (monitor->in_message && !monitor->reading && monitor->bits < 8 &&
            (monitor->bits > 0 || !monitor->past_address)) {
            check_i2c_interval(watch, TIMING_SDA_HOLD, check->scl_fall_ns);
        }
        check->sda_change_ns = board->now_ns;
    }
}

#endif

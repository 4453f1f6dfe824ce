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

// The rest is for edges that are no START or STOP, and that the bus's monitor has not seen yet. It
// runs for nearly every edge, so it is inline.

// When the interval that a rule limits began.
static ALWAYS_INLINE uint64_t i2c_interval_start_ns(const struct i2c_check *check,
                                                    enum timing_rule rule) {
    switch (rule) {
    case TIMING_SCL_LOW:
    case TIMING_SDA_HOLD:
        return check->scl_fall_ns;
    case TIMING_SDA_SETUP:
        return check->sda_change_ns;
    case TIMING_START_HOLD:
        return check->start_ns;
    case TIMING_BUS_FREE:
        return check->stop_ns;
    default:
        return check->scl_rise_ns;
    }
}

static ALWAYS_INLINE bool i2c_interval_is_short(const struct i2c_check *check,
                                                enum timing_rule rule, uint64_t t_ns) {
    return t_ns - i2c_interval_start_ns(check, rule) < check->strictest_ns[rule];
}

// False if the edge is within every limit for certain, so that check_i2c_edge_timing() can
// be left out.
static ALWAYS_INLINE bool i2c_edge_may_be_early(const struct i2c_check *check, enum i2c_edge edge,
                                                uint64_t t_ns) {
    if (edge == I2C_CLOCK_RISE) {
        return i2c_interval_is_short(check, TIMING_SCL_LOW, t_ns) ||
               i2c_interval_is_short(check, TIMING_SCL_PERIOD, t_ns) ||
               i2c_interval_is_short(check, TIMING_SDA_SETUP, t_ns);
    }
    if (edge == I2C_CLOCK_FALL) {
        return i2c_interval_is_short(check, TIMING_SCL_HIGH, t_ns) ||
               i2c_interval_is_short(check, TIMING_START_HOLD, t_ns);
    }
    return i2c_interval_is_short(check, TIMING_SDA_HOLD, t_ns);
}

void check_i2c_edge_timing(const struct checker *checker, const struct bus *bus,
                           enum i2c_edge edge);

// After that, for every edge.
static ALWAYS_INLINE void check_i2c_note_edge(struct i2c_check *check, enum i2c_edge edge,
                                              uint64_t t_ns) {
    if (edge == I2C_CLOCK_RISE) {
        check->scl_rise_ns = t_ns;
    } else if (edge == I2C_CLOCK_FALL) {
        check->scl_fall_ns = t_ns;
        check->start_ns = TIME_LONG_AGO;
    } else {
        check->sda_change_ns = t_ns;
    }
}

#endif

#include "sim/checks/i2c_timing.h"

void check_i2c_restart_timing(const struct checker *checker, const struct bus *bus) {
    struct i2c_check *check = &checker->state->i2c[bus->number];
    check->scl_rise_ns = check->scl_fall_ns = check->sda_change_ns = TIME_LONG_AGO;
    check->start_ns = check->stop_ns = TIME_LONG_AGO;
    check->has_breaches = false;
    for (uint32_t rule = 0; rule < TIMING_I2C_RULE_COUNT; rule++) {
        check->strictest_ns[rule] = 0;
        for (uint32_t rest = bus->chips; rest != 0; rest &= rest - 1) {
            const struct timing *timing = &checker->state->chips[__builtin_ctz(rest)].timing;
            check->strictest_ns[rule] =
                max_u64(check->strictest_ns[rule], timing->proven_below_ns[rule]);
        }
    }
}

static void check_interval(const struct checker *checker, const struct bus *bus,
                           enum timing_rule rule) {
    const struct board *board = checker->board;
    struct i2c_check *check = &checker->state->i2c[bus->number];
    const uint64_t measured_ns = board->now_ns - i2c_interval_start_ns(check, rule);
    for (uint32_t rest = bus->chips; rest != 0 && !board->is_revealing; rest &= rest - 1) {
        struct timing *timing = &checker->state->chips[__builtin_ctz(rest)].timing;
        if (timing_is_breach(timing, rule, measured_ns)) {
            timing_note_breach(timing, rule, board->now_ns, measured_ns, board->tolerance_pct);
            check->has_breaches = true;
        }
    }
}

// Setup and hold are checked on the controller's bits only, because a device makes the others.
void check_i2c_edge_timing(const struct checker *checker, const struct bus *bus,
                           enum i2c_edge edge) {
    const struct i2c_monitor *monitor = &bus->monitor;
    if (!monitor->in_message) {
        return;
    }
    if (edge == I2C_CLOCK_RISE) {
        check_interval(checker, bus, TIMING_SCL_LOW);
        check_interval(checker, bus, TIMING_SCL_PERIOD);
        if (monitor->reading == (monitor->bits == 8)) {
            check_interval(checker, bus, TIMING_SDA_SETUP);
        }
    } else if (edge == I2C_CLOCK_FALL) {
        check_interval(checker, bus, TIMING_SCL_HIGH);
        check_interval(checker, bus, TIMING_START_HOLD);
    } else if (!monitor->reading && monitor->bits < 8 &&
               (monitor->bits > 0 || !monitor->past_address)) {
        check_interval(checker, bus, TIMING_SDA_HOLD);
    }
}

// Before the address it is the first chip on the bus. A capture's bus may have other devices, so
// there it is none.
const struct chip *check_i2c_concerned_chip(const struct checker *checker, const struct bus *bus) {
    const int32_t addressed = checker->state->i2c[bus->number].addressed;
    if (addressed == NO_CHIP && !checker->board->in_capture && bus->chips != 0) {
        return &checker->board->chips[__builtin_ctz(bus->chips)];
    }
    return addressed >= 0 ? &checker->board->chips[addressed] : NULL;
}

void check_i2c_report_timing(const struct checker *checker, const struct bus *bus, bool harmless) {
    struct i2c_check *check = &checker->state->i2c[bus->number];
    if (!check->has_breaches) {
        return;
    }
    const struct chip *chip = check_i2c_concerned_chip(checker, bus);
    if (chip != NULL && chip->device.powered) {
        timing_report(&checker_chip(checker, chip)->timing, checker->findings, chip->device.index,
                      harmless);
    }
    for (uint32_t rest = bus->chips; rest != 0; rest &= rest - 1) {
        checker->state->chips[__builtin_ctz(rest)].timing.breached = 0;
    }
    check->has_breaches = false;
}

void check_i2c_boundary_timing(const struct checker *checker, const struct bus *bus,
                               enum i2c_edge edge) {
    const struct i2c_monitor *monitor = &bus->monitor;
    struct i2c_check *check = &checker->state->i2c[bus->number];

    // A message that ends before its second clock is a pin being set up, or a glitch.
    const bool is_empty = monitor->in_message && !monitor->past_address && monitor->bits < 2;
    if (edge == I2C_STOP) {
        if (monitor->in_message) {
            check_interval(checker, bus, TIMING_STOP_SETUP);
            check->stop_ns = checker->board->now_ns;
        }
        check_i2c_report_timing(checker, bus, is_empty);
    } else {
        // The wait before a START belongs to the message that follows it.
        check_i2c_report_timing(checker, bus, is_empty);
        if (monitor->in_message) {
            check_interval(checker, bus, TIMING_START_SETUP);
        } else {
            check_interval(checker, bus, TIMING_BUS_FREE);
            check->scl_rise_ns = TIME_LONG_AGO;
        }
        check->start_ns = checker->board->now_ns;
        if (check->was_empty) {
            check_i2c_report_timing(checker, bus, true);
        }
    }
    check->was_empty = is_empty;
}

// The datasheets' timing limits for both buses. Breaches are held here until the board knows which
// chip the traffic was for.
#ifndef ETSIM_BUS_TIMING_H
#define ETSIM_BUS_TIMING_H

#include "bus/findings.h"
#include "bus/protocols/i2c/monitor.h"

enum timing_rule {
    TIMING_SCL_PERIOD,
    TIMING_SCL_LOW,
    TIMING_SCL_HIGH,
    TIMING_BUS_FREE,
    TIMING_START_HOLD,
    TIMING_START_SETUP,
    TIMING_STOP_SETUP,
    TIMING_SDA_SETUP,
    TIMING_SDA_HOLD,
    TIMING_CLK_PULSE,
    TIMING_STB_PULSE,
    TIMING_DIN_SETUP,
    TIMING_DIN_HOLD,
    TIMING_CLK_TO_STB,
    TIMING_RULE_COUNT
};

enum {
    TIMING_I2C_RULES = (1 << TIMING_CLK_PULSE) - 1,
    TIMING_THREE_WIRE_RULES = (1 << TIMING_RULE_COUNT) - 1 - TIMING_I2C_RULES,
};

struct timing_breach {
    uint64_t t_ns;
    uint64_t measured_ns;
    uint64_t count;
    uint8_t tolerance_pct;
};

struct timing {
    uint64_t resolution_ns;
    uint8_t tolerance_pct; // of the source of the edges, such as a simulated processor
    uint64_t proven_below_ns[TIMING_RULE_COUNT];
    uint32_t breached; // a bit for each rule
    struct timing_breach breaches[TIMING_RULE_COUNT];
    uint64_t scl_rise_ns, scl_fall_ns, sda_change_ns, start_ns, stop_ns;
    uint64_t clk_change_ns, clk_sample_ns, din_change_ns, strobe_change_ns[STROBES_MAX];
};

// Forgets every edge so far. With a `resolution_ns` above 0, an interval must be short by at least
// that to count.
void timing_reset(struct timing *timing, uint64_t resolution_ns);
// Checks a change of the 3-wire lines for the chip on `strobe`; call timing_three_wire_done() after
// the last chip.
void timing_three_wire(struct timing *timing, uint64_t t_ns, uint32_t before, uint32_t after,
                       enum line strobe);
void timing_three_wire_done(struct timing *timing, uint64_t t_ns, uint32_t before, uint32_t after);
// Reports the held breaches of `rules` against a chip, and forgets them.
void timing_report(struct timing *timing, uint32_t rules, struct findings *findings, uint8_t chip,
                   bool lowered);

void timing_note_breach(struct timing *timing, enum timing_rule rule, uint64_t t_ns,
                        uint64_t measured_ns);

static inline void timing_check(struct timing *timing, enum timing_rule rule, uint64_t t_ns,
                                uint64_t since_ns) {
    if (__builtin_expect(t_ns - since_ns < timing->proven_below_ns[rule], false)) {
        timing_note_breach(timing, rule, t_ns, t_ns - since_ns);
    }
}

// `monitor` has not seen this edge yet. Setup and hold are checked on the controller's bits only:
// the rest are the chip's own doing.
static inline void timing_i2c(struct timing *timing, const struct i2c_monitor *monitor,
                              enum i2c_edge edge, uint64_t t_ns) {
    const bool controller_sends = monitor->reading == (monitor->bits == 8);
    switch (edge) {
    case I2C_CLOCK_RISE:
        if (monitor->in_message) {
            timing_check(timing, TIMING_SCL_LOW, t_ns, timing->scl_fall_ns);
            timing_check(timing, TIMING_SCL_PERIOD, t_ns, timing->scl_rise_ns);
            if (controller_sends) {
                timing_check(timing, TIMING_SDA_SETUP, t_ns, timing->sda_change_ns);
            }
        }
        timing->scl_rise_ns = t_ns;
        break;
    case I2C_CLOCK_FALL:
        if (monitor->in_message) {
            timing_check(timing, TIMING_SCL_HIGH, t_ns, timing->scl_rise_ns);
            timing_check(timing, TIMING_START_HOLD, t_ns, timing->start_ns);
            timing->start_ns = TIME_LONG_AGO;
        }
        timing->scl_fall_ns = t_ns;
        break;
    case I2C_DATA_CHANGE:
        if (monitor->in_message && !monitor->reading && monitor->bits < 8 &&
            (monitor->bits > 0 || !monitor->past_address)) {
            timing_check(timing, TIMING_SDA_HOLD, t_ns, timing->scl_fall_ns);
        }
        timing->sda_change_ns = t_ns;
        break;
    case I2C_START:
        if (monitor->in_message) {
            timing_check(timing, TIMING_START_SETUP, t_ns, timing->scl_rise_ns);
        } else {
            timing_check(timing, TIMING_BUS_FREE, t_ns, timing->stop_ns);
            timing->scl_rise_ns = TIME_LONG_AGO;
        }
        timing->start_ns = t_ns;
        break;
    case I2C_STOP:
        if (monitor->in_message) {
            timing_check(timing, TIMING_STOP_SETUP, t_ns, timing->scl_rise_ns);
            timing->stop_ns = t_ns;
        }
        break;
    }
}

#endif

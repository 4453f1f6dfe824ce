// Timing limits, and one chip's breaches of them. Each model gives its own limits.
#ifndef ETSIM_BUS_TIMING_H
#define ETSIM_BUS_TIMING_H

#include "bus/findings.h"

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

enum { TIMING_I2C_RULE_COUNT = TIMING_CLK_PULSE };

struct timing_limits {
    uint32_t at_least_ns[TIMING_RULE_COUNT]; // 0 where the datasheet has no limit
};

// The limits of I2C's fast mode, for a model's `at_least_ns`.
#define I2C_FAST_MODE_LIMITS                                                                       \
    [TIMING_SCL_PERIOD] = 2500, [TIMING_SCL_LOW] = 1300, [TIMING_SCL_HIGH] = 600,                  \
    [TIMING_BUS_FREE] = 1300, [TIMING_START_HOLD] = 600, [TIMING_START_SETUP] = 600,               \
    [TIMING_STOP_SETUP] = 600, [TIMING_SDA_SETUP] = 100

struct timing_breach {
    uint64_t t_ns;
    uint64_t measured_ns;
    uint64_t count;
    uint32_t tolerance_pct; // of the source of the edges, such as a simulated processor
};

// Breaches are held here until it is known whether the traffic was for this chip, and did harm.
struct timing {
    struct timing_limits limits;
    uint64_t resolution_ns;
    uint32_t proven_below_ns[TIMING_RULE_COUNT];
    uint32_t breached; // a bit for each rule
    struct timing_breach breaches[TIMING_RULE_COUNT];
};

// With a `resolution_ns` above 0, an interval must be short by at least that to count.
void timing_init(struct timing *timing, const struct timing_limits *limits, uint64_t resolution_ns);

static inline bool timing_is_breach(const struct timing *timing, enum timing_rule rule,
                                    uint64_t measured_ns) {
    return measured_ns < timing->proven_below_ns[rule];
}

void timing_note_breach(struct timing *timing, enum timing_rule rule, uint64_t t_ns,
                        uint64_t measured_ns, uint32_t tolerance_pct);
// Reports the held breaches, and forgets them.
void timing_report(struct timing *timing, struct findings *findings, uint32_t chip, bool harmless);

#endif

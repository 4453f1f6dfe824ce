#include "bus/timing.h"

static const struct limit {
    uint32_t at_least_ns;
    const char *interval;
    const char *symbol;
    const char *fix;
} limits[TIMING_RULE_COUNT] = {
    {2500, "An SCL period lasted", "fSCL, 400 kHz", "Set the I2C clock to 400 kHz or less"},
    {1300, "SCL was low for", "tLOW", "Slow the clock, or lengthen its low half"},
    {600, "SCL was high for", "tHIGH", "Slow the clock, or wait longer after releasing SCL"},
    {1300, "Between STOP and START the bus was free for", "tBUF", "Wait before the next transfer"},
    {600, "After START, SCL stayed high for", "tHD:STA",
     "Wait between pulling SDA low and pulling SCL low"},
    {600, "Before a repeated START, SCL was high for", "tSU:STA",
     "Wait between releasing SCL and pulling SDA low"},
    {600, "Before STOP, SCL was high for", "tSU:STO",
     "Wait between releasing SCL and releasing SDA"},
    {100, "Before SCL rose, SDA was stable for", "tSU:DAT", "Set SDA earlier"},
    {100, "After SCL fell, SDA was held for", "tHD:DAT",
     "The I2C standard allows 0, but if the controller has an SDA hold setting, raise it"},
    {400, "A CLK pulse lasted", "PWCLK",
     "Keep CLK at 1.25 MHz or less, with a wait after each edge"},
    {1000, "An STB pulse lasted", "PWSTB", "Wait after each change of STB"},
    {100, "Before CLK rose, DIN was stable for", "tSETUP", "Set DIN while CLK is low, then wait"},
    {100, "After CLK rose, DIN was held for", "tHOLD", "Change DIN only after CLK has fallen"},
    {1000, "From the last rising CLK to STB rising took", "tCLK-STB", "Wait before raising STB"},
};

void timing_reset(struct timing *timing, uint64_t resolution_ns) {
    *timing = (struct timing){.resolution_ns = resolution_ns};
    timing->scl_rise_ns = timing->scl_fall_ns = timing->sda_change_ns = TIME_LONG_AGO;
    timing->start_ns = timing->stop_ns = TIME_LONG_AGO;
    timing->clk_change_ns = timing->clk_sample_ns = timing->din_change_ns = TIME_LONG_AGO;
    for (size_t i = 0; i < STROBES_MAX; i++) {
        timing->strobe_change_ns[i] = TIME_LONG_AGO;
    }
    for (size_t rule = 0; rule < TIMING_RULE_COUNT; rule++) {
        const uint64_t limit_ns = limits[rule].at_least_ns;
        // The true interval is less than the measured one plus the resolution.
        timing->proven_below_ns[rule] =
            limit_ns - min_u64(limit_ns, resolution_ns - (resolution_ns > 0));
    }
}

static bool is_tolerated(enum timing_rule rule, const struct timing_breach *breach) {
    return 100 * breach->measured_ns >=
           (100U - breach->tolerance_pct) * (uint64_t)limits[rule].at_least_ns;
}

// The first is kept, unless it is within the tolerance and this one is not.
__attribute__((cold)) void timing_note_breach(struct timing *timing, enum timing_rule rule,
                                              uint64_t t_ns, uint64_t measured_ns) {
    struct timing_breach *kept = &timing->breaches[rule];
    const bool is_first = !(timing->breached & BIT(rule));
    const struct timing_breach breach = {t_ns, measured_ns, is_first ? 0 : kept->count,
                                         timing->tolerance_pct};
    if (is_first || (is_tolerated(rule, kept) && !is_tolerated(rule, &breach))) {
        *kept = breach;
    }
    timing->breached |= BIT(rule);
    kept->count++;
}

void timing_three_wire(struct timing *timing, uint64_t t_ns, uint32_t before, uint32_t after,
                       enum line strobe) {
    const uint32_t changed = before ^ after;
    const uint64_t strobe_ns = timing->strobe_change_ns[strobe - LINE_STB];
    const bool clock_rose = changed & after & CLK_BIT;
    // Comparing ages, not times, keeps TIME_LONG_AGO the oldest.
    const bool sampled_in_frame = t_ns - timing->clk_sample_ns <= t_ns - strobe_ns;
    if (changed & BIT(strobe)) {
        timing_check(timing, TIMING_STB_PULSE, t_ns, strobe_ns);
        if ((after & BIT(strobe)) && sampled_in_frame) {
            timing_check(timing, TIMING_CLK_TO_STB, t_ns,
                         clock_rose ? t_ns : timing->clk_sample_ns);
        }
    }
    if ((before | after) & BIT(strobe)) {
        return;
    }
    if (clock_rose || ((changed & CLK_BIT) && sampled_in_frame)) {
        timing_check(timing, TIMING_CLK_PULSE, t_ns, timing->clk_change_ns);
    }
    if (clock_rose) {
        timing_check(timing, TIMING_DIN_SETUP, t_ns,
                     changed & DIN_BIT ? t_ns : timing->din_change_ns);
    } else if ((changed & DIN_BIT) && sampled_in_frame) {
        timing_check(timing, TIMING_DIN_HOLD, t_ns, timing->clk_sample_ns);
    }
}

void timing_three_wire_done(struct timing *timing, uint64_t t_ns, uint32_t before, uint32_t after) {
    const uint32_t changed = before ^ after;
    if (changed & CLK_BIT) {
        timing->clk_change_ns = t_ns;
    }
    if ((changed & after & CLK_BIT) && (before & STROBE_BITS) != STROBE_BITS) {
        timing->clk_sample_ns = t_ns;
    }
    if (changed & DIN_BIT) {
        timing->din_change_ns = t_ns;
    }
    for (uint32_t rest = changed >> LINE_STB; rest != 0; rest &= rest - 1) {
        timing->strobe_change_ns[__builtin_ctz(rest)] = t_ns;
    }
}

void timing_report(struct timing *timing, uint32_t rules, struct findings *findings, uint8_t chip,
                   bool lowered) {
    for (uint32_t rest = timing->breached & rules; rest != 0; rest &= rest - 1) {
        const uint8_t rule = (uint8_t)__builtin_ctz(rest);
        const struct timing_breach *breach = &timing->breaches[rule];
        const struct limit *limit = &limits[rule];
        const struct finding_key key = {
            rule == TIMING_SDA_HOLD ? FINDING_SHORT_DATA_HOLD : FINDING_BUS_TIMING, chip, rule,
            lowered ? LOWERED_AS_HARMLESS : is_tolerated(rule, breach)};
        char margin[64] = "";
        if (timing->resolution_ns > 1) {
            text_format(margin, sizeof margin, " (to within %s)",
                        time_format(timing->resolution_ns).text);
        } else if (breach->tolerance_pct > 0) {
            text_format(margin, sizeof margin, " (to within the core's tolerance of %u %%)",
                        breach->tolerance_pct);
        }
        findings_raise(findings, key, breach->t_ns, breach->count,
                       "%s %s%s; the datasheet requires at least %s (%s). %s.", limit->interval,
                       time_format(breach->measured_ns).text, margin,
                       time_format(limit->at_least_ns).text, limit->symbol,
                       lowered
                           ? "No byte was sent, so this is harmless: a pin being set up, perhaps"
                           : limit->fix);
    }
    timing->breached &= ~rules;
}

#include "bus/timing.h"

static const struct wording {
    const char *interval;
    const char *symbol;
    const char *advice; // for the two rules that limit a frequency, add_advice() has it
} wordings[TIMING_RULE_COUNT] = {
    [TIMING_SCL_PERIOD] = {"An SCL period lasted", "fSCL", NULL},
    [TIMING_SCL_LOW] = {"SCL was low for", "tLOW", "Slow the clock, or lengthen its low half"},
    [TIMING_SCL_HIGH] = {"SCL was high for", "tHIGH",
                         "Slow the clock, or wait longer after releasing SCL"},
    [TIMING_BUS_FREE] = {"Between STOP and START the bus was free for", "tBUF",
                         "Wait before the next transfer"},
    [TIMING_START_HOLD] = {"After START, SCL stayed high for", "tHD:STA",
                           "Wait between pulling SDA low and pulling SCL low"},
    [TIMING_START_SETUP] = {"Before a repeated START, SCL was high for", "tSU:STA",
                            "Wait between releasing SCL and pulling SDA low"},
    [TIMING_STOP_SETUP] = {"Before STOP, SCL was high for", "tSU:STO",
                           "Wait between releasing SCL and releasing SDA"},
    [TIMING_SDA_SETUP] = {"Before SCL rose, SDA was stable for", "tSU:DAT", "Set SDA earlier"},
    [TIMING_SDA_HOLD] =
        {"After SCL fell, SDA was held for", "tHD:DAT",
         "The I2C standard allows 0, but if the controller has an SDA hold setting, raise it"},
    [TIMING_CLK_PULSE] = {"A CLK pulse lasted", "PWCLK", NULL},
    [TIMING_STB_PULSE] = {"An STB pulse lasted", "PWSTB", "Wait after each change of STB"},
    [TIMING_DIN_SETUP] = {"Before CLK rose, DIN was stable for", "tSETUP",
                          "Set DIN while CLK is low, then wait"},
    [TIMING_DIN_HOLD] = {"After CLK rose, DIN was held for", "tHOLD",
                         "Change DIN only after CLK has fallen"},
    [TIMING_CLK_TO_STB] = {"From the last rising CLK to STB rising took", "tCLK-STB",
                           "Wait before raising STB"},
};

void timing_init(struct timing *timing, const struct timing_limits *limits,
                 uint64_t resolution_ns) {
    // The true interval is less than the measured one plus the resolution.
    const uint64_t doubt_ns = resolution_ns > 0 ? resolution_ns - 1 : 0;
    *timing = (struct timing){.limits = *limits, .resolution_ns = resolution_ns};
    for (size_t rule = 0; rule < TIMING_RULE_COUNT; rule++) {
        const uint32_t limit_ns = limits->at_least_ns[rule];
        timing->proven_below_ns[rule] = limit_ns - (uint32_t)min_u64(limit_ns, doubt_ns);
    }
}

static bool is_tolerated(const struct timing_breach *breach, uint64_t limit_ns) {
    return 100 * breach->measured_ns >= (100 - breach->tolerance_pct) * limit_ns;
}

// The first is kept, unless it is within the tolerance and this one is not.
void timing_note_breach(struct timing *timing, enum timing_rule rule, uint64_t t_ns,
                        uint64_t measured_ns, uint32_t tolerance_pct) {
    struct timing_breach *kept = &timing->breaches[rule];
    const uint32_t limit_ns = timing->limits.at_least_ns[rule];
    const bool is_first = !(timing->breached & BIT(rule));
    const struct timing_breach breach = {t_ns, measured_ns, is_first ? 0 : kept->count,
                                         tolerance_pct};
    if (is_first || (is_tolerated(kept, limit_ns) && !is_tolerated(&breach, limit_ns))) {
        *kept = breach;
    }
    timing->breached |= BIT(rule);
    kept->count++;
}

static void add_advice(struct text *text, enum timing_rule rule, uint64_t limit_ns) {
    if (rule == TIMING_SCL_PERIOD) {
        text_add(text, "Set the I2C clock to %s or less",
                 number_format_hz(NS_PER_S / limit_ns).text);
    } else if (rule == TIMING_CLK_PULSE) {
        text_add(text, "Keep CLK at %s or less, with a wait after each edge",
                 number_format_hz(NS_PER_S / (2 * limit_ns)).text);
    } else {
        text_add(text, "%s", wordings[rule].advice);
    }
}

static void describe(const struct timing *timing, enum timing_rule rule, bool harmless,
                     struct text *text) {
    const struct timing_breach *breach = &timing->breaches[rule];
    const uint32_t limit_ns = timing->limits.at_least_ns[rule];
    text_add(text, "%s %s", wordings[rule].interval, time_format(breach->measured_ns).text);
    if (timing->resolution_ns > 1) {
        text_add(text, " (to within %s)", time_format(timing->resolution_ns).text);
    } else if (breach->tolerance_pct > 0) {
        text_add(text, " (to within the core's tolerance of %u %%)", breach->tolerance_pct);
    }
    text_add(text, "; the datasheet requires at least %s (%s", time_format(limit_ns).text,
             wordings[rule].symbol);
    if (rule == TIMING_SCL_PERIOD) {
        text_add(text, ", %s", number_format_hz(NS_PER_S / limit_ns).text);
    }
    text_add(text, "). ");
    if (harmless) {
        text_add(text, "No byte was sent, so this is harmless. A pin may have been set up here");
    } else {
        add_advice(text, rule, limit_ns);
    }
}

void timing_report(struct timing *timing, struct findings *findings, uint32_t chip, bool harmless) {
    for (uint32_t rest = timing->breached; rest != 0; rest &= rest - 1) {
        const enum timing_rule rule = (enum timing_rule)__builtin_ctz(rest);
        const struct timing_breach *breach = &timing->breaches[rule];
        struct finding_key key = {FINDING_BUS_TIMING, chip, rule, NOT_LOWERED};
        if (rule == TIMING_SDA_HOLD) {
            key.code = FINDING_SHORT_DATA_HOLD;
        }
        if (harmless) {
            key.lowered = LOWERED_AS_HARMLESS;
        } else if (is_tolerated(breach, timing->limits.at_least_ns[rule])) {
            key.lowered = LOWERED;
        }
        if (!findings_repeat(findings, key, breach->t_ns, breach->count)) {
            char message[FINDING_MESSAGE_SIZE];
            struct text text = TEXT_IN(message);
            describe(timing, rule, harmless, &text);
            findings_raise(findings, key, breach->t_ns, breach->count, "%s.", message);
        }
    }
    timing->breached = 0;
}

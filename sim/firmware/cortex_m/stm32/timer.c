// Timers: counting, updates and compare flags, worked out when they are asked for. Their outputs
// reach no pin.
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    CR1 = 0x00,
    SMCR = 0x08,
    DIER = 0x0C,
    SR = 0x10,
    EGR = 0x14,
    CCMR1 = 0x18,
    CCER = 0x20,
    CNT = 0x24,
    PSC = 0x28,
    ARR = 0x2C,
    RCR = 0x30,
    CCR1 = 0x34
};
enum {
    CEN = 1,
    UDIS = 2,
    URS = 4,
    OPM = 8,
    DIR = 1 << 4,
    CMS = 3 << 5,
    ARPE = 1 << 7,
    ECE = 1 << 14,
    UPDATE = 1,
    COMPARES = 0x1E,
    CHANNELS = 4
};

// A round goes from one overflow or underflow to the next. A centre-aligned timer turns
// round after each.
struct timer {
    uint64_t since;       // the cycle at which `place` began
    uint64_t place;       // counts into the round
    uint64_t step;        // cycles a count
    uint32_t top;         // ARR, as it was last taken over
    uint32_t rounds_left; // before the next update
};

static uint64_t round_length(const struct peripheral *self, const struct timer *timer) {
    return (uint64_t)timer->top + !(REGISTER(self, CR1) & CMS);
}

// From a count to its place in the round, and back.
static uint64_t mirrored(const struct peripheral *self, const struct timer *timer, uint64_t value) {
    return REGISTER(self, CR1) & DIR ? timer->top - min_u64(value, timer->top) : value;
}

static uint64_t widest(const struct peripheral *self) {
    return self->unit->kind == &timer_32 ? UINT32_MAX : UINT16_MAX;
}

static bool counts(const struct peripheral *self, const struct timer *timer) {
    const uint32_t mode = REGISTER(self, SMCR) & 7;
    return (REGISTER(self, CR1) & CEN) && timer->top != 0 && !(REGISTER(self, SMCR) & ECE) &&
           (mode == 0 || (mode >= 4 && mode <= 6));
}

// A count that is past the top runs on to the counter's own end.
static uint64_t round_end(const struct peripheral *self, const struct timer *timer) {
    return timer->place < round_length(self, timer) ? round_length(self, timer) : widest(self) + 1;
}

static void take_over(const struct peripheral *self, struct timer *timer) {
    timer->step = (REGISTER(self, PSC) + UINT64_C(1)) * clock_tree_timer_divider(self);
    timer->top = REGISTER(self, ARR);
    timer->rounds_left = REGISTER(self, RCR);
}

static bool is_compare(const struct peripheral *self, uint32_t channel) {
    return (REGISTER(self, CCMR1 + channel / 2 * 4) >> channel % 2 * 8 & 3) == 0;
}

// Counts until a channel's flag is next set in this round; a match at 0 comes with the round's end.
static uint64_t counts_to_match(const struct peripheral *self, const struct timer *timer,
                                uint32_t channel) {
    const uint64_t match = mirrored(self, timer, REGISTER(self, CCR1 + 4 * channel));
    const uint64_t end = round_end(self, timer);
    return !is_compare(self, channel)   ? UINT64_MAX
           : match == 0 || match >= end ? end - timer->place
           : match > timer->place       ? match - timer->place
                                        : UINT64_MAX;
}

static void end_round(struct peripheral *self, struct timer *timer) {
    uint32_t *cr1 = &REGISTER(self, CR1);
    timer->place = 0;
    if (*cr1 & CMS) {
        *cr1 ^= DIR;
    }
    if (timer->rounds_left > 0) {
        timer->rounds_left--;
    } else if (!(*cr1 & UDIS)) {
        REGISTER(self, SR) |= UPDATE;
        *cr1 &= *cr1 & OPM ? ~(uint32_t)CEN : UINT32_MAX;
        take_over(self, timer);
    }
}

static void catch_up(struct peripheral *self, struct timer *timer) {
    const uint64_t now = self->machine->now;
    for (uint64_t rounds = 0; counts(self, timer); rounds++) {
        const uint64_t to_end = round_end(self, timer) - timer->place;
        const uint64_t passed = min_u64(to_end, (now - timer->since) / timer->step);
        for (uint32_t channel = 0; channel < CHANNELS; channel++) {
            REGISTER(self, SR) |=
                counts_to_match(self, timer, channel) <= passed ? BIT(channel + 1) : 0;
        }
        timer->since += passed * timer->step;
        timer->place += passed;
        if (passed < to_end) {
            return;
        }
        end_round(self, timer);
        // By now every flag is set, and pairs of whole periods change nothing.
        const uint128 period =
            (uint128)2 * (REGISTER(self, RCR) + 1) * round_length(self, timer) * timer->step;
        if (rounds > 2 * REGISTER(self, RCR) + 2 && period > 0) {
            timer->since += (uint64_t)((now - timer->since) / period * period);
        }
    }
    timer->since = now;
}

// Nothing is due while every flag is set, so a fast PWM costs nothing.
static void update(struct peripheral *self, const struct timer *timer) {
    const uint32_t flags = REGISTER(self, SR);
    uint64_t wait = UINT64_MAX;
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
        if (!bit_of(flags, channel + 1) && is_compare(self, channel)) {
            wait = min_u64(wait, min_u64(counts_to_match(self, timer, channel),
                                         round_end(self, timer) - timer->place));
        }
    }
    if (!(flags & UPDATE) || (REGISTER(self, CR1) & OPM)) {
        wait = min_u64(wait, round_end(self, timer) - timer->place);
    }
    peripheral_schedule(self, counts(self, timer) && wait != UINT64_MAX
                                  ? timer->since + wait * timer->step
                                  : CYCLES_NEVER);
    peripheral_interrupt(self, 0, flags & REGISTER(self, DIER) & UPDATE);
    peripheral_interrupt(self, 1, flags & REGISTER(self, DIER) & COMPARES);
}

static void on_due(struct peripheral *self) {
    catch_up(self, (struct timer *)self->state);
    update(self, (struct timer *)self->state);
}

// Every flag that can still change has an event, so within a round only the count is out of date.
static void count_on(struct peripheral *self, struct timer *timer) {
    const uint64_t cycles = self->machine->now - timer->since;
    if (cycles >= timer->step) {
        const uint64_t passed = cycles / timer->step;
        if (timer->place + passed < round_end(self, timer) && self->due > self->machine->now) {
            timer->since += passed * timer->step;
            timer->place += passed;
        } else {
            catch_up(self, timer);
        }
    }
    peripheral_hold_value(self, timer->since + timer->step);
}

static uint32_t read_timer(struct peripheral *self, uint32_t offset) {
    struct timer *timer = (struct timer *)self->state;
    if (offset != CNT) {
        return REGISTER(self, offset);
    }
    if (counts(self, timer)) {
        count_on(self, timer);
    }
    return (uint32_t)mirrored(self, timer, timer->place);
}

static void note_what_is_missing(const struct peripheral *self, uint32_t offset, uint32_t value) {
    enum {
        LAST_ENCODER_MODE = 3,
        TRIGGER_FROM_PIN = 0x40,
        DMA_REQUESTS = 0x7F00,
        CHANNEL_ENABLES = 0x5555
    };
    const uint32_t mode = value & 7;
    if (offset == SMCR && mode != 0 && mode <= LAST_ENCODER_MODE) {
        peripheral_not_modelled(self, "the encoder interface");
    } else if (offset == SMCR && ((value & ECE) || (mode != 0 && (value & TRIGGER_FROM_PIN)))) {
        peripheral_not_modelled(self, "a clock or a trigger from a pin");
    } else if (offset == SMCR && mode != 0) {
        peripheral_not_modelled(self, "one timer that starts or clocks another");
    } else if (offset == DIER && (value & DMA_REQUESTS)) {
        peripheral_not_modelled(self, "a timer's DMA requests");
    } else if (offset == CCER && (value & CHANNEL_ENABLES)) {
        const uint32_t channel = (uint32_t)__builtin_ctz(value & CHANNEL_ENABLES) / 4;
        peripheral_not_modelled(self, is_compare(self, channel)
                                          ? "a timer's output pins, such as for PWM"
                                          : "input capture");
    }
}

static void write_timer(struct peripheral *self, uint32_t offset, uint32_t value) {
    struct timer *timer = (struct timer *)self->state;
    catch_up(self, timer);
    const uint64_t count =
        offset == CNT ? value & widest(self) : mirrored(self, timer, timer->place);
    if (offset == SR) {
        REGISTER(self, SR) &= value;
    } else if (offset != EGR) {
        REGISTER(self, offset) = value & (offset == ARR || offset >= CCR1 ? (uint32_t)widest(self)
                                          : offset == RCR                 ? UINT8_MAX
                                                                          : UINT16_MAX);
    }
    if (!(REGISTER(self, CR1) & ARPE)) {
        timer->top = REGISTER(self, ARR);
    }
    timer->place = mirrored(self, timer, count);
    if (offset == EGR) {
        REGISTER(self, SR) |=
            value & (COMPARES | (REGISTER(self, CR1) & (URS | UDIS) ? 0U : UPDATE));
    }
    if (offset == EGR && (value & UPDATE)) {
        take_over(self, timer);
        timer->place = 0;
        timer->since = self->machine->now;
    }
    note_what_is_missing(self, offset, value);
    update(self, timer);
}

static void reset_timer(struct peripheral *self) {
    REGISTER(self, ARR) = (uint32_t)widest(self);
    take_over(self, (struct timer *)self->state);
}

const struct peripheral_kind timer_16 = {.name = "timer",
                                         .reset = reset_timer,
                                         .read = read_timer,
                                         .write = write_timer,
                                         .on_due = on_due};
const struct peripheral_kind timer_32 = {.name = "timer32",
                                         .reset = reset_timer,
                                         .read = read_timer,
                                         .write = write_timer,
                                         .on_due = on_due};

#include "sim/checks/three_wire.h"

// Pins that become outputs one by one can make this many clocks.
enum { SET_UP_CLOCKS_MAX = 2 };
enum { CLOCKS_A_BYTE = 8 };

static inline void check_interval(const struct board *board, struct timing *timing,
                                  enum timing_rule rule, uint64_t since_ns) {
    const uint64_t measured_ns = board->now_ns - since_ns;
    if (__builtin_expect(timing_is_breach(timing, rule, measured_ns), false)) {
        timing_note_breach(timing, rule, board->now_ns, measured_ns, board->tolerance_pct);
    }
}

static void check_timing(const struct board *board, const struct chip *chip,
                         struct chip_check *check, uint32_t before, uint32_t after) {
    const uint64_t t_ns = board->now_ns;
    const uint32_t strobe = BIT(chip->device.three_wire.strobe);
    const uint32_t changed = before ^ after;
    const bool clock_rose = changed & after & CLK_BIT;
    // Comparing ages, not times, keeps TIME_LONG_AGO the oldest.
    const bool sampled_in_frame = t_ns - check->clk_sample_ns <= t_ns - check->strobe_change_ns;
    if (changed & strobe) {
        check_interval(board, &check->timing, TIMING_STB_PULSE, check->strobe_change_ns);
        if ((after & strobe) && sampled_in_frame) {
            check_interval(board, &check->timing, TIMING_CLK_TO_STB,
                           clock_rose ? t_ns : check->clk_sample_ns);
        }
    }
    if ((before | after) & strobe) {
        return;
    }
    if (clock_rose || ((changed & CLK_BIT) && sampled_in_frame)) {
        check_interval(board, &check->timing, TIMING_CLK_PULSE, check->clk_change_ns);
    }
    // While the chip sends, DIN is its own output.
    if (chip->device.three_wire.is_sending) {
        return;
    }
    if (clock_rose) {
        check_interval(board, &check->timing, TIMING_DIN_SETUP,
                       changed & DIN_BIT ? t_ns : check->din_change_ns);
    } else if ((changed & DIN_BIT) && sampled_in_frame) {
        check_interval(board, &check->timing, TIMING_DIN_HOLD, check->clk_sample_ns);
    }
}

static void note_times(struct chip_check *check, uint64_t t_ns, uint32_t strobe, uint32_t before,
                       uint32_t after) {
    const uint32_t changed = before ^ after;
    if (changed & CLK_BIT) {
        check->clk_change_ns = t_ns;
    }
    if ((changed & after & CLK_BIT) && !(before & strobe)) {
        check->clk_sample_ns = t_ns;
    }
    if (changed & DIN_BIT) {
        check->din_change_ns = t_ns;
    }
    if (changed & strobe) {
        check->strobe_change_ns = t_ns;
    }
}

static void report_idle_clocks(const struct checker *checker, const struct bus *bus) {
    struct three_wire_check *check = &checker->state->three_wire[bus->number];
    const struct chip *chip = &checker->board->chips[__builtin_ctz(bus->chips)];
    const bool low = (bus_lines(bus, checker->board->nets) & STROBE_BITS) != STROBE_BITS;
    chip_report_at(chip, checker->findings, check->idle_clocks_ns, FINDING_CLOCK_WITHOUT_STROBE, 0,
                   "CLK ran while STB stayed %s. "
                   "Pull STB low before each command and raise it afterwards; "
                   "check that it is wired, and set as an output.",
                   low ? "low, so only the first byte can be a command"
                       : "high, so the chip received nothing");
    check->idle_clocks = 0;
}

// On a real board other devices may share CLK, so there only an STB that never moves is suspect.
static void count_idle_clocks(const struct checker *checker, const struct bus *bus, uint32_t before,
                              uint32_t after) {
    const struct board *board = checker->board;
    struct three_wire_check *check = &checker->state->three_wire[bus->number];
    if ((before ^ after) & STROBE_BITS) {
        check->strobe_moved |= !board->is_revealing;
        check->idle_clocks = 0;
        return;
    }
    const bool is_idle =
        board->in_capture ? !check->strobe_moved : (after & STROBE_BITS) == STROBE_BITS;
    if (is_idle && (after & ~before & CLK_BIT) && bus->chips != 0 && !board->other_is_selected) {
        if (check->idle_clocks++ == 0) {
            check->idle_clocks_ns = board->now_ns;
        }
        if (check->idle_clocks == CLOCKS_A_BYTE && !board->in_capture) {
            report_idle_clocks(checker, bus);
        }
    }
}

void check_three_wire_edge(const struct checker *checker, const struct bus *bus, uint32_t before,
                           uint32_t after) {
    const struct board *board = checker->board;
    for (uint32_t rest = bus->chips; rest != 0 && !board->is_revealing; rest &= rest - 1) {
        const struct chip *chip = &board->chips[__builtin_ctz(rest)];
        struct chip_check *check = checker_chip(checker, chip);
        if (chip->device.powered) {
            check_timing(board, chip, check, before, after);
        }
        note_times(check, board->now_ns, BIT(chip->device.three_wire.strobe), before, after);
    }
    count_idle_clocks(checker, bus, before, after);
}

// A frame without a byte does nothing, so it is harmless however short it is. Until the chip has
// had a byte, breaches are held back to see whether one comes.
void check_three_wire_target(const struct checker *checker, const struct chip *chip,
                             uint32_t events) {
    const struct three_wire_target *target = &chip->device.three_wire;
    struct timing *timing = &checker_chip(checker, chip)->timing;
    if (events == 0 && timing->breached == 0) {
        return;
    }
    if (events & THREE_WIRE_RECEIVED) {
        checker->state->reached |= BIT(chip->device.index);
    }
    const bool is_unused = !(checker->state->reached & BIT(chip->device.index));
    const bool is_empty = (events & THREE_WIRE_ENDED) && target->bytes == 0 &&
                          target->bits <= (is_unused ? SET_UP_CLOCKS_MAX : 0);
    if (events != 0 || (target->selected && !is_unused)) {
        timing_report(timing, checker->findings, chip->device.index,
                      is_empty || (is_unused && events == THREE_WIRE_BEGAN));
    }
    if ((events & THREE_WIRE_ENDED) && target->bits > 0) {
        checker_report_stray_bits(checker, chip, target->bits, is_empty);
    }
}

void check_three_wire_conclude(const struct checker *checker, const struct bus *bus) {
    for (uint32_t rest = bus->chips; rest != 0; rest &= rest - 1) {
        const struct chip *chip = &checker->board->chips[__builtin_ctz(rest)];
        if (chip->device.three_wire.selected) {
            timing_report(&checker_chip(checker, chip)->timing, checker->findings,
                          chip->device.index, chip->device.three_wire.bits <= SET_UP_CLOCKS_MAX);
        }
    }
    if (checker->state->three_wire[bus->number].idle_clocks >= CLOCKS_A_BYTE) {
        report_idle_clocks(checker, bus);
    }
}

// Faults in the traffic on the 3-wire bus.
#include "sim/checks/parts.h"

// Pins that become outputs one by one can make this many clocks.
enum { SET_UP_CLOCKS_MAX = 2 };

static void report_idle_clocks(struct board *board) {
    const struct chip *chip = &board->chips[__builtin_ctz(board->three_wire_chips)];
    const bool low = (board->lines & STROBE_BITS) != STROBE_BITS;
    chip_report_at(
        chip, &board->findings, board->watch.idle_clocks_ns, FINDING_CLOCK_WITHOUT_STROBE, 0,
        "CLK ran while STB stayed %s. "
        "Pull STB low before each command and raise it afterwards; "
        "check that it is wired, and set as an output.",
        low ? "low, so only the first byte can be a command" : "high, so the chip took nothing");
    board->watch.idle_clocks = 0;
}

// On a real board other devices may share CLK, so there only an STB that never moves is suspect.
void watch_three_wire(struct board *board, uint32_t before, uint32_t after) {
    struct watch *watch = &board->watch;
    if ((before ^ after) & STROBE_BITS) {
        watch->strobe_moved = true;
        watch->idle_clocks = 0;
    } else if ((after & ~before & CLK_BIT) && board->three_wire_chips != 0 &&
               !watch->other_is_selected &&
               (board->in_capture ? !watch->strobe_moved : (after & STROBE_BITS) == STROBE_BITS)) {
        if (watch->idle_clocks++ == 0) {
            watch->idle_clocks_ns = board->now_ns;
        }
        if (watch->idle_clocks == 8 && !board->in_capture) {
            report_idle_clocks(board);
        }
    }
}

// A frame without a byte does nothing, so it is harmless however short it is. Until the chip has
// had a byte, breaches are held back to see whether one comes.
void watch_three_wire_chip(struct board *board, struct chip *chip, uint32_t events) {
    const struct three_wire_target *target = &chip->three_wire;
    const bool is_unused = !(board->watch.reached & BIT(chip->index));
    const bool is_empty = (events & THREE_WIRE_ENDED) && target->bytes == 0 &&
                          target->bits <= (is_unused ? SET_UP_CLOCKS_MAX : 0);
    if ((board->timing.breached & TIMING_THREE_WIRE_RULES) &&
        (events != 0 || (target->selected && !is_unused))) {
        timing_report(&board->timing, TIMING_THREE_WIRE_RULES, &board->findings, chip->index,
                      is_empty || (is_unused && events == THREE_WIRE_BEGAN));
    }
    if (is_empty && target->bits > 0) {
        watch_stray_bits(board, chip, target->bits, true);
    } else if (events & THREE_WIRE_ENDED) {
        watch_write_end(board, chip, target->bytes, target->bits);
    }
}

void watch_conclude_three_wire(struct board *board) {
    for (uint32_t rest = board->three_wire_chips; rest != 0; rest &= rest - 1) {
        const struct chip *chip = &board->chips[__builtin_ctz(rest)];
        if (chip->three_wire.selected) {
            timing_report(&board->timing, TIMING_THREE_WIRE_RULES, &board->findings, chip->index,
                          chip->three_wire.bits <= SET_UP_CLOCKS_MAX);
        }
    }
    if (board->watch.idle_clocks >= 8) {
        report_idle_clocks(board);
    }
}

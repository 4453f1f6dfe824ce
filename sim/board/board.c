#include "sim/board/board.h"

#include <string.h>

// Building it

// After anything that may have started or stopped SYNCLK.
static void review_stalls(struct board *board) {
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        uint64_t clocks = 0;
        if (chip->config.sync_from != NO_CHIP) {
            chip->stalled = !chip_model(chip)->for_time->sync_clock(
                &board->chips[chip->config.sync_from], &clocks);
        }
    }
}

void board_init(struct board *board, const struct board_config *config) {
    memset(board, 0, offsetof(struct board, chips));
    board->tap = BOARD_NO_TAP;
    board->engine = config->engine;
    board->chip_count = config->chip_count;
    board->driven = board->lines = LINES_IDLE;
    board->pull_due_ns = TIME_NEVER;
    board->sole_listener = NO_CHIP;
    timing_reset(&board->timing, 0);
    for (uint32_t i = 0; i < config->chip_count; i++) {
        struct chip_config chip = config->chips[i];
        for (uint32_t other = 0; other < config->chip_count; other++) {
            chip.in_cascade |=
                chip.sync_from != NO_CHIP || config->chips[other].sync_from == (int32_t)i;
        }
        const struct chip_config *clock =
            chip.sync_from == NO_CHIP ? &chip : &config->chips[chip.sync_from];
        chip_init(&board->chips[i], &chip, (uint8_t)i, clock->osc_error_ppm);
        board->chips[i].three_wire.strobe = (uint8_t)board_config_strobe(config, i);
        *(chip_models[chip.type]->bus == BUS_I2C ? &board->i2c_chips : &board->three_wire_chips) |=
            BIT(i);
    }
    review_stalls(board);
    watch_init(board);
}

size_t board_size(const struct board *board) {
    return offsetof(struct board, chips) + board->chip_count * sizeof(struct chip);
}

void board_copy(struct board *to, const struct board *from) {
    const struct board_tap tap = to->tap;
    memcpy(to, from, board_size(from));
    to->tap = tap;
}

int32_t board_chip_at(const struct board *board, enum bus_kind bus, uint32_t address_or_strobe) {
    for (uint32_t rest = bus == BUS_I2C ? board->i2c_chips : board->three_wire_chips; rest != 0;
         rest &= rest - 1) {
        const struct chip *chip = &board->chips[__builtin_ctz(rest)];
        if (address_or_strobe ==
            (bus == BUS_I2C ? chip->i2c.address : chip->three_wire.strobe - (uint32_t)LINE_STB)) {
            return chip->index;
        }
    }
    return NO_CHIP;
}

uint32_t board_strobe_count(const struct board *board) {
    return (uint32_t)__builtin_popcount(board->three_wire_chips);
}

// Time

// The follower counts the leader's beats, for as long as SYNCLK runs.
static void run_cascade(struct board *board, struct chip *follower, uint64_t t_ns) {
    struct chip *leader = &board->chips[follower->config.sync_from];
    const struct oscillator *oscillator = &leader->oscillator;
    const uint128 end = (uint128)t_ns * oscillator->beats_per_ns;
    while (oscillator->now_beats < end) {
        uint64_t clocks = 0;
        chip_model(leader)->for_time->sync_clock(leader, &clocks);
        uint128 beats = end - oscillator->now_beats;
        if (clocks != CLOCKS_NEVER && oscillator_beats_until(oscillator, clocks) < beats) {
            beats = oscillator_beats_until(oscillator, clocks);
        }
        chip_run(leader, beats, board->engine, &board->findings);
        chip_run(follower, beats, board->engine, &board->findings);
        watch_stall(board, follower);
        review_stalls(board);
    }
}

static void catch_up(struct board *board, struct chip *chip) {
    if (board->watch.heat_watched & BIT(chip->index)) {
        watch_heat(board, chip);
    }
    if (!chip->config.in_cascade) {
        chip_run_until(chip, board->now_ns, board->engine, &board->findings);
        return;
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        if (board->chips[i].config.sync_from != NO_CHIP) {
            run_cascade(board, &board->chips[i], board->now_ns);
        }
    }
}

void board_advance(struct board *board, uint64_t t_ns) {
    board_drive(board, t_ns, 0, 0);
    for (uint32_t i = 0; i < board->chip_count; i++) {
        catch_up(board, &board->chips[i]);
    }
}

static uint64_t next_change(const struct board *board, bool of_pins) {
    uint64_t next_ns = TIME_NEVER;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        const struct chip *chip = &board->chips[i];
        const struct chip_model *model = chip_model(chip);
        uint64_t (*const clocks_to)(const struct chip *) =
            of_pins ? model->for_time->clocks_to_pin_change
                    : model->for_time->clocks_to_animation_step;
        if (clocks_to != NULL && chip_is_running(chip) && !chip->stalled) {
            next_ns = min_u64(next_ns, chip_ns_after(chip, clocks_to(chip)));
        }
    }
    return next_ns;
}

uint64_t board_next_pin_change(const struct board *board) {
    return min_u64(board->pull_due_ns, next_change(board, true));
}

uint64_t board_next_animation_step(const struct board *board) {
    return next_change(board, false);
}

// The wires

static void deliver(struct board *board, struct chip *chip, uint32_t index, uint8_t byte) {
    if (board->engine == ENGINE_TICK || board->watch.heat_watched != 0 ||
        !chip_may_lag(chip, board->now_ns)) {
        catch_up(board, chip);
    }
    board->changes++;
    board->watch.reached |= BIT(chip->index);
    chip_model(chip)->for_bus->write(chip, index, byte, &board->findings);
    if (chip->config.in_cascade) {
        review_stalls(board);
    }
}

OUT_OF_LINE static void on_i2c_event(struct board *board, struct chip *chip,
                                     enum i2c_target_event event) {
    if (event == I2C_TARGET_RECEIVED) {
        deliver(board, chip, chip->i2c.index, chip->i2c.shift);
    } else if (event == I2C_TARGET_WANTS_BYTE) {
        catch_up(board, chip);
        board->watch.read_address = chip->pointer;
        i2c_target_send(&chip->i2c, chip_model(chip)->for_bus->read(chip, &board->findings));
    } else {
        watch_i2c_target(board, chip, event);
    }
}

static inline void tell_i2c_targets(struct board *board, enum i2c_edge edge, bool sda) {
    uint32_t pulled = 0;
    for (uint32_t rest = board->listening; rest != 0; rest &= rest - 1) {
        struct chip *chip = &board->chips[__builtin_ctz(rest)];
        const enum i2c_target_event event = i2c_target_edge(&chip->i2c, edge, sda);
        if (event != I2C_TARGET_NOTHING) {
            on_i2c_event(board, chip, event);
        }
        if (chip->i2c.state == I2C_TARGET_IDLE) {
            board->listening &= ~BIT(chip->index);
        }
        pulled |= chip->i2c.pulls_sda ? SDA_BIT : 0;
    }
    if (edge == I2C_CLOCK_FALL && pulled != board->pulled && !board->in_capture) {
        board->pull_due_ns = board->now_ns + I2C_TARGET_DELAY_NS;
    }
}

OUT_OF_LINE static void on_i2c_boundary(struct board *board, enum i2c_edge edge) {
    // A message that ends before its second clock is a pin being set up, or a glitch.
    const bool is_empty =
        board->monitor.in_message && !board->monitor.past_address && board->monitor.bits < 2;
    // The wait before a START belongs to the message that follows it.
    if (edge == I2C_START) {
        watch_i2c_timing(board, is_empty);
    }
    timing_i2c(&board->timing, &board->monitor, edge, board->now_ns);
    if (edge == I2C_STOP ? is_empty : board->watch.was_empty) {
        watch_i2c_timing(board, true);
    }
    board->watch.was_empty = is_empty;
    i2c_monitor_edge(&board->monitor, edge, false);
    watch_i2c_boundary(board, edge);
    for (uint32_t rest = board->i2c_chips; rest != 0; rest &= rest - 1) {
        board->listening |= board->chips[__builtin_ctz(rest)].powered ? rest & -rest : 0;
    }
    tell_i2c_targets(board, edge, false);
}

// Written out for each kind of edge, so that each copy is compiled for that kind alone.
static inline void follow_i2c(struct board *board) {
    const uint32_t wanted = board->driven & ~board->pulled;
    while ((board->lines ^ wanted) & I2C_BITS) {
        const enum i2c_edge edge = i2c_next_edge(&board->lines, wanted);
        if (edge == I2C_CLOCK_RISE) {
            const bool sda = board->lines & SDA_BIT;
            timing_i2c(&board->timing, &board->monitor, I2C_CLOCK_RISE, board->now_ns);
            if (i2c_monitor_edge(&board->monitor, I2C_CLOCK_RISE, sda) == I2C_MONITOR_ADDRESS) {
                watch_i2c_address(board, board->monitor.shift >> 1, !sda);
            }
            board->watch.driven_read_bits =
                (uint8_t)(board->watch.driven_read_bits << 1 | !(board->driven & SDA_BIT));
            tell_i2c_targets(board, I2C_CLOCK_RISE, sda);
        } else if (edge == I2C_CLOCK_FALL) {
            timing_i2c(&board->timing, &board->monitor, I2C_CLOCK_FALL, board->now_ns);
            tell_i2c_targets(board, I2C_CLOCK_FALL, false);
        } else if (edge == I2C_DATA_CHANGE) {
            timing_i2c(&board->timing, &board->monitor, I2C_DATA_CHANGE, board->now_ns);
        } else {
            on_i2c_boundary(board, edge);
        }
    }
}

// Puts what the chips want on SDA, which is no concern of the timing checks.
static void settle_pull(struct board *board) {
    board->pull_due_ns = TIME_NEVER;
    board->pulled = 0;
    for (uint32_t rest = board->in_capture ? 0 : board->listening; rest != 0; rest &= rest - 1) {
        board->pulled |= board->chips[__builtin_ctz(rest)].i2c.pulls_sda ? SDA_BIT : 0;
    }
    if (!(board->lines & SCL_BIT)) {
        board->lines =
            (board->lines & ~(uint32_t)SDA_BIT) | (board->driven & ~board->pulled & SDA_BIT);
    }
}

OUT_OF_LINE static void follow_three_wire(struct board *board) {
    const uint32_t before = board->lines;
    const uint32_t after = (before & I2C_BITS) | (board->driven & THREE_WIRE_BITS);
    board->lines = after;
    for (uint32_t rest = board->three_wire_chips; rest != 0; rest &= rest - 1) {
        struct chip *chip = &board->chips[__builtin_ctz(rest)];
        if (!chip->powered) {
            continue;
        }
        timing_three_wire(&board->timing, board->now_ns, before, after, chip->three_wire.strobe);
        const uint32_t events = three_wire_target_change(&chip->three_wire, before, after);
        if (events & THREE_WIRE_RECEIVED) {
            deliver(board, chip, chip->three_wire.bytes - 1, chip->three_wire.shift);
        }
        if (events != 0 || board->timing.breached != 0) {
            watch_three_wire_chip(board, chip, events);
        }
    }
    timing_three_wire_done(&board->timing, board->now_ns, before, after);
    watch_three_wire(board, before, after);
}

static inline void record(const struct board *board, const struct board_input *input) {
    if (input->t_ns >= board->tap.from_ns && board->tap.record != NULL) {
        board->tap.record(board->tap.context, input);
    }
}

static void set_driven(struct board *board, uint32_t driven) {
    // However fast the clock, a chip's bit is there when SCL rises.
    if (board->pull_due_ns != TIME_NEVER && (driven & SCL_BIT)) {
        settle_pull(board);
    }
    if (board->pulled != 0 && (board->driven & driven & SCL_BIT) &&
        ((board->driven ^ driven) & SDA_BIT)) {
        watch_i2c_held(board);
    }
    board->driven = driven;
    follow_i2c(board);
    if ((board->lines ^ driven) & THREE_WIRE_BITS) {
        follow_three_wire(board);
    }
}

OUT_OF_LINE __attribute__((flatten)) static uint32_t
drive_anything(struct board *board, uint64_t t_ns, uint32_t mask, uint32_t levels) {
    board->now_ns = max_u64(board->now_ns, t_ns);
    if (board->pull_due_ns <= t_ns) {
        settle_pull(board);
    }
    const uint32_t driven = (board->driven & ~mask) | (levels & mask);
    if (driven != board->driven) {
        set_driven(board, driven);
    }
    const bool alone = board->listening != 0 && (board->listening & (board->listening - 1)) == 0;
    board->sole_listener = board->pulled == 0 && board->pull_due_ns == TIME_NEVER && alone
                               ? __builtin_ctz(board->listening)
                               : NO_CHIP;
    return board->lines;
}

static inline uint32_t pass_quietly(struct board *board, uint64_t t_ns, enum i2c_edge edge) {
    const uint32_t line = edge == I2C_DATA_CHANGE ? SDA_BIT : SCL_BIT;
    const bool sda = board->lines & SDA_BIT;
    if (line == SCL_BIT && !i2c_target_follows_quietly(&board->chips[board->sole_listener].i2c,
                                                       edge == I2C_CLOCK_RISE, sda)) {
        return drive_anything(board, t_ns, line, ~board->driven);
    }
    timing_i2c(&board->timing, &board->monitor, edge, t_ns);
    i2c_monitor_edge(&board->monitor, edge, sda);
    board->now_ns = t_ns;
    board->driven ^= line;
    return board->lines ^= line;
}

OUT_OF_LINE static uint32_t rise_quietly(struct board *board, uint64_t t_ns) {
    return pass_quietly(board, t_ns, I2C_CLOCK_RISE);
}

// Most edges lie inside a byte that one chip is being sent, and take a short way to
// the same result.
static inline uint32_t drive(struct board *board, uint64_t t_ns, uint32_t mask, uint32_t levels) {
    if (board->sole_listener != NO_CHIP && t_ns >= board->now_ns) {
        const uint32_t changed = (board->driven ^ levels) & mask;
        if (changed == SCL_BIT) {
            return board->lines & SCL_BIT ? pass_quietly(board, t_ns, I2C_CLOCK_FALL)
                                          : rise_quietly(board, t_ns);
        }
        if (changed == SDA_BIT && !(board->lines & SCL_BIT)) {
            return pass_quietly(board, t_ns, I2C_DATA_CHANGE);
        }
    }
    return drive_anything(board, t_ns, mask, levels);
}

OUT_OF_LINE static uint32_t drive_tapped(struct board *board, uint64_t t_ns, uint32_t mask,
                                         uint32_t levels) {
    record(board, &(struct board_input){max_u64(board->now_ns, t_ns),
                                        (board->driven & ~mask) | (levels & mask), INPUT_DRIVE, 0});
    return drive(board, t_ns, mask, levels);
}

uint32_t board_drive(struct board *board, uint64_t t_ns, uint32_t mask, uint32_t levels) {
    return t_ns >= board->tap.from_ns ? drive_tapped(board, t_ns, mask, levels)
                                      : drive(board, t_ns, mask, levels);
}

static uint32_t drive_port(void *context, uint64_t t_ns, uint32_t mask, uint32_t levels) {
    return board_drive(context, t_ns, mask, levels);
}

struct wire_port board_port(struct board *board) {
    return (struct wire_port){drive_port, board};
}

// A low STB, or a low SDA under a high SCL, opens a message; but nothing was clocked or
// can be timed.
static void reveal(struct board *board, uint32_t levels) {
    const uint64_t resolution_ns = board->timing.resolution_ns;
    const bool strobe_moved = board->watch.strobe_moved;
    board->lines = (board->lines & ~(uint32_t)CLK_BIT) | (levels & CLK_BIT);
    timing_reset(&board->timing, TIME_NEVER);
    set_driven(board, levels);
    timing_reset(&board->timing, resolution_ns);
    board->watch.strobe_moved = strobe_moved;
}

static void switch_power(struct board *board, struct chip *chip, bool on) {
    catch_up(board, chip);
    board->changes++;
    if (chip->powered != on) {
        watch_power_loss(board, chip);
        chip_set_power(chip, on);
        review_stalls(board);
        watch_power(board, chip);
    }
    settle_pull(board);
    set_driven(board, board->driven);
}

void board_apply(struct board *board, const struct board_input *input) {
    if (input->kind == INPUT_DRIVE) {
        board_drive(board, input->t_ns, LINES_IDLE, input->value);
        return;
    }
    board_drive(board, input->t_ns, 0, 0);
    record(board, &(struct board_input){board->now_ns, input->value, input->kind, input->chip});
    board->sole_listener = NO_CHIP;
    if (input->kind == INPUT_UNSEEN) {
        reveal(board, input->value);
    } else if (input->kind == INPUT_POWER) {
        switch_power(board, &board->chips[input->chip], input->value != 0);
    } else {
        watch_i2c_timing(board, false);
        board->in_capture = input->kind == INPUT_CAPTURE_BEGIN;
        timing_reset(&board->timing, input->value);
        settle_pull(board);
    }
}

void board_set_power(struct board *board, uint32_t chip, bool on) {
    board_apply(board, &(struct board_input){board->now_ns, on, INPUT_POWER, (uint16_t)chip});
}

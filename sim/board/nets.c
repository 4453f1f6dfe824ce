#include "sim/board/nets.h"

#include "sim/board/devices.h"
#include "sim/board/i2c_bus.h"
#include "sim/board/three_wire_bus.h"
#include "sim/checks/i2c.h"

static void (*const followers[BUS_KIND_COUNT])(struct board *board, struct bus *bus,
                                               uint64_t nets_before) = {
    [BUS_I2C] = i2c_bus_follow,
    [BUS_THREE_WIRE] = three_wire_bus_follow,
};

static inline void follow(struct board *board) {
    const uint64_t before = board->nets;
    board->nets = board->driven & ~board->pulled;
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        struct bus *bus = &board->buses[__builtin_ctz(rest)];
        if ((before ^ board->nets) & bus->nets) {
            followers[bus->kind](board, bus, before);
        }
    }
}

// A bit that a device sends while the clock is low is no edge of the controller's, so it is put on
// the net without being checked.
static void settle(struct board *board, struct bus *bus) {
    devices_settle_pull(board, bus);
    if (!(board->nets & bus->clock)) {
        board->nets = (board->nets & ~bus->data) | (board->driven & ~board->pulled & bus->data);
    }
}

void nets_settle(struct board *board) {
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        settle(board, &board->buses[__builtin_ctz(rest)]);
    }
    follow(board);
}

OUT_OF_LINE static void settle_first_due(struct board *board) {
    uint32_t rest = board->active_buses;
    while (board->buses[__builtin_ctz(rest)].pull_due_ns != board->pull_due_ns) {
        rest &= rest - 1;
    }
    board->now_ns = board->pull_due_ns;
    settle(board, &board->buses[__builtin_ctz(rest)]);
    if (board->nets != (board->driven & ~board->pulled)) {
        follow(board);
    }
}

// Before `driven` is put on nets that a device pulls, or is about to pull.
OUT_OF_LINE static void meet_answers(struct board *board, uint64_t driven) {
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        struct bus *bus = &board->buses[__builtin_ctz(rest)];
        // However fast the clock, a device's bit is there when the clock rises.
        if (bus->pull_due_ns != TIME_NEVER && (driven & bus->clock)) {
            settle(board, bus);
        }
        if (bus->kind == BUS_I2C && (board->driven & driven & bus->clock) &&
            ((board->driven ^ driven) & board->pulled & bus->nets)) {
            check_i2c_held(CHECKER(board), bus);
        }
    }
}

void nets_drive(struct board *board, uint64_t t_ns, uint64_t mask, uint64_t levels) {
    t_ns = max_u64(board->now_ns, t_ns);
    while (board->pull_due_ns <= t_ns && board->pull_due_ns != TIME_NEVER) {
        settle_first_due(board);
    }
    board->now_ns = t_ns;
    const uint64_t driven = (board->driven & ~mask) | (levels & mask);
    if (driven == board->driven) {
        return;
    }
    if (board->pull_due_ns != TIME_NEVER || ((board->driven ^ driven) & board->pulled)) {
        meet_answers(board, driven);
    }
    board->driven = driven;
    follow(board);
}

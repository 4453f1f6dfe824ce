#include "sim/board/nets.h"

#include "bus/protocols/protocol.h"
#include "sim/board/devices.h"
#include "sim/board/i2c_bus.h"
#include "sim/board/three_wire_bus.h"
#include "sim/checks/i2c.h"

static void (*const followers[BUS_KIND_COUNT])(struct board *board, struct bus *bus,
                                               uint32_t before, uint32_t after) = {
    [BUS_I2C] = i2c_bus_follow,
    [BUS_THREE_WIRE] = three_wire_bus_follow,
};

static inline void follow(struct board *board) {
    const uint64_t before = board->nets;
    const uint64_t after = board->driven & ~board->pulled;
    board->nets = after;
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        struct bus *bus = &board->buses[__builtin_ctz(rest)];
        if ((before ^ after) & bus->nets) {
            followers[bus->kind](board, bus, bus_lines(bus, before), bus_lines(bus, after));
        }
    }
}

static uint64_t clock_net(const struct bus *bus) {
    return BIT64(net_of(protocols[bus->kind].clock, bus->number));
}

// A bit that a device sends while the clock is low is no edge of the controller's, so it is put on
// the net without being checked.
static void settle(struct board *board, struct bus *bus) {
    devices_settle_pull(board, bus);
    if (!(board->nets & clock_net(bus))) {
        const uint64_t data = BIT64(net_of(protocols[bus->kind].data, bus->number));
        board->nets = (board->nets & ~data) | (board->driven & ~board->pulled & data);
    }
}

void nets_settle(struct board *board) {
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        settle(board, &board->buses[__builtin_ctz(rest)]);
    }
    follow(board);
}

static void settle_first_due(struct board *board) {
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
static void meet_answers(struct board *board, uint64_t driven) {
    for (uint32_t rest = board->active_buses; rest != 0; rest &= rest - 1) {
        struct bus *bus = &board->buses[__builtin_ctz(rest)];
        // However fast the clock, a device's bit is there when the clock rises.
        if (bus->pull_due_ns != TIME_NEVER && (driven & clock_net(bus))) {
            settle(board, bus);
        }
        if (bus->kind == BUS_I2C && (board->driven & driven & clock_net(bus)) &&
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
    if (board->pull_due_ns != TIME_NEVER || board->pulled != 0) {
        meet_answers(board, driven);
    }
    board->driven = driven;
    follow(board);
}

#include "sim/board/state.h"

#include "bus/protocols/protocol.h"

#include <string.h>

size_t board_size(const struct board *board) {
    return offsetof(struct board, memory) + board->memory_used;
}

void board_copy(struct board *to, const struct board *from) {
    const struct board_tap tap = to->tap;
    memcpy(to, from, board_size(from));
    to->tap = tap;
}

static bool is_counting(const struct chip *chip) {
    return chip_is_running(chip) && !chip->stalled;
}

uint64_t board_next_pin_change(const struct board *board) {
    uint64_t next_ns = board->pull_due_ns;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (is_counting(chip)) {
            const uint64_t clocks = chip_model(chip)->for_time->clocks_to_pin_change(chip);
            next_ns = min_u64(next_ns, chip_ns_after(chip, clocks));
        }
    }
    return next_ns;
}

uint64_t board_next_animation_step(const struct board *board) {
    uint64_t next_ns = TIME_NEVER;
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        const struct chip_animation *animation = chip_model(chip)->animation;
        if (animation != NULL && is_counting(chip)) {
            next_ns = min_u64(next_ns, chip_ns_after(chip, animation->clocks_to_step(chip)));
        }
    }
    return next_ns;
}

int32_t board_chip_at(const struct board *board, enum bus_kind kind, uint32_t bus_number,
                      uint32_t address_or_strobe) {
    for (uint32_t rest = board->buses[bus_index(kind, bus_number)].chips; rest != 0;
         rest &= rest - 1) {
        const struct chip *chip = &board->chips[__builtin_ctz(rest)];
        const uint32_t own = protocols[kind].has_strobe
                                 ? chip->device.three_wire.strobe - (uint32_t)LINE_STB
                                 : chip_address(chip);
        if (own == address_or_strobe) {
            return chip->device.index;
        }
    }
    return NO_CHIP;
}

uint32_t board_strobe_count(const struct board *board) {
    return (uint32_t)__builtin_popcountll(board_used_nets(board) & STROBE_BITS);
}

uint64_t board_used_nets(const struct board *board) {
    uint64_t nets = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        nets |= board->chips[i].device.nets;
    }
    return nets;
}

bool board_is_idle(const struct board *board) {
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        if (board->buses[bus_index(BUS_I2C, number)].monitor.in_message) {
            return false;
        }
    }
    return (board->nets & STROBE_BITS) == STROBE_BITS;
}

uint32_t board_bus_count(const struct board *board, enum bus_kind kind) {
    uint32_t count = BUSES_MAX;
    while (count > 1 && board->buses[bus_index(kind, count - 1)].chips == 0) {
        count--;
    }
    return count;
}

uint128 board_called_addresses(const struct board *board) {
    uint128 called = 0;
    for (uint32_t number = 0; number < BUSES_MAX; number++) {
        called |= board->checks.i2c[number].called;
    }
    return called;
}

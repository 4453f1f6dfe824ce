// What a board consists of, and how to read it. board.h has the way to change it.
//
// Apart from the tap, which only listens, it holds no pointer: the first board_size() bytes are a
// snapshot. Chips are brought up to date only when they are written to or looked at.
#ifndef ETSIM_SIM_BOARD_STATE_H
#define ETSIM_SIM_BOARD_STATE_H

#include "bus/protocols/i2c/monitor.h"
#include "sim/board/input.h"
#include "sim/checks/state.h"

// A chip's index as a device is its own. The devices that give no light are numbered after the
// last that a chip could have, and the first of them are the stand-ins, one for each I2C bus.
enum { BOARD_OTHERS_MAX = 16, BOARD_FIRST_STAND_IN = BOARD_CHIPS_MAX };

struct bus {
    enum bus_kind kind;
    uint32_t number;
    uint32_t first_net;         // the SCL of its number
    uint64_t nets, clock, data; // a bit for each of its nets, and for these two
    // A bit for each device.
    uint32_t devices;     // that take part in its traffic
    uint32_t chips;       // those of them that are LED drivers
    uint32_t listening;   // I2C: to the present message
    uint64_t pull_due_ns; // when its devices' next bit reaches the nets, or TIME_NEVER
    struct i2c_monitor monitor;
};

struct board {
    struct board_tap tap;
    enum engine engine;
    uint32_t chip_count;
    uint64_t now_ns;
    uint64_t changes; // grows whenever a chip is written to or its power is switched

    // A bit for each net.
    uint64_t driven;      // 0 where it is pulled low from outside
    uint64_t pulled;      // 1 where a device pulls it low
    uint64_t nets;        // the levels that result
    uint64_t pull_due_ns; // the earliest of the buses'

    // What is known of the source of the edges. In a capture the real chips' answers are already
    // on the nets, and ours are compared with them.
    bool in_capture;
    bool is_revealing; // the present change is no edge: the levels only became known
    bool other_is_selected;
    uint32_t tolerance_pct;
    uint32_t origin;

    int32_t sole_listener; // the chip that alone is being sent a byte on I2C bus 0, or NO_CHIP
    uint32_t active_buses; // a bit for each of `buses` that is followed
    struct bus buses[BUS_KIND_COUNT * BUSES_MAX];
    struct checks checks;
    struct device others[BOARD_OTHERS_MAX];
    struct chip chips[BOARD_CHIPS_MAX];
    uint32_t memory_used;
    struct findings findings;
    _Alignas(DEVICE_MEMORY_ALIGNMENT) uint8_t memory[DEVICE_MEMORY_SIZE];
};

size_t board_size(const struct board *board);
// Leaves the tap of `to` as it is.
void board_copy(struct board *to, const struct board *from);

static inline uint32_t bus_index(enum bus_kind kind, uint32_t number) {
    return kind * BUSES_MAX + number;
}

// The lines of a bus, from a bit for each net. The lines of other buses are high.
static inline uint32_t bus_lines(const struct bus *bus, uint64_t nets) {
    const uint64_t own = nets | ~bus->nets;
    return (uint32_t)((own & STROBE_BITS) | (own >> bus->first_net & CLOCK_AND_DATA_BITS));
}

// These two look at chips that are up to date.
// Nothing on a pin or net changes by itself before this time.
uint64_t board_next_pin_change(const struct board *board);
// No level or IRQ changes by itself before this time.
uint64_t board_next_animation_step(const struct board *board);

// The chip on this bus that answers this I2C address, or listens to this strobe; or NO_CHIP.
int32_t board_chip_at(const struct board *board, enum bus_kind kind, uint32_t bus_number,
                      uint32_t address_or_strobe);
// The highest bus of this kind that has a chip, counted from 1; at least 1.
uint32_t board_bus_count(const struct board *board, enum bus_kind kind);
// A bit for each I2C address that has been sent on any bus.
uint128 board_called_addresses(const struct board *board);
uint32_t board_strobe_count(const struct board *board);
// A bit for each net that a chip is on.

uint64_t board_used_nets(const struct board *board);
// Whether no message or frame is open on any bus.
bool board_is_idle(const struct board *board);

#endif

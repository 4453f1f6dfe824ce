// The board: chips on shared wires. Edges are the only way in.
//
// Apart from the tap, which only listens, it holds no pointer: the first board_size() bytes are a
// snapshot. Chips are brought up to date only when they are written to or looked at.
#ifndef ETSIM_SIM_BOARD_BOARD_H
#define ETSIM_SIM_BOARD_BOARD_H

#include "bus/timing.h"
#include "chips/led/chip.h"
#include "sim/board/config.h"
#include "sim/checks/checks.h"

// Everything that can be done to a board. The same inputs always leave the same state.
enum board_input_kind {
    INPUT_DRIVE,         // `value`: the levels driven from outside
    INPUT_UNSEEN,        // the same, in a capture, for levels that only now became known
    INPUT_POWER,         // `value`: 0 or 1, for `chip`
    INPUT_CAPTURE_BEGIN, // `value`: the capture's resolution in ns
    INPUT_CAPTURE_END,
    INPUT_KIND_COUNT
};

struct board_input {
    uint64_t t_ns;
    uint32_t value;
    uint16_t kind;
    uint16_t chip;
};

// From `from_ns` on it hears of each input before the board does, even of one that only lets
// time pass.
struct board_tap {
    void (*record)(void *context, const struct board_input *input);
    void *context;
    uint64_t from_ns;
};

#define BOARD_NO_TAP ((struct board_tap){NULL, NULL, TIME_NEVER})

struct board {
    struct board_tap tap;
    enum engine engine;
    uint32_t chip_count;
    uint64_t now_ns;
    uint64_t changes; // grows whenever a chip is written to or its power is switched
    uint32_t driven;
    uint32_t lines;
    // In a capture the real chips' answers are already on the wires, and ours are
    // compared with them.
    bool in_capture;
    uint32_t pulled;      // SDA_BIT while a chip holds it low
    uint64_t pull_due_ns; // when that changes, or TIME_NEVER
    // A bit for each chip.
    uint32_t i2c_chips;
    uint32_t three_wire_chips;
    uint32_t listening;
    int32_t sole_listener; // while SDA is left to the controller; otherwise NO_CHIP
    struct i2c_monitor monitor;
    struct timing timing;
    struct watch watch;
    struct findings findings;
    struct chip chips[BOARD_CHIPS_MAX];
};

void board_init(struct board *board, const struct board_config *config);
size_t board_size(const struct board *board);
// Leaves the tap of `to` as it is.
void board_copy(struct board *to, const struct board *from);

// Time never goes back: an earlier `t_ns` is taken as now.
uint32_t board_drive(struct board *board, uint64_t t_ns, uint32_t mask, uint32_t levels);
struct wire_port board_port(struct board *board);
void board_apply(struct board *board, const struct board_input *input);
void board_set_power(struct board *board, uint32_t chip, bool on);
// Lets time pass, and brings every chip up to date.
void board_advance(struct board *board, uint64_t t_ns);

// These look at chips that are up to date.
// Nothing on a pin or wire changes by itself before this time.
uint64_t board_next_pin_change(const struct board *board);
// No level or IRQ changes by itself before this time.
uint64_t board_next_animation_step(const struct board *board);

// The chip that answers this I2C address, or listens to this strobe; NO_CHIP if none.
int32_t board_chip_at(const struct board *board, enum bus_kind bus, uint32_t address_or_strobe);
uint32_t board_strobe_count(const struct board *board);

#endif

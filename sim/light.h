// Light, as the average current through each LED. Everything here comes from integrated charge.
// Where a function takes `ma`, that has an entry for each LED of its chip.
#ifndef ETSIM_SIM_LIGHT_H
#define ETSIM_SIM_LIGHT_H

#include "sim/board/board.h"

// Of a whole board. A chip's LEDs begin at its `led_offset`.
struct light {
    double ma[LEDS_MAX];
};

// The charge so far of any of a board's chips, for measuring from.
struct light_mark {
    uint128 beats[BOARD_CHIPS_MAX];
    uint128 charge[LEDS_MAX];
};

struct supply {
    double refresh_hz; // 0 when nothing is being scanned
    double average_ma; // since time 0, with the LEDs
    double peak_ma;
};

void light_mark(const struct chip *chip, struct light_mark *mark);
void light_since(const struct chip *chip, const struct light_mark *mark, double *ma);
// Over one scan frame, with the registers and breathing levels as they are now.
void light_of_frame(const struct chip *chip, double *ma);
// The same for every chip.
void light_of_board(const struct board *board, struct light *light);
// In this very clock cycle.
void light_of_moment(const struct chip *chip, double *ma);
// Of the part of a `struct light` that this board uses, in bytes.
size_t light_size(const struct board *board);

uint64_t light_frame_ns(const struct chip *chip);
struct supply light_supply(const struct chip *chip);

#endif

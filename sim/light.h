// Light, as the average current through each LED. Everything here comes from integrated charge.
#ifndef ETSIM_SIM_LIGHT_H
#define ETSIM_SIM_LIGHT_H

#include "sim/board/board.h"

struct light {
    double ma[CHIP_LEDS_MAX];
};

// The charge so far, for measuring from.
struct light_mark {
    uint128 beats;
    uint128 charge[CHIP_LEDS_MAX];
};

struct supply {
    double refresh_hz; // 0 when nothing is being scanned
    double average_ma; // since time 0, with the LEDs
    double peak_ma;
};

void light_mark(const struct chip *chip, struct light_mark *mark);
void light_since(const struct chip *chip, const struct light_mark *mark, struct light *light);
// Over one scan frame, with the registers and breathing levels as they are now.
void light_of_frame(const struct chip *chip, struct light *light);
// The same for every chip.
void light_of_board(const struct board *board, struct light *lights);
// In this very clock cycle.
void light_of_moment(const struct chip *chip, struct light *light);

uint64_t light_frame_ns(const struct chip *chip);
struct supply light_supply(const struct chip *chip);

#endif

// Compares what a board shows with an expectation, and words the difference.
#ifndef ETSIM_SIM_SCENARIO_CHECK_H
#define ETSIM_SIM_SCENARIO_CHECK_H

#include "sim/scenario/scenario.h"

// The light that was seen, and what it would be if the expectation held.
struct comparison {
    struct light actual[BOARD_CHIPS_MAX];
    struct light expected[BOARD_CHIPS_MAX];
    struct light golden[BOARD_CHIPS_MAX]; // from the snapshot file
};

// Takes `actual`, and `golden` for a snapshot. Adds lines to `why` for each check that fails.
bool check_holds(const struct board *board, const struct panel *panel, const struct step *step,
                 struct comparison *comparison, struct text *why);

#endif

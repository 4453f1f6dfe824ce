// Compares what a board shows with an expectation, and words the difference.
#ifndef ETSIM_SIM_SCENARIO_CHECK_H
#define ETSIM_SIM_SCENARIO_CHECK_H

#include "sim/scenario/scenario.h"

// For the last bits of a double, so that a difference of exactly the tolerance passes.
#define CHECK_SLACK_MA 1e-9
// A snapshot's file is rounded to a nanoampere.
#define SNAPSHOT_ROUNDING_MA 0.6e-6

// The light that was seen, and what it would be if the expectation held.
struct comparison {
    struct light actual;
    struct light expected;
    struct light golden; // from the snapshot file
};

// Takes `actual`, and `golden` for a snapshot. Adds lines to `why` for each check that fails.
bool check_holds(const struct board *board, const struct panel *panel, const struct step *step,
                 struct comparison *comparison, struct text *why);
// Blue (0), green or red of a colour, scaled so that the largest is 255.
double check_color_part(uint32_t color, uint32_t part);

#endif

// On a board that nothing writes to, most steps of an animation cannot change whether an
// expectation holds. This finds the next that might.
#ifndef ETSIM_SIM_SCENARIO_NEXT_CHANGE_H
#define ETSIM_SIM_SCENARIO_NEXT_CHANGE_H

#include "sim/scenario/check.h"

struct change_search {
    const struct board *board;
    const struct panel *panel;
    const struct step *step;
    const struct comparison *comparison; // as of the board's present time
    // A state that later ones are compared with, and that is renewed ever less often.
    uint64_t mark, looks;
};

// The expectation's light and IRQ checks come out as they do now, which is `holds`, until then.
// TIME_NEVER if they always will. The chips must be up to date.
uint64_t next_change_ns(struct change_search *search, bool holds);

#endif

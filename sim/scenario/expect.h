// Expectations in time: now, over a span, within one, all through one, and blinking.
#ifndef ETSIM_SIM_SCENARIO_EXPECT_H
#define ETSIM_SIM_SCENARIO_EXPECT_H

#include "sim/scenario/runner.h"

void expect_run(struct runner *runner, const struct step *step);

#endif

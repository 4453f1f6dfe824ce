// Carries out a scenario's steps.
#ifndef ETSIM_SIM_SCENARIO_STEPS_H
#define ETSIM_SIM_SCENARIO_STEPS_H

#include "sim/scenario/runner.h"

// For a zeroed runner that has its scenario, board and firmware.
void steps_begin(struct runner *runner);
// Goes on until the board's time is `t_ns`. Only a `wait` is divided there: any other step that has
// begun is finished. Failed expectations are counted, and do not end the run.
enum run_state steps_run_until(struct runner *runner, uint64_t t_ns);

#endif

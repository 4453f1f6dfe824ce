// Turns a capture into a scenario: its messages as steps, and what the LEDs then
// showed as expectations.
#ifndef ETSIM_SIM_REPLAY_SAVE_SCENARIO_H
#define ETSIM_SIM_REPLAY_SAVE_SCENARIO_H

#include "sim/replay/replay.h"

#include <stdio.h>

bool save_scenario(struct replay *replay, const struct setup *setup, FILE *file,
                   struct error *error);

#endif

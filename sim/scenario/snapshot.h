// Golden files of LED currents, one LED a line.
#ifndef ETSIM_SIM_SCENARIO_SNAPSHOT_H
#define ETSIM_SIM_SCENARIO_SNAPSHOT_H

#include "bus/base/input.h"
#include "sim/light.h"

// `chip` is one chip, or NO_CHIP for all.
bool snapshot_write(const char *path, const struct board *board, int32_t chip,
                    const struct light *light, struct error *error);
bool snapshot_read(const struct file_set *files, const char *path, const struct board *board,
                   int32_t chip, struct light *light, struct error *error);

#endif

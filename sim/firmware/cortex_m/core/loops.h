// Skips ahead through loops that only wait, with the same result as running them.
//
// Two turns of the loop are run and traced. Suppose that they take one path, that all which
// differs between them is only added, subtracted, moved or compared, and that they change the
// registers and the memory by the same amounts. Then so does every further turn, until a compared
// value changes its sign or reaches 0, or something outside the core happens. Those turns are made
// at once, by multiplying.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_LOOPS_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_CORE_LOOPS_H

#include "sim/firmware/cortex_m/core/op.h"

// When `branch` has just been taken.
void loops_skip(struct core *core, struct op *branch);

#endif

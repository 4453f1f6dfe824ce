// Finds firmware that resets itself again and again. Some firmware resets a few times on purpose,
// so it is a loop only if the resets are alike and still go on at the end of the run.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_RESET_LOOP_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_RESET_LOOP_H

#include "sim/firmware/cortex_m/mcu/machine.h"

struct reset_loop {
    uint32_t count; // of resets in a row, at one place and after about the same time
    uint64_t first_ns, last_ns, period_ns;
    struct call_path path;
};

// Before a software reset. True once there have been so many that the run may as well end.
bool reset_loop_note(struct reset_loop *loop, const struct machine *machine);
void reset_loop_conclude(const struct reset_loop *loop, struct machine *machine);

#endif

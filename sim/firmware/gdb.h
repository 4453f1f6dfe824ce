// gdb's remote protocol, around any firmware that has a debug target. Simulated time stands while
// it is halted.
#ifndef ETSIM_SIM_FIRMWARE_GDB_H
#define ETSIM_SIM_FIRMWARE_GDB_H

#include "sim/firmware/firmware.h"

// Wraps `firmware`, which then waits at its first instruction for gdb. With `runs_on`, the run goes
// on when gdb detaches. If this fails, `firmware` is as it was.
bool gdb_attach(struct firmware *firmware, const struct firmware_site *site, uint16_t port,
                bool runs_on, struct error *error);

#endif

// Starts a program with the shim loaded into it.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_LAUNCH_H
#define ETSIM_SIM_FIRMWARE_LINUX_LAUNCH_H

#include "sim/firmware/firmware.h"

#include <signal.h>
#include <stdio.h>

struct launch {
    const struct firmware_spec *spec;
    const char *socket_path;
    FILE *output;
    uint64_t epoch_s;            // the wall clock at simulated time 0
    uint32_t i2c_count;          // of /dev/i2c-N files
    const sigset_t *signal_mask; // for the program
};

// Its process, or -1.
pid_t launch_program(const struct launch *launch, struct error *error);

#endif

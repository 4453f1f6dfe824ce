// Real firmware that drives a board, whatever runs it.
#ifndef ETSIM_SIM_FIRMWARE_H
#define ETSIM_SIM_FIRMWARE_H

#include "bus/text/text.h"

enum firmware_state {
    FIRMWARE_RUNNING,
    FIRMWARE_ENDED,
    FIRMWARE_FAILED,  // it crashed, or exited with a failure
    FIRMWARE_REFUSED, // it could not be run at all
};

struct firmware {
    // Runs it until the board's time is `t_ns`, or a little later if a transfer is under way then,
    // or until it ends. After the last two states `error` says what happened.
    enum firmware_state (*run_until)(void *context, uint64_t t_ns, struct error *error);
    void (*close)(void *context);
    void *context;
};

#endif

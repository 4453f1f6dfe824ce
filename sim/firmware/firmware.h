// Real firmware that drives a board, whatever runs it.
#ifndef ETSIM_SIM_FIRMWARE_FIRMWARE_H
#define ETSIM_SIM_FIRMWARE_FIRMWARE_H

#include "sim/board.h"

#include <stdio.h>

enum firmware_kind { FIRMWARE_NONE, FIRMWARE_AVR, FIRMWARE_PROGRAM };

struct firmware_spec {
    enum firmware_kind kind;
    const char *image;
    const char *mcu; // NULL and 0 are the defaults
    uint64_t hz;
    const char *wires;
    char *const *command; // ends with NULL
    const char *folder;   // to run it in; NULL for the present one
    uint32_t bus;
};

// For a host whose firmware may have to keep to the wall clock.
struct firmware_pacer {
    bool real_time;
    void (*show)(void *context);        // lets the window see the run so far
    uint64_t (*wall_ns)(void *context); // what the simulated time would be by the wall clock
    void *context;
    int64_t window_process; // a child of ours that is not the firmware's
};

// What a host is given to run firmware in.
struct firmware_site {
    struct board *board;
    FILE *output;    // for the firmware's own text
    uint32_t i2c_hz; // where the firmware has no say in it
    struct firmware_pacer pacer;
};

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

// The edges of all pins, for finding the wiring. There is room only for the beginning of
// a busy run.
// So whenever a pin begins to pulse, the next edges are also kept apart, in a window: a display
// that is first used after much other traffic is there.
#ifndef ETSIM_SIM_FIRMWARE_PIN_LOG_H
#define ETSIM_SIM_FIRMWARE_PIN_LOG_H

#include "sim/firmware/pins.h"

enum { LOG_EDGES = 1 << 20, LOG_WINDOWS = 48, WINDOW_EDGES = 4096 };

struct pin_edge {
    uint64_t t_ns;
    int32_t pin;
    bool level;
};

// A stretch of the log.
struct pin_edges {
    bool was_low[PIN_COUNT]; // before it
    size_t count;
    struct pin_edge *items;
};

struct pin_log {
    bool has_dropped;
    uint64_t last_ns;
    uint32_t counts[PIN_COUNT];
    bool is_low[PIN_COUNT];
    size_t stretch_count;
    struct pin_edges stretches[1 + LOG_WINDOWS]; // the beginning, then the windows
    struct pin_edge edges[LOG_EDGES + LOG_WINDOWS * WINDOW_EDGES];
};

void pin_log_clear(struct pin_log *log);
void pin_log_add(struct pin_log *log, int32_t pin, bool level, uint64_t t_ns);
// Unless the last one still has room.
void pin_log_open_window(struct pin_log *log);
// Looks for a START and one of these addresses on any two pins. That is all there is of firmware
// that waits for an acknowledge.
bool pin_log_find_i2c_call(const struct pin_log *log, uint128 addresses, int32_t *scl,
                           int32_t *sda);

#endif

#include "sim/firmware/pin_log.h"

#include <string.h>

enum { EDGES_OF_A_PIN = 1 << 16, FIRST_EDGES = 16, CALL_EDGES_MAX = 96, ADDRESS_BYTE_CLOCKS = 9 };

void pin_log_clear(struct pin_log *log) {
    memset(log, 0, offsetof(struct pin_log, edges));
    log->stretches[0].items = log->edges;
    log->stretch_count = 1;
}

void pin_log_open_window(struct pin_log *log) {
    const size_t count = log->stretch_count;
    if (count > LOG_WINDOWS || (count > 1 && log->stretches[count - 1].count < WINDOW_EDGES)) {
        return;
    }
    struct pin_edges *window = &log->stretches[log->stretch_count++];
    window->items = log->edges + LOG_EDGES + (count - 1) * WINDOW_EDGES;
    memcpy(window->was_low, log->is_low, sizeof log->is_low);
}

void pin_log_add(struct pin_log *log, int32_t pin, bool level, uint64_t t_ns) {
    struct pin_edges *beginning = &log->stretches[0];
    const struct pin_edge edge = {max_u64(t_ns, log->last_ns), pin, level};
    if (log->counts[pin] < FIRST_EDGES) {
        pin_log_open_window(log);
    }
    struct pin_edges *window = &log->stretches[log->stretch_count - 1];
    if (window != beginning && window->count < WINDOW_EDGES) {
        window->items[window->count++] = edge;
    }
    if (beginning->count < LOG_EDGES && log->counts[pin] < EDGES_OF_A_PIN) {
        beginning->items[beginning->count++] = edge;
    } else {
        log->has_dropped = true;
    }
    log->counts[pin] += log->counts[pin] < EDGES_OF_A_PIN;
    log->is_low[pin] = !level;
    log->last_ns = edge.t_ns;
}

// `start` is a falling SDA. Returns the address of the write that follows, or -1.
static int32_t read_call(const struct pin_edge *start, const struct pin_edge *end, int32_t scl) {
    uint32_t bits = 0;
    uint32_t clocks = 0;
    bool scl_is_high = true;
    bool sda_is_high = false;
    for (const struct pin_edge *edge = start + 1; edge < end && edge < start + CALL_EDGES_MAX;
         edge++) {
        if (edge->pin == start->pin && scl_is_high) {
            return -1;
        }
        if (edge->pin == start->pin) {
            sda_is_high = edge->level;
        } else if (edge->pin == scl) {
            scl_is_high = edge->level;
            if (scl_is_high) {
                bits = bits << 1 | sda_is_high;
                clocks++;
            }
        }
        // Some drivers wait for the acknowledge before they raise its clock.
        if (clocks == ADDRESS_BYTE_CLOCKS - 1 && !scl_is_high) {
            return bits & 1 ? -1 : (int32_t)(bits >> 1);
        }
    }
    return -1;
}

bool pin_log_find_i2c_call(const struct pin_log *log, uint128 addresses, int32_t *scl,
                           int32_t *sda) {
    for (const struct pin_edges *stretch = log->stretches;
         stretch < log->stretches + log->stretch_count; stretch++) {
        const struct pin_edge *end = stretch->items + stretch->count;
        for (const struct pin_edge *edge = stretch->items; edge + 1 < end; edge++) {
            const bool may_start = !edge[0].level && !edge[1].level && edge[1].t_ns > edge[0].t_ns;
            const int32_t address = may_start ? read_call(edge, end, edge[1].pin) : -1;
            if (address >= 0 && (addresses >> address & 1)) {
                *sda = edge[0].pin;
                *scl = edge[1].pin;
                return true;
            }
        }
    }
    return false;
}

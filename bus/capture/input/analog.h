// From volts to levels, with thresholds found from the data: a probe's scale may be wrong.
#ifndef ETSIM_BUS_CAPTURE_INPUT_ANALOG_H
#define ETSIM_BUS_CAPTURE_INPUT_ANALOG_H

#include "bus/base/base.h"

struct threshold {
    float falls_below;
    float rises_above;
};

// Counts values by their first few bits, so that it suits any scale.
struct histogram {
    uint64_t count;
    uint64_t pages[1 << 8]; // the sums of 256 bins each, as most are empty
    uint32_t bins[1 << 16];
};

void histogram_add(struct histogram *histogram, float volts);
// At 30 % and 70 % between the two levels. A channel with only one level never changes.
struct threshold histogram_threshold(const struct histogram *histogram);

static inline bool threshold_level(struct threshold threshold, float volts, bool before) {
    return before ? !(volts < threshold.falls_below) : volts > threshold.rises_above;
}

static inline bool threshold_first_level(struct threshold threshold, float volts) {
    return volts > threshold.falls_below / 2 + threshold.rises_above / 2;
}

#endif

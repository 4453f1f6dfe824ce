// Drops pulses that are too short to reach a chip, as its inputs do.
#ifndef ETSIM_BUS_CAPTURE_LINES_SPIKE_FILTER_H
#define ETSIM_BUS_CAPTURE_LINES_SPIKE_FILTER_H

#include "bus/capture/capture.h"

// Fast-mode I2C inputs ignore spikes under 50 ns. For the 3-wire bus no figure is published, and
// only what is far below its shortest legal pulse is dropped.
enum { I2C_SPIKE_NS = 50, THREE_WIRE_SPIKE_NS = 10 };

struct spike_filter {
    struct sample_sink out;
    uint64_t wide; // the channels filtered by `wide_ns`; the others by `narrow_ns`
    uint64_t wide_ns;
    uint64_t narrow_ns;
    // A change of `data` that is still in the filter when one of `clocks` falls is moved
    // to that moment.
    uint64_t clocks;
    uint64_t data;

    uint64_t dropped;
    uint64_t input, output;
    uint64_t output_ns;
    uint64_t since_ns[CHANNELS_MAX];
    size_t released;
    struct sample batch[SAMPLES_AT_ONCE];
};

// Set the fields above `dropped` first.
struct sample_sink spike_filter_start(struct spike_filter *filter);
bool spike_filter_flush(struct spike_filter *filter);

#endif

// A chip's RC oscillator.
//
// A detuned cycle is no whole number of nanoseconds, so each chip counts its own time in "beats":
// a nanosecond is 1 000 000 + ppm of them. In beats every cycle has the same whole length however
// the clock is tuned, and nothing is ever rounded.
#ifndef ETSIM_CHIPS_LED_OSCILLATOR_H
#define ETSIM_CHIPS_LED_OSCILLATOR_H

#include "bus/base/time.h"

#define NOMINAL_BEATS_PER_NS UINT64_C(1000000)

struct oscillator {
    uint128 now_beats;
    uint128 origin_beats; // when cycle 0 would have begun, had it always run as it does now
    uint64_t clocks;      // whole cycles so far
    uint64_t beats_per_ns;
    uint64_t beats_per_clock;
    uint64_t phase_beats; // into the current cycle
};

// Selects a nominal frequency, as a divider would: the cycle in progress is cut to the new length.
static inline void oscillator_select(struct oscillator *oscillator, uint64_t hz) {
    oscillator->beats_per_clock = NOMINAL_BEATS_PER_NS * NS_PER_S / hz;
    oscillator->phase_beats %= oscillator->beats_per_clock;
}

// The first whole nanosecond at or after a time in beats.
static inline uint64_t oscillator_ns(const struct oscillator *oscillator, uint128 beats) {
    const uint128 ns = (beats + oscillator->beats_per_ns - 1) / oscillator->beats_per_ns;
    return ns < TIME_NEVER ? (uint64_t)ns : TIME_NEVER;
}

// When cycle number `clock` begins. Valid while the chip is being ticked or jumped.
static inline uint64_t oscillator_ns_of_clock(const struct oscillator *oscillator, uint64_t clock) {
    return oscillator_ns(oscillator,
                         oscillator->origin_beats + (uint128)clock * oscillator->beats_per_clock);
}

// Beats from now until `clocks` (1 or more) further cycles have begun.
static inline uint128 oscillator_beats_until(const struct oscillator *oscillator, uint64_t clocks) {
    return (uint128)clocks * oscillator->beats_per_clock - oscillator->phase_beats;
}

static inline uint64_t oscillator_duration_ns(const struct oscillator *oscillator,
                                              uint64_t clocks) {
    return oscillator_ns(oscillator, (uint128)clocks * oscillator->beats_per_clock);
}

#endif

// Simulated time: a 64-bit count of nanoseconds.
#ifndef ETSIM_BUS_BASE_TIME_H
#define ETSIM_BUS_BASE_TIME_H

#include "bus/base/number.h"

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define TIME_NEVER UINT64_MAX
// A hundred years, so that the sum of two legal times cannot overflow.
#define TIME_LIMIT_NS (NS_PER_S * 3600 * 24 * 365 * 100)
// `t - TIME_LONG_AGO` wraps round to more than any timing limit.
#define TIME_LONG_AGO (UINT64_C(3) << 62)

// "10ms", "2.5 s", "1,5 µs".
bool time_parse(const char *text, uint64_t *ns, struct error *error);
// In the largest unit that keeps it at 1 or more, to the nanosecond: "1.554 ms".
struct short_text time_format(uint64_t ns);
// The same, cut to about four digits.
struct short_text time_format_short(uint64_t ns);

// The time of event `index` in a series of `hz` a second, rounded down; TIME_NEVER past the limit.
static inline uint64_t time_of_index(uint64_t index, uint64_t hz) {
    const uint128 ns = (uint128)index * NS_PER_S / hz;
    return ns <= TIME_LIMIT_NS ? (uint64_t)ns : TIME_NEVER;
}

#endif

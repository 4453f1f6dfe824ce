// The program's clocks, against simulated time.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_CLOCK_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_CLOCK_H

#include "sim/firmware/linux/shim/shim.h"

#include <time.h>

#define NS_PER_S UINT64_C(1000000000)

static inline bool is_valid(const struct timespec *time) {
    return time != NULL && time->tv_sec >= 0 && time->tv_nsec >= 0 &&
           time->tv_nsec < (long)NS_PER_S;
}

static inline uint64_t ns_of(const struct timespec *time) {
    return min_u64((uint64_t)time->tv_sec, 9000000000) * NS_PER_S + (uint64_t)time->tv_nsec;
}

static inline struct timespec time_of(uint64_t ns) {
    return (struct timespec){(time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S)};
}

bool is_simulated(clockid_t clock);
uint64_t simulated_now(void);
// The simulated time at which a clock reads `time`.
uint64_t deadline_of(clockid_t clock, const struct timespec *time);
// What the real kernel's clock will read so much later.
struct timespec real_time_in(clockid_t clock, uint64_t ns);
// Whether a relative timeout is one to simulate.
bool has_timeout(const struct timespec *timeout);

#endif

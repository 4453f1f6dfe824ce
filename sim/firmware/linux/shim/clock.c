#include "sim/firmware/linux/shim/clock.h"

#include <errno.h>
#include <sys/time.h>
#include <unistd.h>

static bool is_wall_clock(clockid_t clock) {
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI;
}

bool is_simulated(clockid_t clock) {
    return shim_settings()->active &&
           (is_wall_clock(clock) || clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW ||
            clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME);
}

static uint64_t origin_ns(clockid_t clock) {
    return (is_wall_clock(clock) ? shim_settings()->epoch_s : CHANNEL_UPTIME_S) * NS_PER_S;
}

uint64_t deadline_of(clockid_t clock, const struct timespec *time) {
    return ns_of(time) - min_u64(ns_of(time), origin_ns(clock));
}

uint64_t simulated_now(void) {
    struct exchange exchange = {.request = {.kind = REQUEST_CLOCK}};
    shim_call(&exchange);
    return exchange.now_ns;
}

bool has_timeout(const struct timespec *timeout) {
    return shim_settings()->active && is_valid(timeout) && ns_of(timeout) > 0;
}

HOOK(int, clock_gettime, (clockid_t clock, struct timespec *time)) {
    if (!is_simulated(clock)) {
        return REAL(clock_gettime)(clock, time);
    }
    *time = time_of(origin_ns(clock) + simulated_now());
    return 0;
}

struct timespec real_time_in(clockid_t clock, uint64_t ns) {
    struct timespec now = {0};
    REAL(clock_gettime)(clock, &now);
    return time_of(ns_of(&now) + ns);
}

HOOK(int, timespec_get, (struct timespec * time, int base)) {
    return base == TIME_UTC && hook_clock_gettime(CLOCK_REALTIME, time) == 0 ? base : 0;
}

HOOK(int, gettimeofday, (struct timeval * time, void *zone)) {
    struct timespec exact;
    const int result = REAL(gettimeofday)(time, zone);
    if (time != NULL && is_simulated(CLOCK_REALTIME) &&
        hook_clock_gettime(CLOCK_REALTIME, &exact) == 0) {
        *time = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
    }
    return result;
}

HOOK(time_t, time, (time_t * seconds)) {
    struct timespec exact = {0};
    hook_clock_gettime(CLOCK_REALTIME, &exact);
    if (seconds != NULL) {
        *seconds = exact.tv_sec;
    }
    return exact.tv_sec;
}

HOOK(int, clock_nanosleep,
     (clockid_t clock, int flags, const struct timespec *time, struct timespec *left)) {
    if (!is_simulated(clock) || !is_valid(time)) {
        return REAL(clock_nanosleep)(clock, flags, time, left);
    }
    if (flags & TIMER_ABSTIME) {
        return shim_ask(REQUEST_SLEEP_UNTIL, deadline_of(clock, time));
    }
    if (left == NULL) {
        return shim_ask(REQUEST_SLEEP_FOR, ns_of(time));
    }
    const uint64_t end_ns = simulated_now() + ns_of(time);
    const int error_number = shim_ask(REQUEST_SLEEP_UNTIL, end_ns);
    if (error_number == EINTR) {
        *left = time_of(end_ns - min_u64(end_ns, simulated_now()));
    }
    return error_number;
}

HOOK(int, nanosleep, (const struct timespec *time, struct timespec *left)) {
    return shim_result(hook_clock_nanosleep(CLOCK_MONOTONIC, 0, time, left), 0);
}

HOOK(int, usleep, (useconds_t us)) {
    const struct timespec time = time_of(us * UINT64_C(1000));
    return hook_nanosleep(&time, NULL);
}

HOOK(unsigned, sleep, (unsigned seconds)) {
    struct timespec left = {0};
    hook_nanosleep(&(struct timespec){seconds, 0}, &left);
    return (unsigned)left.tv_sec;
}

HOOK(int, thrd_sleep, (const struct timespec *time, struct timespec *left)) {
    const int error_number = hook_clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
    return error_number == 0 ? 0 : error_number == EINTR ? -1 : -2;
}

HOOK(int, pause, (void)) {
    return shim_settings()->active ? shim_result(shim_ask(REQUEST_SLEEP_UNTIL, UINT64_MAX), 0)
                                   : REAL(pause)();
}

// Clocks, sleeps and timeouts on simulated time.
#include "sim/firmware/linux/shim/shim.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define NS_PER_S UINT64_C(1000000000)
#define FOR_EVER UINT64_MAX

enum { UPTIME_S = 1000, SLICE_LEAST_NS = 100000, SLICE_MOST_NS = 50000000, SLICES = 16 };

static bool is_wall_clock(clockid_t clock) {
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

static bool is_simulated(clockid_t clock) {
    return shim_settings()->simulates_time &&
           (is_wall_clock(clock) || clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW ||
            clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME);
}

static uint64_t origin_ns(clockid_t clock) {
    return (is_wall_clock(clock) ? shim_settings()->epoch_s : UPTIME_S) * NS_PER_S;
}

static bool is_valid(const struct timespec *time) {
    return time != NULL && time->tv_sec >= 0 && time->tv_nsec >= 0 &&
           time->tv_nsec < (long)NS_PER_S;
}

static uint64_t ns_of(const struct timespec *time) {
    return min_u64((uint64_t)time->tv_sec, 9000000000) * NS_PER_S + (uint64_t)time->tv_nsec;
}

static struct timespec time_of(uint64_t ns) {
    return (struct timespec){(time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S)};
}

// The simulated time at which a clock reads `time`.
static uint64_t deadline_of(clockid_t clock, const struct timespec *time) {
    return ns_of(time) - min_u64(ns_of(time), origin_ns(clock));
}

static int ask(enum request_kind kind, uint64_t value, uint64_t *now_ns) {
    return shim_call(kind, value, NULL, 0, NULL, 0, now_ns);
}

static uint64_t now(void) {
    uint64_t now_ns = 0;
    ask(REQUEST_CLOCK, 0, &now_ns);
    return now_ns;
}

HOOK(int, clock_gettime, (clockid_t clock, struct timespec *time)) {
    if (!is_simulated(clock)) {
        return REAL(clock_gettime)(clock, time);
    }
    *time = time_of(origin_ns(clock) + now());
    return 0;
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
        return ask(REQUEST_SLEEP_UNTIL, deadline_of(clock, time), NULL);
    }
    if (left == NULL) {
        return ask(REQUEST_SLEEP_FOR, ns_of(time), NULL);
    }
    const uint64_t end_ns = now() + ns_of(time);
    const int error_number = ask(REQUEST_SLEEP_UNTIL, end_ns, NULL);
    if (error_number == EINTR) {
        *left = time_of(end_ns - min_u64(end_ns, now()));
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

// With a real timer set, it is that which the program waits for.
HOOK(int, pause, (void)) {
    struct itimerval timer;
    if (!shim_settings()->simulates_time || getitimer(ITIMER_REAL, &timer) != 0 ||
        timerisset(&timer.it_value)) {
        return REAL(pause)();
    }
    return shim_result(ask(REQUEST_SLEEP_UNTIL, FOR_EVER, NULL), 0);
}

// A wait with a timeout is tried without one, between short sleeps. False when the time is up, or
// with errno set when a signal came.
static bool sleep_a_slice(uint64_t end_ns, bool waits_for_anything) {
    const uint64_t now_ns = now();
    if (now_ns >= end_ns) {
        errno = ETIMEDOUT;
        return false;
    }
    const uint64_t slice_ns =
        max_u64(SLICE_LEAST_NS, min_u64(SLICE_MOST_NS, (end_ns - now_ns) / SLICES));
    return shim_result(ask(REQUEST_SLEEP_UNTIL,
                           waits_for_anything ? min_u64(end_ns, now_ns + slice_ns) : end_ns, NULL),
                       0) == 0;
}

static int timed_out(void) {
    return errno == ETIMEDOUT ? 0 : -1;
}

static bool has_timeout(const struct timespec *timeout) {
    return shim_settings()->simulates_time && is_valid(timeout) && ns_of(timeout) > 0;
}

HOOK(int, ppoll,
     (struct pollfd * sources, nfds_t count, const struct timespec *timeout,
      const sigset_t *mask)) {
    if (!has_timeout(timeout)) {
        return REAL(ppoll)(sources, count, timeout, mask);
    }
    for (const uint64_t end_ns = now() + ns_of(timeout);;) {
        const int ready = REAL(ppoll)(sources, count, &(struct timespec){0}, mask);
        if (ready != 0 || !sleep_a_slice(end_ns, count > 0)) {
            return ready != 0 ? ready : timed_out();
        }
    }
}

HOOK(int, poll, (struct pollfd * sources, nfds_t count, int timeout_ms)) {
    const struct timespec timeout = time_of((uint64_t)timeout_ms * 1000000);
    return hook_ppoll(sources, count, timeout_ms >= 0 ? &timeout : NULL, NULL);
}

HOOK(int, epoll_wait, (int descriptor, struct epoll_event *events, int room, int timeout_ms)) {
    const bool simulated = shim_settings()->simulates_time && timeout_ms > 0;
    const int ready =
        simulated ? hook_poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, timeout_ms) : 1;
    return ready > 0 ? REAL(epoll_wait)(descriptor, events, room, simulated ? 0 : timeout_ms)
                     : ready;
}

HOOK(int, pselect,
     (int count, fd_set *reads, fd_set *writes, fd_set *errors, const struct timespec *timeout,
      const sigset_t *mask)) {
    if (!has_timeout(timeout) || count > FD_SETSIZE) {
        return REAL(pselect)(count, reads, writes, errors, timeout, mask);
    }
    fd_set *const sets[] = {reads, writes, errors};
    fd_set asked[COUNT_OF(sets)];
    const uint64_t end_ns = now() + ns_of(timeout);
    for (bool first = true;; first = false) {
        for (size_t i = 0; i < COUNT_OF(sets); i++) {
            if (sets[i] != NULL) {
                *(first ? &asked[i] : sets[i]) = *(first ? sets[i] : &asked[i]);
            }
        }
        const int ready = REAL(pselect)(count, reads, writes, errors, &(struct timespec){0}, mask);
        if (ready != 0 || !sleep_a_slice(end_ns, count > 0)) {
            return ready != 0 ? ready : timed_out();
        }
    }
}

HOOK(int, select,
     (int count, fd_set *reads, fd_set *writes, fd_set *errors, struct timeval *timeout)) {
    if (timeout == NULL || !shim_settings()->simulates_time || timeout->tv_usec < 0) {
        return REAL(select)(count, reads, writes, errors, timeout);
    }
    const int ready = hook_pselect(count, reads, writes, errors,
                                   &(struct timespec){timeout->tv_sec + timeout->tv_usec / 1000000,
                                                      timeout->tv_usec % 1000000 * 1000},
                                   NULL);
    *timeout = ready == 0 ? (struct timeval){0} : *timeout;
    return ready;
}

HOOK(int, sem_clockwait, (sem_t * semaphore, clockid_t clock, const struct timespec *time)) {
    if (!is_simulated(clock) || !is_valid(time)) {
        return REAL(sem_clockwait)(semaphore, clock, time);
    }
    while (sem_trywait(semaphore) != 0) {
        if (!sleep_a_slice(deadline_of(clock, time), true)) {
            return -1;
        }
    }
    return 0;
}

HOOK(int, sem_timedwait, (sem_t * semaphore, const struct timespec *time)) {
    return hook_sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

// After each slice it returns as if woken, which callers must allow for, and they look again.
HOOK(int, pthread_cond_clockwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, clockid_t clock,
      const struct timespec *time)) {
    if (!is_simulated(clock) || !is_valid(time)) {
        return REAL(pthread_cond_clockwait)(condition, mutex, clock, time);
    }
    pthread_mutex_unlock(mutex);
    const bool over = !sleep_a_slice(deadline_of(clock, time), true) && errno == ETIMEDOUT;
    pthread_mutex_lock(mutex);
    return over ? ETIMEDOUT : 0;
}

// A condition's clock cannot be asked for, but the two are decades apart.
HOOK(int, pthread_cond_timedwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, const struct timespec *time)) {
    return hook_pthread_cond_clockwait(
        condition, mutex, time->tv_sec > 1000000000 ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}

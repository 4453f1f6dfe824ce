// Waits for other threads, with deadlines on simulated time. Each is the real wait, in short
// slices of real time, until etsim says that the deadline has come.
#include "sim/firmware/linux/shim/clock.h"
#include "sim/firmware/linux/shim/paths.h"

#include <errno.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <threads.h>

// The real wait, until a real time. Returns 0 or an error number.
typedef int real_wait(void *const *arguments, clockid_t clock, const struct timespec *until);

struct waiting {
    real_wait *wait;
    void *const *arguments;
    clockid_t clock;
    int error_number;
};

static bool try_wait(void *context, int bell, uint64_t slice_ns) {
    struct waiting *call = context;
    const struct timespec until = real_time_in(call->clock, slice_ns);
    (void)bell;
    call->error_number = call->wait(call->arguments, call->clock, &until);
    return call->error_number != ETIMEDOUT;
}

static int wait_until(real_wait *wait, void *const *arguments, clockid_t clock,
                      const struct timespec *time) {
    struct waiting call = {wait, arguments, clock, 0};
    if (!is_simulated(clock) || !is_valid(time)) {
        return wait(arguments, clock, time);
    }
    shim_wait(deadline_of(clock, time), try_wait, &call);
    return call.error_number;
}

// A pair of functions that return an error number: one names its clock, and the other does not.
#define LOCK_HOOKS(timed, clocked, type)                                                           \
    static real_wait wait_##clocked;                                                               \
    HOOK(int, clocked, (type * lock, clockid_t clock, const struct timespec *time)) {              \
        return wait_until(wait_##clocked, (void *[]){lock}, clock, time);                          \
    }                                                                                              \
    HOOK(int, timed, (type * lock, const struct timespec *time)) {                                 \
        return hook_##clocked(lock, CLOCK_REALTIME, time);                                         \
    }                                                                                              \
    static int wait_##clocked(void *const *with, clockid_t clock, const struct timespec *until) {  \
        return REAL(clocked)(with[0], clock, until);                                               \
    }

LOCK_HOOKS(pthread_mutex_timedlock, pthread_mutex_clocklock, pthread_mutex_t)
LOCK_HOOKS(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, pthread_rwlock_t)
LOCK_HOOKS(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, pthread_rwlock_t)

static real_wait wait_for_semaphore, wait_for_thread, wait_for_message, wait_for_condition,
    wait_for_futex;

HOOK(int, sem_clockwait, (sem_t * semaphore, clockid_t clock, const struct timespec *time)) {
    return shim_result(wait_until(wait_for_semaphore, (void *[]){semaphore}, clock, time), 0);
}

HOOK(int, sem_timedwait, (sem_t * semaphore, const struct timespec *time)) {
    return hook_sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

static int wait_for_semaphore(void *const *with, clockid_t clock, const struct timespec *until) {
    return REAL(sem_clockwait)(with[0], clock, until) == 0 ? 0 : errno;
}

HOOK(int, pthread_clockjoin_np,
     (pthread_t thread, void **result, clockid_t clock, const struct timespec *time)) {
    return wait_until(wait_for_thread, (void *[]){&thread, result}, clock, time);
}

HOOK(int, pthread_timedjoin_np, (pthread_t thread, void **result, const struct timespec *time)) {
    return hook_pthread_clockjoin_np(thread, result, CLOCK_REALTIME, time);
}

static int wait_for_thread(void *const *with, clockid_t clock, const struct timespec *until) {
    return REAL(pthread_clockjoin_np)(*(pthread_t *)with[0], with[1], clock, until);
}

HOOK(ssize_t, mq_timedreceive,
     (mqd_t queue, char *bytes, size_t size, unsigned *priority, const struct timespec *time)) {
    const int error_number = wait_until(
        wait_for_message, (void *[]){&queue, bytes, &size, priority}, CLOCK_REALTIME, time);
    return shim_result(error_number, (int)size);
}

static int wait_for_message(void *const *with, clockid_t clock, const struct timespec *until) {
    size_t *size = with[2];
    const ssize_t got = REAL(mq_timedreceive)(*(mqd_t *)with[0], with[1], *size, with[3], until);
    (void)clock;
    if (got >= 0) {
        *size = (size_t)got;
    }
    return got >= 0 ? 0 : errno;
}

// A signal that falls between two slices would be lost, so signals are counted as well.

static atomic_uint *signal_count(const pthread_cond_t *condition) {
    static atomic_uint counts[4096];
    return &counts[random_next(&(uint64_t){(uintptr_t)condition}) % COUNT_OF(counts)];
}

HOOK(int, pthread_cond_signal, (pthread_cond_t * condition)) {
    atomic_fetch_add(signal_count(condition), 1);
    return REAL_AT(pthread_cond_signal, "GLIBC_2.3.2")(condition);
}

HOOK(int, pthread_cond_broadcast, (pthread_cond_t * condition)) {
    atomic_fetch_add(signal_count(condition), 1);
    return REAL_AT(pthread_cond_broadcast, "GLIBC_2.3.2")(condition);
}

HOOK(int, pthread_cond_clockwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, clockid_t clock,
      const struct timespec *time)) {
    unsigned signals = atomic_load(signal_count(condition));
    return wait_until(wait_for_condition, (void *[]){condition, mutex, &signals}, clock, time);
}

static int wait_for_condition(void *const *with, clockid_t clock, const struct timespec *until) {
    const unsigned signals = *(unsigned *)with[2];
    if (atomic_load(signal_count(with[0])) != signals) {
        return 0;
    }
    const int error_number = REAL(pthread_cond_clockwait)(with[0], with[1], clock, until);
    return error_number == ETIMEDOUT && atomic_load(signal_count(with[0])) != signals
               ? 0
               : error_number;
}

// A condition's clock cannot be asked for, but the two are decades apart.
HOOK(int, pthread_cond_timedwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, const struct timespec *time)) {
    if (!shim_settings()->active) {
        return REAL_AT(pthread_cond_timedwait, "GLIBC_2.3.2")(condition, mutex, time);
    }
    return hook_pthread_cond_clockwait(
        condition, mutex, time->tv_sec > 1000000000 ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}

// C11's are the same objects under other names.

static int thread_result(int error_number) {
    return error_number == 0           ? thrd_success
           : error_number == ETIMEDOUT ? thrd_timedout
                                       : thrd_error;
}

HOOK(int, cnd_signal, (void *condition)) {
    return thread_result(hook_pthread_cond_signal(condition));
}

HOOK(int, cnd_broadcast, (void *condition)) {
    return thread_result(hook_pthread_cond_broadcast(condition));
}

HOOK(int, cnd_timedwait, (void *condition, void *mutex, const struct timespec *time)) {
    return thread_result(hook_pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, time));
}

HOOK(int, mtx_timedlock, (void *mutex, const struct timespec *time)) {
    return thread_result(hook_pthread_mutex_timedlock(mutex, time));
}

// C++ and Rust wait on a futex through this, and libuv asks about files.
HOOK(long, syscall, (long number, long a, long b, long c, long d, long e, long f)) {
    const long command = b & FUTEX_CMD_MASK;
    const struct timespec *time = (const struct timespec *)d;
    if (number == SYS_statx && b != 0 && *(const char *)b != '\0') {
        return paths_statx((int)a, (const char *)b, (int)c, (unsigned)d, (void *)e);
    }
    if (number != SYS_futex || (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) ||
        !shim_settings()->active || !is_valid(time)) {
        return REAL(syscall)(number, a, b, c, d, e, f);
    }
    const clockid_t clock = b & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    long words[] = {a, (b & ~FUTEX_CMD_MASK) | FUTEX_WAIT_BITSET, c,
                    command == FUTEX_WAIT ? (long)FUTEX_BITSET_MATCH_ANY : f};
    struct waiting call = {wait_for_futex, (void *[]){words}, clock, 0};
    shim_wait(command == FUTEX_WAIT ? simulated_now() + ns_of(time) : deadline_of(clock, time),
              try_wait, &call);
    return shim_result(call.error_number, 0);
}

static int wait_for_futex(void *const *with, clockid_t clock, const struct timespec *until) {
    const long *words = with[0];
    (void)clock;
    return REAL(syscall)(SYS_futex, words[0], words[1], words[2], (long)until, 0, words[3]) == 0
               ? 0
               : errno;
}

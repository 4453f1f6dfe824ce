// alarm(), interval timers and timerfd, which etsim runs on simulated time.
#include "sim/firmware/linux/shim/clock.h"
#include "sim/firmware/linux/shim/files.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { ALARM_KEY = 0, POSIX_TIMERS_MAX = 64 };

// `value` may be NULL, only to ask. Returns 0 or an error number.
static int set_timer(struct request request, struct timer_setting setting, clockid_t clock,
                     const struct itimerspec *value, struct itimerspec *before) {
    if (value != NULL && (!is_valid(&value->it_value) || !is_valid(&value->it_interval))) {
        return EINVAL;
    }
    setting.only_asks = value == NULL;
    if (value != NULL && ns_of(&value->it_value) != 0) {
        setting.due_ns = setting.is_absolute ? max_u64(1, deadline_of(clock, &value->it_value))
                                             : ns_of(&value->it_value);
        setting.period_ns = ns_of(&value->it_interval);
    }
    const struct iovec bytes = {&setting, sizeof setting};
    request.kind = REQUEST_TIMER;
    const int error_number = shim_call(&(struct exchange){request, &bytes, &bytes, 1, 1, 0});
    if (error_number == 0 && before != NULL) {
        *before = (struct itimerspec){time_of(setting.period_ns), time_of(setting.due_ns)};
    }
    return error_number;
}

static int set_alarm(const struct itimerval *value, struct itimerval *before) {
    struct itimerspec exact = {{0}, {0}};
    if (value != NULL) {
        TIMEVAL_TO_TIMESPEC(&value->it_interval, &exact.it_interval);
        TIMEVAL_TO_TIMESPEC(&value->it_value, &exact.it_value);
    }
    const int error_number =
        set_timer((struct request){.value = ALARM_KEY}, (struct timer_setting){.signal = SIGALRM},
                  CLOCK_MONOTONIC, value != NULL ? &exact : NULL, &exact);
    if (error_number == 0 && before != NULL) {
        TIMESPEC_TO_TIMEVAL(&before->it_interval, &exact.it_interval);
        TIMESPEC_TO_TIMEVAL(&before->it_value, &exact.it_value);
    }
    return shim_result(error_number, 0);
}

HOOK(int, setitimer, (int which, const struct itimerval *value, struct itimerval *before)) {
    return which == ITIMER_REAL && shim_settings()->active
               ? set_alarm(value != NULL ? value : &(struct itimerval){{0}, {0}}, before)
               : REAL(setitimer)(which, value, before);
}

HOOK(int, getitimer, (int which, struct itimerval *value)) {
    return which == ITIMER_REAL && shim_settings()->active ? set_alarm(NULL, value)
                                                           : REAL(getitimer)(which, value);
}

HOOK(unsigned, alarm, (unsigned seconds)) {
    struct itimerval before = {{0}, {0}};
    hook_setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {seconds, 0}}, &before);
    return (unsigned)before.it_value.tv_sec + (before.it_value.tv_usec > 0);
}

HOOK(useconds_t, ualarm, (useconds_t us, useconds_t period_us)) {
    struct itimerval before = {{0}, {0}};
    hook_setitimer(ITIMER_REAL, &(struct itimerval){{0, period_us}, {0, us}}, &before);
    return (useconds_t)(before.it_value.tv_sec * 1000000 + before.it_value.tv_usec);
}

// A POSIX timer that starts a thread, or signals one, is left to the real kernel, and while it runs
// the clock goes on in real time.
static struct posix_timer {
    atomic_int process; // 0 for a free one; a child inherits none
    timer_t id;
    clockid_t clock;
    struct timer_setting setting;
} posix_timers[POSIX_TIMERS_MAX];

static struct posix_timer *find_timer(timer_t id) {
    for (struct posix_timer *at = posix_timers; at < posix_timers + POSIX_TIMERS_MAX; at++) {
        if (at->id == id && at->process == getpid()) {
            return at;
        }
    }
    return NULL;
}

static int set_posix_timer(const struct posix_timer *timer, int flags,
                           const struct itimerspec *value, struct itimerspec *before) {
    struct timer_setting setting = timer->setting;
    setting.is_absolute = (flags & TIMER_ABSTIME) != 0;
    return shim_result(set_timer((struct request){.value = (uint64_t)(timer - posix_timers) + 1},
                                 setting, timer->clock, value, before),
                       0);
}

HOOK(int, timer_create, (clockid_t clock, struct sigevent *event, timer_t *id)) {
    const int result = REAL_AT(timer_create, "GLIBC_2.3.3")(clock, event, id);
    for (struct posix_timer *at = posix_timers;
         result == 0 && is_simulated(clock) && at < posix_timers + POSIX_TIMERS_MAX; at++) {
        if (atomic_compare_exchange_strong(&at->process, &(int){0}, getpid())) {
            at->id = *id;
            at->clock = clock;
            at->setting = (struct timer_setting){.signal = SIGALRM};
            if (event != NULL) {
                at->setting.signal = event->sigev_notify == SIGEV_SIGNAL ? event->sigev_signo : 0;
                memcpy(&at->setting.signal_value, &event->sigev_value, sizeof event->sigev_value);
            }
            break;
        }
    }
    return result;
}

HOOK(int, timer_settime,
     (timer_t id, int flags, const struct itimerspec *value, struct itimerspec *before)) {
    const struct posix_timer *timer = value != NULL ? find_timer(id) : NULL;
    struct itimerspec left;
    if (timer != NULL) {
        const int result = set_posix_timer(timer, flags, value, before);
        if (result != 0 || timer->setting.signal != 0) {
            return result;
        }
        set_posix_timer(timer, 0, NULL, &left);
    }
    return REAL_AT(timer_settime, "GLIBC_2.3.3")(id, timer != NULL ? 0 : flags,
                                                 timer != NULL ? &left : value, before);
}

HOOK(int, timer_gettime, (timer_t id, struct itimerspec *value)) {
    const struct posix_timer *timer = find_timer(id);
    return timer != NULL ? set_posix_timer(timer, 0, NULL, value)
                         : REAL_AT(timer_gettime, "GLIBC_2.3.3")(id, value);
}

HOOK(int, timer_delete, (timer_t id)) {
    struct posix_timer *timer = find_timer(id);
    if (timer != NULL) {
        set_posix_timer(timer, 0, &(struct itimerspec){{0}, {0}}, NULL);
        timer->process = 0;
    }
    return REAL_AT(timer_delete, "GLIBC_2.3.3")(id);
}

HOOK(int, timerfd_create, (clockid_t clock, int flags)) {
    struct file_name name = {.kind = DEVICE_TIMER, .index = clock == CLOCK_REALTIME, .may_read = 1};
    return is_simulated(clock) ? file_open(&name, flags) : REAL(timerfd_create)(clock, flags);
}

HOOK(int, timerfd_settime,
     (int descriptor, int flags, const struct itimerspec *value, struct itimerspec *before)) {
    struct file_name name;
    if (!file_is_ours(descriptor, &name) || value == NULL) {
        return REAL(timerfd_settime)(descriptor, flags, value, before);
    }
    const int saved_errno = errno;
    recv(descriptor, &(uint64_t){0}, sizeof(uint64_t), MSG_DONTWAIT);
    errno = saved_errno;
    return shim_result(
        set_timer((struct request){.file = name.id},
                  (struct timer_setting){.is_absolute = (flags & TFD_TIMER_ABSTIME) != 0},
                  name.index ? CLOCK_REALTIME : CLOCK_MONOTONIC, value, before),
        0);
}

HOOK(int, timerfd_gettime, (int descriptor, struct itimerspec *value)) {
    struct file_name name;
    return file_is_ours(descriptor, &name)
               ? shim_result(set_timer((struct request){.file = name.id}, (struct timer_setting){0},
                                       CLOCK_MONOTONIC, NULL, value),
                             0)
               : REAL(timerfd_gettime)(descriptor, value);
}

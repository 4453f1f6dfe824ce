// Waits for descriptors and signals, with timeouts on simulated time.
#include "sim/firmware/linux/shim/clock.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

// With more than this, the bell is not polled with them, but looked at between slices.
enum { SOURCES_WITH_BELL = 64 };

struct polling {
    struct pollfd *sources;
    nfds_t count;
    const sigset_t *mask;
    int ready;
};

static bool try_poll(void *context, int bell, uint64_t slice_ns) {
    struct polling *call = context;
    struct timespec slice = time_of(slice_ns);
    if (bell < 0 || call->count >= SOURCES_WITH_BELL) {
        call->ready =
            (int)syscall(SYS_ppoll, call->sources, call->count, &slice, call->mask, _NSIG / 8);
        return call->ready != 0;
    }
    struct pollfd all[SOURCES_WITH_BELL] = {{bell, POLLIN, 0}};
    for (nfds_t i = 0; i < call->count; i++) {
        all[i + 1] = call->sources[i];
    }
    call->ready = ppoll(all, call->count + 1, NULL, call->mask);
    call->ready -= call->ready > 0 && all[0].revents != 0;
    for (nfds_t i = 0; i < call->count; i++) {
        call->sources[i].revents = all[i + 1].revents;
    }
    return call->ready != 0;
}

HOOK(int, ppoll,
     (struct pollfd * sources, nfds_t count, const struct timespec *timeout,
      const sigset_t *mask)) {
    if (timeout == NULL || !has_timeout(timeout)) {
        return REAL(ppoll)(sources, count, timeout, mask);
    }
    struct polling call = {sources, count, mask, 0};
    if (!try_poll(&call, -1, 0)) {
        shim_wait(simulated_now() + ns_of(timeout), try_poll, &call);
    }
    return call.ready;
}

HOOK(int, poll, (struct pollfd * sources, nfds_t count, int timeout_ms)) {
    const struct timespec timeout = time_of((uint64_t)timeout_ms * 1000000);
    return hook_ppoll(sources, count, timeout_ms >= 0 ? &timeout : NULL, NULL);
}

HOOK(int, __poll_chk, (struct pollfd * sources, nfds_t count, int timeout_ms, size_t room)) {
    return count <= room / sizeof *sources ? hook_poll(sources, count, timeout_ms)
                                           : REAL(__poll_chk)(sources, count, timeout_ms, room);
}

HOOK(int, __ppoll_chk,
     (struct pollfd * sources, nfds_t count, const struct timespec *timeout, const sigset_t *mask,
      size_t room)) {
    return count <= room / sizeof *sources ? hook_ppoll(sources, count, timeout, mask)
                                           : REAL(__ppoll_chk)(sources, count, timeout, mask, room);
}

HOOK(int, epoll_pwait,
     (int descriptor, struct epoll_event *events, int room, int timeout_ms, const sigset_t *mask)) {
    if (!shim_settings()->active || timeout_ms <= 0) {
        return REAL(epoll_pwait)(descriptor, events, room, timeout_ms, mask);
    }
    const uint64_t deadline_ns = simulated_now() + (uint64_t)timeout_ms * 1000000;
    struct polling call = {&(struct pollfd){descriptor, POLLIN, 0}, 1, mask, 0};
    int ready = 0;
    // Another thread may take the event first.
    while (ready == 0 && (try_poll(&call, -1, 0) || shim_wait(deadline_ns, try_poll, &call))) {
        ready = call.ready > 0 ? REAL(epoll_pwait)(descriptor, events, room, 0, mask) : -1;
    }
    return ready;
}

HOOK(int, epoll_wait, (int descriptor, struct epoll_event *events, int room, int timeout_ms)) {
    return hook_epoll_pwait(descriptor, events, room, timeout_ms, NULL);
}

struct selecting {
    int count;
    fd_set *sets[3];
    const sigset_t *mask;
    int ready;
};

// The program's sets may be no longer than its count needs.
static size_t set_size(int count) {
    return ((size_t)count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask);
}

static bool try_select(void *context, int bell, uint64_t slice_ns) {
    struct selecting *call = context;
    const bool has_bell = bell >= 0 && bell < FD_SETSIZE;
    struct timespec slice = time_of(slice_ns);
    fd_set sets[COUNT_OF(call->sets)];
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        FD_ZERO(&sets[i]);
        for (int descriptor = 0; descriptor < call->count && call->sets[i] != NULL; descriptor++) {
            if (FD_ISSET(descriptor, call->sets[i])) {
                FD_SET(descriptor, &sets[i]);
            }
        }
    }
    if (has_bell) {
        FD_SET(bell, &sets[0]);
    }
    const struct {
        const sigset_t *mask;
        size_t size;
    } signals = {call->mask, _NSIG / 8};
    call->ready = (int)syscall(SYS_pselect6, FD_SETSIZE, &sets[0], &sets[1], &sets[2],
                               has_bell ? NULL : &slice, &signals);
    if (has_bell && call->ready > 0 && FD_ISSET(bell, &sets[0])) {
        FD_CLR(bell, &sets[0]);
        call->ready--;
    }
    for (size_t i = 0; i < COUNT_OF(sets) && call->ready > 0; i++) {
        if (call->sets[i] != NULL) {
            memcpy(call->sets[i], &sets[i], set_size(call->count));
        }
    }
    return call->ready != 0;
}

HOOK(int, pselect,
     (int count, fd_set *reads, fd_set *writes, fd_set *errors, const struct timespec *timeout,
      const sigset_t *mask)) {
    if (!has_timeout(timeout) || count < 0 || count > FD_SETSIZE) {
        return REAL(pselect)(count, reads, writes, errors, timeout, mask);
    }
    struct selecting call = {count, {reads, writes, errors}, mask, 0};
    if (!try_select(&call, -1, 0)) {
        shim_wait(simulated_now() + ns_of(timeout), try_select, &call);
    }
    for (size_t i = 0; i < COUNT_OF(call.sets) && call.ready == 0; i++) {
        if (call.sets[i] != NULL) {
            memset(call.sets[i], 0, set_size(count));
        }
    }
    return call.ready;
}

HOOK(int, select,
     (int count, fd_set *reads, fd_set *writes, fd_set *errors, struct timeval *timeout)) {
    if (timeout == NULL || !shim_settings()->active || timeout->tv_usec < 0 ||
        timeout->tv_sec < 0 || !timerisset(timeout)) {
        return REAL(select)(count, reads, writes, errors, timeout);
    }
    const struct timespec exact = {timeout->tv_sec + timeout->tv_usec / 1000000,
                                   timeout->tv_usec % 1000000 * 1000};
    const uint64_t deadline_ns = simulated_now() + ns_of(&exact);
    const int ready = hook_pselect(count, reads, writes, errors, &exact, NULL);
    const struct timespec left =
        time_of(ready != 0 ? deadline_ns - min_u64(deadline_ns, simulated_now()) : 0);
    *timeout = (struct timeval){left.tv_sec, left.tv_nsec / 1000};
    return ready;
}

struct catching {
    const sigset_t *signals;
    siginfo_t *about;
    int caught;
};

static bool try_catch(void *context, int bell, uint64_t slice_ns) {
    struct catching *call = context;
    const struct timespec slice = time_of(slice_ns);
    (void)bell;
    call->caught = (int)syscall(SYS_rt_sigtimedwait, call->signals, call->about, &slice, _NSIG / 8);
    return call->caught >= 0 || errno != EAGAIN;
}

HOOK(int, sigtimedwait,
     (const sigset_t *signals, siginfo_t *about, const struct timespec *timeout)) {
    struct catching call = {signals, about, 0};
    if (!has_timeout(timeout)) {
        return REAL(sigtimedwait)(signals, about, timeout);
    }
    shim_wait(simulated_now() + ns_of(timeout), try_catch, &call);
    return call.caught;
}

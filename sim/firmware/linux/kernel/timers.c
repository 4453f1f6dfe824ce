// Timers on simulated time: those that are read as files, and those that send a signal.
#include "sim/firmware/linux/kernel/devices.h"

#include <errno.h>
#include <linux/sockios.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool expires(struct timer *timer, uint64_t now_ns) {
    if (timer->due_ns == 0 || timer->due_ns > now_ns) {
        return false;
    }
    const uint64_t count =
        timer->period_ns != 0 ? (now_ns - timer->due_ns) / timer->period_ns + 1 : 1;
    timer->expiries += count;
    timer->due_ns = timer->period_ns != 0 ? timer->due_ns + count * timer->period_ns : 0;
    return true;
}

// One message makes the file readable; whoever reads it then asks for the count.
static void make_readable(const struct file *file) {
    int unread = 0;
    if (ioctl(file->descriptor, SIOCOUTQ, &unread) != 0 || unread == 0) {
        send(file->descriptor, &(uint64_t){1}, sizeof(uint64_t), MSG_DONTWAIT | MSG_NOSIGNAL);
    }
}

static void send_signal(const struct process_timer *timer) {
    siginfo_t about = {.si_signo = timer->signal, .si_code = SI_TIMER};
    memcpy(&about.si_value, &timer->signal_value, sizeof about.si_value);
    syscall(SYS_rt_sigqueueinfo, timer->process, timer->signal, &about);
}

static void forget_spent_timers(struct kernel *kernel) {
    for (size_t i = kernel->timer_count; i-- > 0;) {
        if (kernel->timers[i].timer.due_ns == 0 || kill(kernel->timers[i].process, 0) != 0) {
            kernel->timers[i] = kernel->timers[--kernel->timer_count];
        }
    }
}

void timers_follow(struct kernel *kernel) {
    forget_spent_timers(kernel);
    for (struct file *file = kernel->files; file < kernel->files + kernel->file_count; file++) {
        if (expires(&file->timer, kernel->board->now_ns)) {
            make_readable(file);
        }
    }
    for (size_t i = 0; i < kernel->timer_count; i++) {
        if (expires(&kernel->timers[i].timer, kernel->board->now_ns) &&
            kernel->timers[i].signal != 0) {
            send_signal(&kernel->timers[i]);
            kernel->has_signalled = true;
        }
    }
}

static void look_at(const struct timer *timer, struct kernel_outlook *outlook) {
    if (timer->due_ns != 0) {
        outlook->next_ns = min_u64(outlook->next_ns, timer->due_ns);
        outlook->is_waited_on = true;
    }
}

void timers_look_ahead(struct kernel *kernel, struct kernel_outlook *outlook) {
    forget_spent_timers(kernel);
    for (size_t i = 0; i < kernel->file_count; i++) {
        look_at(&kernel->files[i].timer, outlook);
    }
    for (size_t i = 0; i < kernel->timer_count; i++) {
        look_at(&kernel->timers[i].timer, outlook);
        outlook->has_real_timer |= kernel->timers[i].signal == 0;
    }
}

// NULL if there is no room for another.
static struct timer *process_timer(struct kernel *kernel, const struct call *call,
                                   const struct timer_setting *asked) {
    struct process_timer *timer = kernel->timers;
    while (timer < kernel->timers + kernel->timer_count &&
           (timer->process != call->process || timer->key != call->request.value)) {
        timer++;
    }
    if (timer == kernel->timers + KERNEL_TIMERS_MAX || call->process <= 0) {
        return NULL;
    }
    if (timer == kernel->timers + kernel->timer_count) {
        *timer = (struct process_timer){.process = call->process, .key = call->request.value};
        kernel->timer_count++;
    }
    if (!asked->only_asks) {
        timer->signal = asked->signal;
        timer->signal_value = asked->signal_value;
    }
    return &timer->timer;
}

int timers_serve(struct kernel *kernel, struct file *file, struct call *call) {
    const uint64_t now_ns = kernel->board->now_ns;
    struct timer_setting asked;
    if (call->request.kind == REQUEST_READ && file != NULL) {
        call->answer_size = sizeof file->timer.expiries;
        memcpy(call->answer, &file->timer.expiries, call->answer_size);
        file->timer.expiries = 0;
        return 0;
    }
    if (call->request.kind != REQUEST_TIMER || call->request.size != sizeof asked) {
        return EINVAL;
    }
    memcpy(&asked, call->bytes, sizeof asked);
    struct timer *timer = file != NULL ? &file->timer : process_timer(kernel, call, &asked);
    if (timer == NULL) {
        return EAGAIN;
    }
    const struct timer_setting before = {
        .due_ns = timer->due_ns != 0 ? max_u64(timer->due_ns, now_ns + 1) - now_ns : 0,
        .period_ns = timer->period_ns};
    call->answer_size = sizeof before;
    memcpy(call->answer, &before, sizeof before);
    if (!asked.only_asks) {
        const uint64_t origin_ns = asked.is_absolute || asked.due_ns == 0 ? 0 : now_ns;
        *timer = (struct timer){origin_ns + min_u64(asked.due_ns, TIME_LIMIT_NS),
                                min_u64(asked.period_ns, TIME_LIMIT_NS), 0};
    }
    return 0;
}

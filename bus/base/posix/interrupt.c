#include "bus/base/os.h"

#include <errno.h>
#include <signal.h>
#include <sys/time.h>

static _Thread_local void (*interrupter)(void);

static void on_timer(int number) {
    const int saved_errno = errno;
    (void)number;
    if (interrupter != NULL) {
        interrupter(); // NOLINT(bugprone-signal-handler): its caller knows what it interrupts
    }
    errno = saved_errno;
}

void os_interrupt_computing(uint32_t period_ms, void (*handler)(void)) {
    const struct timeval period = {period_ms / 1000, period_ms % 1000 * 1000L};
    interrupter = handler;
    sigaction(SIGVTALRM, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
}

// When the run's time is up, the program writes out what it has buffered.
#include "sim/firmware/linux/shim/shim.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

// An interpreter has buffers of its own, which it writes out after Ctrl-C. Its complaint about that
// is not wanted.
static void on_end_of_run(int signal, siginfo_t *about, void *context) {
    struct sigaction interrupt;
    (void)signal;
    (void)context;
    fflush(NULL); // NOLINT(bugprone-signal-handler): whatever comes of it, the process is to end
    if (about->si_value.sival_int != ENDING_AS_INTERRUPTED ||
        sigaction(SIGINT, NULL, &interrupt) != 0 || interrupt.sa_handler == SIG_DFL ||
        interrupt.sa_handler == SIG_IGN) {
        _exit(0);
    }
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    kill(getpid(), SIGINT);
}

__attribute__((constructor)) static void await_end_of_run(void) {
    if (shim_settings()->active) {
        sigaction(CHANNEL_ENDING_SIGNAL,
                  &(struct sigaction){.sa_sigaction = on_end_of_run, .sa_flags = SA_SIGINFO}, NULL);
    }
}

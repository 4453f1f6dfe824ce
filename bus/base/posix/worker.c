#include "bus/base/worker.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

bool worker_start(struct process *worker, worker_job *job, const void *context) {
    const pid_t parent = getpid();
    int ends[2] = {-1, -1};
    signal(SIGCHLD, SIG_DFL);
    fflush(NULL);
    FILE *lifeline =
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fdopen(ends[0], "r") : NULL;
    const pid_t process = lifeline != NULL ? fork() : -1;
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        lifeline = fdopen(ends[1], "r");
        if (getppid() == parent && lifeline != NULL) {
            job(context, lifeline);
        }
        _exit(0);
    }
    const int cause = errno;
    close(ends[1]);
    if (process > 0) {
        *worker = (struct process){process, lifeline};
    } else if (lifeline != NULL) {
        fclose(lifeline);
    }
    errno = cause;
    return process > 0;
}

void worker_resume(worker_job *job, const void *context) {
    (void)job, (void)context;
}

bool worker_send(FILE *lifeline, const void *bytes, size_t size) {
    return send(fileno(lifeline), bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
}

void worker_await(FILE *const *lifelines, size_t count, bool *ready) {
    struct pollfd sockets[WORKERS_MAX];
    for (size_t i = 0; i < count; i++) {
        sockets[i] = (struct pollfd){lifelines[i] != NULL ? fileno(lifelines[i]) : -1, POLLIN, 0};
    }
    poll(sockets, count, -1);
    for (size_t i = 0; i < count; i++) {
        ready[i] = sockets[i].revents != 0;
    }
}

struct short_text worker_dismiss(struct process *worker) {
    struct short_text cause;
    int status = 0;
    if (worker->id != 0) {
        // Later workers have copies of this end.
        shutdown(fileno(worker->lifeline), SHUT_RDWR);
        fclose(worker->lifeline);
        waitpid((pid_t)worker->id, &status, 0);
    }
    *worker = (struct process){0};
    text_format(cause.text, sizeof cause.text, "%s",
                WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it failed");
    return cause;
}
